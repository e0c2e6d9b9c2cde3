/* Locks and thread-local values, for a program that has just the one thread. */
#include <errno.h>
#include <pthread.h>

enum { __COUNT, __KIND };

int pthread_mutexattr_init(pthread_mutexattr_t *attributes) { return attributes->__state[0] = 0; }
int pthread_mutexattr_destroy(pthread_mutexattr_t *attributes) { return 0; }

int pthread_mutexattr_settype(pthread_mutexattr_t *attributes, int kind) {
    return kind < 0 || kind > 3 ? EINVAL : (attributes->__state[0] = kind, 0);
}

int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes) {
    *mutex = (pthread_mutex_t){{[__KIND] = attributes ? attributes->__state[0] : 0}};
    return 0;
}

int pthread_mutex_destroy(pthread_mutex_t *mutex) { return mutex->__state[__COUNT] ? EBUSY : 0; }

int pthread_mutex_trylock(pthread_mutex_t *mutex) {
    if (mutex->__state[__COUNT] && mutex->__state[__KIND] != PTHREAD_MUTEX_RECURSIVE)
        return EBUSY;
    mutex->__state[__COUNT]++;
    return 0;
}

int pthread_mutex_lock(pthread_mutex_t *mutex) {
    if (pthread_mutex_trylock(mutex) == 0)
        return 0;
    if (mutex->__state[__KIND] != PTHREAD_MUTEX_ERRORCHECK)
        __lack("waiting for a mutex that the only thread holds");
    return EDEADLK;
}

int pthread_mutex_unlock(pthread_mutex_t *mutex) {
    if (mutex->__state[__COUNT] == 0)
        return mutex->__state[__KIND] == PTHREAD_MUTEX_NORMAL ? 0 : EPERM;
    mutex->__state[__COUNT]--;
    return 0;
}

int pthread_once(pthread_once_t *once, __thread_action action) {
    if (*once == PTHREAD_ONCE_INIT)
        *once = 1, action();
    return 0;
}

pthread_t pthread_self(void) { return 1; }
int pthread_equal(pthread_t a, pthread_t b) { return a == b; }

static struct { int is_taken; const void *value; } __keys[1024];
#define __IS_KEY(key) ((key) < sizeof __keys / sizeof *__keys)

/* A destructor runs when its thread ends, which that of `main` never does. */
int pthread_key_create(pthread_key_t *key, __key_destructor destructor) {
    for (*key = 0; __IS_KEY(*key); ++*key)
        if (!__keys[*key].is_taken)
            return __keys[*key].is_taken = 1, 0;
    return EAGAIN;
}

int pthread_setspecific(pthread_key_t key, const void *value) {
    return __IS_KEY(key) && __keys[key].is_taken ? (__keys[key].value = value, 0) : EINVAL;
}

void *pthread_getspecific(pthread_key_t key) { return __IS_KEY(key) ? (void *)__keys[key].value : 0; }
int pthread_key_delete(pthread_key_t key) { return pthread_setspecific(key, 0) ?: (__keys[key].is_taken = 0); }

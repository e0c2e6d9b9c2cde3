/* What a program with one thread asks of pthread.h, and BSD's complaints. */
#include <err.h>
#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define SHOW(call) printf("%s = %d\n", #call, call)

static void hello(void) { puts("once"); }

static void locks(void) {
    int kinds[] = {PTHREAD_MUTEX_NORMAL, PTHREAD_MUTEX_RECURSIVE, PTHREAD_MUTEX_ERRORCHECK};
    for (int i = 0; i < 3; i++) {
        pthread_mutexattr_t attributes;
        pthread_mutex_t mutex;
        pthread_mutexattr_init(&attributes);
        SHOW(pthread_mutexattr_settype(&attributes, kinds[i]));
        SHOW(pthread_mutex_init(&mutex, &attributes) + pthread_mutexattr_destroy(&attributes));
        SHOW(pthread_mutex_lock(&mutex));
        SHOW(i == 2 ? pthread_mutex_lock(&mutex) : pthread_mutex_trylock(&mutex));
        SHOW(pthread_mutex_destroy(&mutex));
        for (int times = 0; times <= i; times++)
            SHOW(pthread_mutex_unlock(&mutex));
    }
    pthread_once_t once = PTHREAD_ONCE_INIT;
    SHOW(pthread_once(&once, hello) + pthread_once(&once, hello));
    SHOW(pthread_equal(pthread_self(), pthread_self()) != 0);
    pthread_key_t key;
    SHOW(pthread_key_create(&key, NULL) + 0);
    SHOW(pthread_setspecific(key, &once));
    SHOW(pthread_getspecific(key) == &once);
    SHOW(pthread_key_delete(key));
    SHOW(pthread_setspecific(key, &once));
}

static FILE *said;

/* Each complaint starts with the program's name, which differs. */
static void show_complaints(void) {
    char line[200];
    for (rewind(said); fgets(line, sizeof line, said);)
        fputs(strchr(line, ':'), stdout);
}

static void complain(int way, const char *format, ...) {
    va_list list;
    va_start(list, format);
    errno = EDOM;
    way == 0 ? vwarn(format, list) : way == 1 ? vwarnx(format, list) : way == 2 ? verr(1, format, list) : verrx(1, format, list);
}

static void with_a_list(void) { complain(2, "%s", "listed"); }
static void without_a_reason(void) { errx(4, "%d", 4); }
static void with_neither(void) { complain(3, NULL); }

int main(void) {
    struct rusage usage;
    SHOW(getrusage(RUSAGE_SELF, &usage));
    locks();
    dup2(fileno(said = tmpfile()), 2);
    atexit(show_complaints), atexit(with_neither), atexit(without_a_reason), atexit(with_a_list);
    complain(0, "%d", 1);
    complain(1, "%d", 2);
    warnx("no %s", "reason");
    warn(NULL);
    err(5, "the %s", "end");
}

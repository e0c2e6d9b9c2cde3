#include <sys/types.h>
#include <time.h>
typedef unsigned long pthread_t;
typedef unsigned pthread_key_t;
typedef int pthread_once_t, pthread_spinlock_t;
typedef struct { long __state[7]; } pthread_attr_t;
typedef struct { long __state[5]; } pthread_mutex_t;
typedef struct { int __state[1]; } pthread_mutexattr_t;
typedef struct { long __state[6]; } pthread_cond_t;
typedef struct { int __state[1]; } pthread_condattr_t;
typedef struct { long __state[7]; } pthread_rwlock_t;
typedef struct { long __state[1]; } pthread_rwlockattr_t;
typedef struct { long __state[4]; } pthread_barrier_t;
#define PTHREAD_MUTEX_INITIALIZER {0}
#define PTHREAD_COND_INITIALIZER {0}
#define PTHREAD_RWLOCK_INITIALIZER {0}
#define PTHREAD_ONCE_INIT 0
enum { PTHREAD_MUTEX_NORMAL, PTHREAD_MUTEX_RECURSIVE, PTHREAD_MUTEX_ERRORCHECK, PTHREAD_MUTEX_DEFAULT = 0 };
typedef void (*__thread_action)(void);
typedef void (*__key_destructor)(void *);
typedef void *(*__thread_start)(void *);

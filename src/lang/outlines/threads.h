#include <time.h>
#define thread_local _Thread_local
#define ONCE_FLAG_INIT {0}
typedef unsigned long thrd_t;
typedef unsigned tss_t;
typedef int (*thrd_start_t)(void *);
typedef void (*tss_dtor_t)(void *);
typedef struct { long __state[5]; } mtx_t;
typedef struct { long __state[6]; } cnd_t;
typedef struct { int __state[1]; } once_flag;
enum { thrd_success, thrd_busy, thrd_error, thrd_nomem, thrd_timedout };
enum { mtx_plain, mtx_recursive, mtx_timed };

#include <sys/select.h>
#define ITIMER_REAL 0
#define ITIMER_VIRTUAL 1
#define ITIMER_PROF 2
struct timezone { int tz_minuteswest, tz_dsttime; };
struct itimerval { struct timeval it_interval, it_value; };

#define timerisset(t) ((t)->tv_sec != 0 || (t)->tv_usec != 0)
#define timerclear(t) ((t)->tv_usec = (t)->tv_sec = 0)
#define timercmp(a, b, relation) \
    ((a)->tv_sec != (b)->tv_sec ? (a)->tv_sec relation (b)->tv_sec : (a)->tv_usec relation (b)->tv_usec)
#define __timer_set(t, seconds, micros) __builtin_let(__micros, micros, \
    __builtin_let(__carry, (__micros >= 1000000) - (__micros < 0), \
    (void)((t)->tv_sec = (seconds) + __carry, (t)->tv_usec = __micros - __carry * 1000000)))
#define timeradd(a, b, t) __timer_set(t, (a)->tv_sec + (b)->tv_sec, (a)->tv_usec + (b)->tv_usec)
#define timersub(a, b, t) __timer_set(t, (a)->tv_sec - (b)->tv_sec, (a)->tv_usec - (b)->tv_usec)

#include <features.h>
#include <bits/size.h>
#include <bits/access.h>
#include <bits/getopt.h>
#include <bits/seek.h>
#include <bits/types.h>
#define _POSIX_VERSION 200809L
#define _POSIX_TIMERS 200809L
#define _POSIX_MONOTONIC_CLOCK 0
#define STDIN_FILENO 0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2
#define _SC_CLK_TCK 2
#define _SC_OPEN_MAX 4
#define _SC_PAGESIZE 30
#define _SC_PAGE_SIZE 30
#define _SC_NPROCESSORS_CONF 83
#define _SC_NPROCESSORS_ONLN 84
typedef long intptr_t;
typedef unsigned useconds_t, socklen_t;

#include <features.h>
#include <bits/time.h>
typedef long suseconds_t;
struct timeval { time_t tv_sec; suseconds_t tv_usec; };

#define FD_SETSIZE 1024
#define NFDBITS 64
typedef struct { long __bits[FD_SETSIZE / NFDBITS]; } fd_set;
#define FD_ZERO(set) ((void)(*(set) = (fd_set){0}))
#define FD_SET(fd, set) ((void)((set)->__bits[(fd) / NFDBITS] |= 1UL << (fd) % NFDBITS))
#define FD_CLR(fd, set) ((void)((set)->__bits[(fd) / NFDBITS] &= ~(1UL << (fd) % NFDBITS)))
#define FD_ISSET(fd, set) ((int)((set)->__bits[(fd) / NFDBITS] >> (fd) % NFDBITS & 1))

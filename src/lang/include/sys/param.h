#include <endian.h>
#include <limits.h>
#include <signal.h>
#include <sys/types.h>
#define CANBSIZ 255
#define DEV_BSIZE 512
#define EXEC_PAGESIZE 4096
#define HZ 100
#define MAXHOSTNAMELEN 64
#define MAXPATHLEN 4096
#define MAXSYMLINKS 20
#define NBBY 8
#define NCARGS 131072
#define NGROUPS 65536
#define NOFILE 256
#define NOGROUP (-1)
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define howmany(n, unit) (((n) + ((unit) - 1)) / (unit))
#define roundup(n, unit) (howmany(n, unit) * (unit))
#define powerof2(n) (((n) & ((n) - 1)) == 0)
#define setbit(bytes, n) ((bytes)[(n) / 8] |= 1 << (n) % 8)
#define clrbit(bytes, n) ((bytes)[(n) / 8] &= ~(1 << (n) % 8))
#define isset(bytes, n) ((bytes)[(n) / 8] & 1 << (n) % 8)
#define isclr(bytes, n) (!isset(bytes, n))

#include <features.h>
#include <bits/integers.h>
#include <bits/time.h>
#include <bits/types.h>
typedef unsigned long size_t, fsblkcnt_t, fsfilcnt_t;
typedef long clock_t, suseconds_t, blksize_t, blkcnt_t, register_t;
typedef int clockid_t, key_t;
typedef unsigned id_t;
typedef unsigned char u_int8_t;
typedef unsigned short u_int16_t;
typedef unsigned u_int32_t;
typedef unsigned long u_int64_t;
#ifdef _DEFAULT_SOURCE
#include <endian.h>
#include <sys/select.h>
typedef unsigned char u_char;
typedef unsigned short u_short, ushort;
typedef unsigned u_int, uint;
typedef unsigned long u_long, ulong, u_quad_t;
typedef long quad_t, loff_t;
typedef char *caddr_t;
#endif
#ifdef _LARGEFILE64_SOURCE
typedef long off64_t;
#endif

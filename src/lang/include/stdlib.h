#include <features.h>
#include <bits/size.h>
#ifdef _DEFAULT_SOURCE
#include <alloca.h>
#include <sys/types.h>
#endif
#include <bits/wait.h>
#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#define RAND_MAX 2147483647
#define MB_CUR_MAX __ctype_get_mb_cur_max()
typedef int wchar_t;
typedef struct { int quot, rem; } div_t;
typedef struct { long quot, rem; } ldiv_t;
typedef struct { long long quot, rem; } lldiv_t;
typedef void (*__action)(void);
typedef int (*__order)(const void *, const void *), (*__compar_fn_t)(const void *, const void *);
typedef int (*__order_with)(const void *, const void *, void *);

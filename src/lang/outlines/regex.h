#include <sys/types.h>
typedef int regoff_t;
typedef struct { regoff_t rm_so, rm_eo; } regmatch_t;
typedef struct { long __state[8]; } regex_t;

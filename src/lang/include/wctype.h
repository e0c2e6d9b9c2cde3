#include <features.h>
#define WEOF 0xffffffffu
typedef unsigned wint_t;
typedef unsigned long wctype_t;
typedef const int *wctrans_t;

#include <bits/size.h>
#define offsetof(type, member) __builtin_offsetof(type, member)
typedef long ptrdiff_t;
typedef int wchar_t;
typedef struct { long long __integer; long double __float; } max_align_t;

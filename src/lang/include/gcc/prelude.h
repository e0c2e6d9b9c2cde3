/* The types that every file starts with. */
typedef _Bool bool;
typedef __int128 __int128_t;
typedef unsigned __int128 __uint128_t;
typedef _Bool __CPROVER_bool;
typedef unsigned long __CPROVER_size_t;
typedef long __CPROVER_ssize_t;
typedef float _Float32;
typedef double _Float64, _Float32x;
typedef long double _Float64x, __float80;

/* These can be named, and no value of them can be used. */
typedef float _Float16 __attribute__((mode(HF)));
typedef float _Float128 __attribute__((mode(TF))), __float128 __attribute__((mode(TF)));
typedef float _Decimal32 __attribute__((mode(SD)));
typedef float _Decimal64 __attribute__((mode(DD)));
typedef float _Decimal128 __attribute__((mode(TD)));

/* Variadic arguments lie in one object, each in a multiple of 8 bytes. The padding gives gcc's size. */
typedef struct __va_list { char *__next; long : 64, : 64; } __builtin_va_list[1];

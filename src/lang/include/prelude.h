/* Read before every file: what gcc predefines on x86-64 Linux, and its built-ins. */
#define __STDC__ 1
#define __STDC_VERSION__ 201112L
#define __STDC_HOSTED__ 1
#define __STDC_NO_ATOMICS__ 1
#define __STDC_NO_COMPLEX__ 1
#define __STDC_NO_THREADS__ 1
#define __LOCKSTEP__ 1
#define __x86_64__ 1
#define __linux__ 1
#define __unix__ 1
#define __LP64__ 1
#define _LP64 1
#define __CHAR_BIT__ 8
#define __SIZEOF_INT__ 4
#define __SIZEOF_LONG__ 8
#define __SIZEOF_POINTER__ 8
#define __INT_MAX__ 2147483647
#define __LONG_MAX__ 9223372036854775807L
#define __SCHAR_MAX__ 127
#define __SHRT_MAX__ 32767
#define __LONG_LONG_MAX__ 9223372036854775807LL
#define __SIZE_MAX__ 18446744073709551615UL
#define __INT8_MAX__ 127
#define __INT16_MAX__ 32767
#define __INT32_MAX__ 2147483647
#define __INT64_MAX__ 9223372036854775807L
#define __UINT8_MAX__ 255
#define __UINT16_MAX__ 65535
#define __UINT32_MAX__ 4294967295U
#define __UINT64_MAX__ 18446744073709551615UL
#define __FLT_MAX__ 0x1.fffffep127f
#define __DBL_MAX__ 0x1.fffffffffffffp1023
#define __SIZE_TYPE__ unsigned long
#define __PTRDIFF_TYPE__ long
#define __INTPTR_TYPE__ long
#define __UINTPTR_TYPE__ unsigned long
#define __WCHAR_TYPE__ int
#define __ORDER_LITTLE_ENDIAN__ 1234
#define __ORDER_BIG_ENDIAN__ 4321
#define __BYTE_ORDER__ __ORDER_LITTLE_ENDIAN__
#define __DATE__ "Jan  1 1970"
#define __TIME__ "00:00:00"

#define __extension__
#define __restrict restrict
#define __restrict__ restrict
#define __inline inline
#define __inline__ inline
#define __const const
#define __const__ const
#define __volatile volatile
#define __volatile__ volatile
#define __signed__ signed
#define __thread _Thread_local
#define __typeof typeof
#define __typeof__ typeof
#define __alignof _Alignof
#define __alignof__ _Alignof
#define __asm asm
#define __asm__ asm
#define __attribute __attribute__

typedef _Bool bool;
typedef __int128 __int128_t;
typedef unsigned __int128 __uint128_t;
/* Only so that the prototypes in a preprocessed file parse. */
typedef struct _Float128 _Float128;

/* Variadic arguments lie in one object, each in a multiple of 8 bytes. */
typedef struct __va_list { char *next; } __builtin_va_list[1];
#define __builtin_va_room(type) ((sizeof(type) + 7) & ~7UL)
#define __builtin_va_start(list, ...) ((void)((list)->next = __builtin_variadic_arguments))
#define __builtin_va_arg(list, type) \
    (*(typeof(type) *)(((list)->next += __builtin_va_room(type)) - __builtin_va_room(type)))
#define __builtin_va_copy(to, from) ((void)((to)->next = (from)->next))
#define __builtin_va_end(list) ((void)(list))

#define __builtin_offsetof(type, member) ((unsigned long)&((type *)0)->member)
#define __builtin_types_compatible_p(a, b) _Generic((typeof(a) *)0, typeof(b) *: 1, default: 0)
#define __builtin_expect(value, expected) ((long)(value))
#define __builtin_constant_p(value) 0
#define __builtin_inf() __builtin_infinity
#define __builtin_inff() ((float)__builtin_infinity)
#define __builtin_huge_val() __builtin_infinity
#define __builtin_nan(tag) __builtin_not_a_number
#define __builtin_nanf(tag) ((float)__builtin_not_a_number)

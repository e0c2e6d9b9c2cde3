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

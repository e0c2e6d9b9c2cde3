/* Variadic arguments. */
#define __builtin_va_room(type) ((sizeof(type) + 7) & ~7UL)
#define __builtin_va_start(list, ...) ((void)((list)->__next = __builtin_variadic_arguments))
#define __builtin_va_arg(list, type) \
    (*(typeof(type) *)(((list)->__next += __builtin_va_room(type)) - __builtin_va_room(type)))
#define __builtin_va_copy(to, from) ((void)((to)->__next = (from)->__next))
#define __builtin_va_end(list) ((void)(list))

/* Questions about types and places. */
#define __builtin_offsetof(type, member) ((unsigned long)&((typeof(type) *)0)->member)
#define __builtin_types_compatible_p(a, b) __builtin_same_target((typeof(a) *)0, (typeof(b) *)0)
#define __builtin_LINE() __LINE__
#define __builtin_FILE() ((const char *)__FILE__)
#define __builtin_FUNCTION() ((const char *)__func__)

/* Hints. Their other operands are evaluated for their effects. */
#define __builtin_expect(value, expected) __builtin_choose_expr(__builtin_constant_p(expected), \
    (long)(value), __builtin_let(__expected, expected, (long)(value)))
#define __builtin_expect_with_probability(value, expected, chance) __builtin_expect(value, expected)
#define __builtin_assume_aligned(pointer, ...) ((void)(__VA_ARGS__), (void *)(pointer))
#define __builtin_prefetch(pointer, ...) ((void)(pointer))
#define __builtin_speculation_safe_value(value, ...) (__VA_OPT__((void)(__VA_ARGS__),) value)
#define __builtin_assoc_barrier(value) (value)
#define __builtin___clear_cache(start, end) ((void)(start), (void)(end))
#define __builtin_alloca_with_align(size, alignment) __builtin_alloca(size)

/* This is the one that runs the handlers, where there are any. */
#define __builtin_exit(status) exit(status)

/* Floats of any type. */
#define __builtin_least_normal(x) \
    _Generic((x), float: __FLT_MIN__, long double: __LDBL_MIN__, default: __DBL_MIN__)
#define __builtin_isnan(x) __builtin_let(__x, x, __x != __x)
#define __builtin_isinf_sign(x) \
    __builtin_let(__x, x, (__x == __builtin_inff()) - (__x == -__builtin_inff()))
#define __builtin_isinf(x) (__builtin_isinf_sign(x) != 0)
#define __builtin_isfinite(x) \
    __builtin_let(__x, x, (__x != __builtin_inff()) & (__x != -__builtin_inff()) & (__x == __x))
#define __builtin_isnormal(x) __builtin_fpclassify(0, 0, 1, 0, 0, x)
#define __builtin_fpclassify(nan, infinite, normal, subnormal, zero, x) __builtin_let(__x, x, \
    __x != __x ? (nan) : __builtin_isinf(__x) ? (infinite) : __x == 0 ? (zero) \
    : (__x < 0 ? -__x : __x) < __builtin_least_normal(__x) ? (subnormal) : (normal))
#define __builtin_signbit(x) __builtin_let(__x, x, __builtin_choose_expr(__builtin_constant_p(__x), \
    __builtin_choose_expr(__x != 0 && __x == __x, __x < 0, __sign_bitl(__x) != 0), \
    _Generic(__x, float: __sign_bitf(__x), long double: __sign_bitl(__x), default: __sign_bit(__x))))
#define __builtin_signbitf(x) __builtin_signbit((float)(x))
#define __builtin_signbitl(x) __builtin_signbit((long double)(x))
#define __builtin_isunordered(a, b) (__builtin_isnan(a) | __builtin_isnan(b))
#define __builtin_quietly(a, b, test) \
    __builtin_let(__a, a, __builtin_let(__b, b, __a == __a && __b == __b && test))
#define __builtin_isgreater(a, b) __builtin_quietly(a, b, __a > __b)
#define __builtin_isgreaterequal(a, b) __builtin_quietly(a, b, __a >= __b)
#define __builtin_isless(a, b) __builtin_quietly(a, b, __a < __b)
#define __builtin_islessequal(a, b) __builtin_quietly(a, b, __a <= __b)
#define __builtin_islessgreater(a, b) __builtin_quietly(a, b, __a != __b)

/* What CBMC and ESBMC build in, and a function of the library cannot be. */
#define __CPROVER_array_set(array, value) \
    __builtin_let(__array, &*(array), (*__array = (value), __repeat_element(__array, sizeof *__array)))
#define __CPROVER_overflow_plus(a, b) __builtin_add_overflow_p(a, b, (typeof((a) + (b)))0)
#define __CPROVER_overflow_minus(a, b) __builtin_sub_overflow_p(a, b, (typeof((a) - (b)))0)
#define __CPROVER_overflow_mult(a, b) __builtin_mul_overflow_p(a, b, (typeof((a) * (b)))0)
#define __CPROVER_overflow_unary_minus(a) __builtin_sub_overflow_p(0, a, (typeof(-(a)))0)
#define __CPROVER_isnanf(x) (__builtin_isnan(x) != 0)
#define __CPROVER_isnand(x) (__builtin_isnan(x) != 0)
#define __CPROVER_isnanld(x) (__builtin_isnan(x) != 0)
#define __CPROVER_isinff(x) (__builtin_isinf(x) != 0)
#define __CPROVER_isinfd(x) (__builtin_isinf(x) != 0)
#define __CPROVER_isinfld(x) (__builtin_isinf(x) != 0)
#define __CPROVER_isfinitef(x) (__builtin_isfinite(x) != 0)
#define __CPROVER_isfinited(x) (__builtin_isfinite(x) != 0)
#define __CPROVER_isfiniteld(x) (__builtin_isfinite(x) != 0)
#define __CPROVER_isnormalf(x) (__builtin_isnormal(x) != 0)
#define __CPROVER_isnormald(x) (__builtin_isnormal(x) != 0)
#define __CPROVER_isnormalld(x) (__builtin_isnormal(x) != 0)
#define __CPROVER_signf(x) (__builtin_signbit(x) != 0)
#define __CPROVER_signd(x) (__builtin_signbit(x) != 0)
#define __CPROVER_signld(x) (__builtin_signbit(x) != 0)
#define __CPROVER_abs __builtin_abs
#define __CPROVER_labs __builtin_labs
#define __CPROVER_llabs __builtin_llabs
#define __CPROVER_fabs __builtin_fabs
#define __CPROVER_fabsf __builtin_fabsf
#define __CPROVER_fabsl __builtin_fabsl

/* A contract is no part of a run. */
#define __CPROVER_requires(...)
#define __CPROVER_ensures(...)
#define __CPROVER_assigns(...)
#define __CPROVER_frees(...)
#define __CPROVER_loop_invariant(...)
#define __CPROVER_decreases(...)
#define __ESBMC_requires(...) ((void)0)
#define __ESBMC_ensures(...) ((void)0)
#define __ESBMC_assigns(...) ((void)0)
#define __ESBMC_loop_invariant(...) ((void)0)
#define __ESBMC_loop_assigns(...) ((void)0)

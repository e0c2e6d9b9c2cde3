/* Arithmetic that says whether it overflowed. The exact result of `__a` and `__b` is compared with
   `__c`, which is that result in its type. A sum or a difference has 128 low bits and a sign. */
#define __builtin_low(x) ((unsigned __int128)(x))
#define __builtin_magnitude(x) ((__builtin_low(x) ^ __builtin_low(-(x < 0))) + (x < 0))
#define __builtin_add_differs \
    ((__builtin_low(__c) != __builtin_low(__a) + __b) \
     | ((__c < 0) != (__a < 0) + (__b < 0) - (__builtin_low(__a) + __b < __builtin_low(__a))))
#define __builtin_sub_differs \
    ((__builtin_low(__c) != __builtin_low(__a) - __b) \
     | ((__c < 0) != (__a < 0) - (__b < 0) + (__builtin_low(__a) < __builtin_low(__b))))
#define __builtin_mul_differs \
    ((__builtin_magnitude(__c) != __builtin_magnitude(__a) * __builtin_magnitude(__b)) \
     | (__builtin_magnitude(__b) > __builtin_low(-1) / (__builtin_magnitude(__a) + (__a == 0))) \
     | ((__c != 0) & ((__c < 0) != ((__a < 0) != (__b < 0)))))

#define __builtin_overflow_to(a, operator, b, place, differs) \
    __builtin_let(__place, place, __builtin_let(__b, b, __builtin_let(__a, a, \
    __builtin_let(__c, *__place = __builtin_low(__a) operator __b, (_Bool)differs))))
#define __builtin_add_overflow(a, b, place) __builtin_overflow_to(a, +, b, place, __builtin_add_differs)
#define __builtin_sub_overflow(a, b, place) __builtin_overflow_to(a, -, b, place, __builtin_sub_differs)
#define __builtin_mul_overflow(a, b, place) __builtin_overflow_to(a, *, b, place, __builtin_mul_differs)

#define __builtin_overflow_like(a, operator, b, model, differs) \
    __builtin_let(__model, model, __builtin_let(__b, b, __builtin_let(__a, a, \
    __builtin_let(__c, (typeof(model))(__builtin_low(__a) operator __b), (_Bool)differs))))
#define __builtin_add_overflow_p(a, b, model) __builtin_overflow_like(a, +, b, model, __builtin_add_differs)
#define __builtin_sub_overflow_p(a, b, model) __builtin_overflow_like(a, -, b, model, __builtin_sub_differs)
#define __builtin_mul_overflow_p(a, b, model) __builtin_overflow_like(a, *, b, model, __builtin_mul_differs)

#define __builtin_overflow_in(type, name, a, b, place) \
    __builtin_##name##_overflow((type)(a), (type)(b), (type *)(place))
#define __builtin_sadd_overflow(a, b, c) __builtin_overflow_in(int, add, a, b, c)
#define __builtin_saddl_overflow(a, b, c) __builtin_overflow_in(long, add, a, b, c)
#define __builtin_saddll_overflow(a, b, c) __builtin_overflow_in(long long, add, a, b, c)
#define __builtin_uadd_overflow(a, b, c) __builtin_overflow_in(unsigned int, add, a, b, c)
#define __builtin_uaddl_overflow(a, b, c) __builtin_overflow_in(unsigned long, add, a, b, c)
#define __builtin_uaddll_overflow(a, b, c) __builtin_overflow_in(unsigned long long, add, a, b, c)
#define __builtin_ssub_overflow(a, b, c) __builtin_overflow_in(int, sub, a, b, c)
#define __builtin_ssubl_overflow(a, b, c) __builtin_overflow_in(long, sub, a, b, c)
#define __builtin_ssubll_overflow(a, b, c) __builtin_overflow_in(long long, sub, a, b, c)
#define __builtin_usub_overflow(a, b, c) __builtin_overflow_in(unsigned int, sub, a, b, c)
#define __builtin_usubl_overflow(a, b, c) __builtin_overflow_in(unsigned long, sub, a, b, c)
#define __builtin_usubll_overflow(a, b, c) __builtin_overflow_in(unsigned long long, sub, a, b, c)
#define __builtin_smul_overflow(a, b, c) __builtin_overflow_in(int, mul, a, b, c)
#define __builtin_smull_overflow(a, b, c) __builtin_overflow_in(long, mul, a, b, c)
#define __builtin_smulll_overflow(a, b, c) __builtin_overflow_in(long long, mul, a, b, c)
#define __builtin_umul_overflow(a, b, c) __builtin_overflow_in(unsigned int, mul, a, b, c)
#define __builtin_umull_overflow(a, b, c) __builtin_overflow_in(unsigned long, mul, a, b, c)
#define __builtin_umulll_overflow(a, b, c) __builtin_overflow_in(unsigned long long, mul, a, b, c)

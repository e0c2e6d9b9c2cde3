typedef enum {
    memory_order_relaxed, memory_order_consume, memory_order_acquire,
    memory_order_release, memory_order_acq_rel, memory_order_seq_cst
} memory_order;

typedef _Atomic _Bool atomic_bool;
typedef _Atomic char atomic_char;
typedef _Atomic signed char atomic_schar;
typedef _Atomic unsigned char atomic_uchar;
typedef _Atomic short atomic_short;
typedef _Atomic unsigned short atomic_ushort;
typedef _Atomic int atomic_int;
typedef _Atomic unsigned atomic_uint;
typedef _Atomic long atomic_long;
typedef _Atomic unsigned long atomic_ulong;
typedef _Atomic long long atomic_llong;
typedef _Atomic unsigned long long atomic_ullong;
typedef _Atomic __CHAR16_TYPE__ atomic_char16_t;
typedef _Atomic __CHAR32_TYPE__ atomic_char32_t;
typedef _Atomic __WCHAR_TYPE__ atomic_wchar_t;
typedef _Atomic __INT_LEAST8_TYPE__ atomic_int_least8_t;
typedef _Atomic __UINT_LEAST8_TYPE__ atomic_uint_least8_t;
typedef _Atomic __INT_LEAST16_TYPE__ atomic_int_least16_t;
typedef _Atomic __UINT_LEAST16_TYPE__ atomic_uint_least16_t;
typedef _Atomic __INT_LEAST32_TYPE__ atomic_int_least32_t;
typedef _Atomic __UINT_LEAST32_TYPE__ atomic_uint_least32_t;
typedef _Atomic __INT_LEAST64_TYPE__ atomic_int_least64_t;
typedef _Atomic __UINT_LEAST64_TYPE__ atomic_uint_least64_t;
typedef _Atomic __INT_FAST8_TYPE__ atomic_int_fast8_t;
typedef _Atomic __UINT_FAST8_TYPE__ atomic_uint_fast8_t;
typedef _Atomic __INT_FAST16_TYPE__ atomic_int_fast16_t;
typedef _Atomic __UINT_FAST16_TYPE__ atomic_uint_fast16_t;
typedef _Atomic __INT_FAST32_TYPE__ atomic_int_fast32_t;
typedef _Atomic __UINT_FAST32_TYPE__ atomic_uint_fast32_t;
typedef _Atomic __INT_FAST64_TYPE__ atomic_int_fast64_t;
typedef _Atomic __UINT_FAST64_TYPE__ atomic_uint_fast64_t;
typedef _Atomic __INTPTR_TYPE__ atomic_intptr_t;
typedef _Atomic __UINTPTR_TYPE__ atomic_uintptr_t;
typedef _Atomic __SIZE_TYPE__ atomic_size_t;
typedef _Atomic __PTRDIFF_TYPE__ atomic_ptrdiff_t;
typedef _Atomic __INTMAX_TYPE__ atomic_intmax_t;
typedef _Atomic __UINTMAX_TYPE__ atomic_uintmax_t;
typedef _Atomic struct { _Bool __is_set; } atomic_flag;

#define ATOMIC_BOOL_LOCK_FREE 2
#define ATOMIC_CHAR_LOCK_FREE 2
#define ATOMIC_CHAR16_T_LOCK_FREE 2
#define ATOMIC_CHAR32_T_LOCK_FREE 2
#define ATOMIC_WCHAR_T_LOCK_FREE 2
#define ATOMIC_SHORT_LOCK_FREE 2
#define ATOMIC_INT_LOCK_FREE 2
#define ATOMIC_LONG_LOCK_FREE 2
#define ATOMIC_LLONG_LOCK_FREE 2
#define ATOMIC_POINTER_LOCK_FREE 2
#define ATOMIC_VAR_INIT(value) (value)
#define ATOMIC_FLAG_INIT {0}

#define kill_dependency(value) (value)
#define atomic_thread_fence(order) __atomic_thread_fence(order)
#define atomic_signal_fence(order) __atomic_signal_fence(order)
#define atomic_is_lock_free(place) __atomic_is_lock_free(sizeof *(place), place)
#define atomic_init(place, value) atomic_store(place, value)
#define atomic_load(place) __atomic_load_n(place, 0)
#define atomic_load_explicit(place, order) __atomic_in(order, atomic_load(place))
#define atomic_store(place, value) __atomic_store_n(place, value, 0)
#define atomic_store_explicit(place, value, order) __atomic_in(order, atomic_store(place, value))
#define atomic_exchange(place, value) __atomic_exchange_n(place, value, 0)
#define atomic_exchange_explicit(place, value, order) __atomic_in(order, atomic_exchange(place, value))
#define atomic_fetch_add(place, value) __atomic_fetch_add(place, value, 0)
#define atomic_fetch_add_explicit(place, value, order) __atomic_in(order, atomic_fetch_add(place, value))
#define atomic_fetch_sub(place, value) __atomic_fetch_sub(place, value, 0)
#define atomic_fetch_sub_explicit(place, value, order) __atomic_in(order, atomic_fetch_sub(place, value))
#define atomic_fetch_and(place, value) __atomic_fetch_and(place, value, 0)
#define atomic_fetch_and_explicit(place, value, order) __atomic_in(order, atomic_fetch_and(place, value))
#define atomic_fetch_or(place, value) __atomic_fetch_or(place, value, 0)
#define atomic_fetch_or_explicit(place, value, order) __atomic_in(order, atomic_fetch_or(place, value))
#define atomic_fetch_xor(place, value) __atomic_fetch_xor(place, value, 0)
#define atomic_fetch_xor_explicit(place, value, order) __atomic_in(order, atomic_fetch_xor(place, value))
#define atomic_flag_test_and_set(place) __atomic_test_and_set(place, 0)
#define atomic_flag_test_and_set_explicit(place, order) __atomic_in(order, atomic_flag_test_and_set(place))
#define atomic_flag_clear(place) __atomic_clear(place, 0)
#define atomic_flag_clear_explicit(place, order) __atomic_in(order, atomic_flag_clear(place))
#define atomic_compare_exchange_strong(place, expected, value) \
    __atomic_swap_if_same(place, expected, value)
#define atomic_compare_exchange_weak(place, expected, value) __atomic_swap_if_same(place, expected, value)
#define atomic_compare_exchange_strong_explicit(place, expected, value, success, failure) \
    __atomic_in((success, failure), __atomic_swap_if_same(place, expected, value))
#define atomic_compare_exchange_weak_explicit(place, expected, value, success, failure) \
    __atomic_in((success, failure), __atomic_swap_if_same(place, expected, value))

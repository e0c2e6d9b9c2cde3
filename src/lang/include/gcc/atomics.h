/* gcc's atomic operations. There is one thread, so each is the plain operation, in any order. */
#define __atomic_in(order, operation) ((void)(order), operation)
#define __atomic_load_n(place, order) __atomic_in(order, __builtin_let(__old, *(place), __old))
#define __atomic_load(place, to, order) ((void)(*(to) = __atomic_load_n(place, order)))
#define __atomic_store_n(place, value, order) __atomic_in(order, (void)(*(place) = (value)))
#define __atomic_store(place, from, order) __atomic_store_n(place, *(from), order)
#define __atomic_with(place, value, body) \
    __builtin_let(__value, value, __builtin_let(__place, place, __builtin_let(__old, *__place, body)))
#define __atomic_exchange_n(place, value, order) \
    __atomic_in(order, __atomic_with(place, value, (*__place = __value, __old)))
#define __atomic_exchange(place, from, to, order) ((void)(*(to) = __atomic_exchange_n(place, *(from), order)))
#define __atomic_compare_exchange_n(place, expected, value, is_weak, success, failure) \
    __atomic_in((is_weak, success, failure), __atomic_swap_if_equal(place, expected, value))
#define __atomic_swap_if_equal(place, expected, value) \
    __builtin_let(__expected, expected, __atomic_with(place, value, \
    (_Bool)(__old == *__expected ? (*__place = __value, 1) : (*__expected = __old, 0))))
#define __atomic_compare_exchange(place, expected, from, is_weak, success, failure) \
    __atomic_in((is_weak, success, failure), __atomic_swap_if_same(place, expected, *(from)))
#define __atomic_swap_if_same(place, expected, value) \
    __builtin_let(__expected, expected, __atomic_with(place, value, \
    (_Bool)(__builtin_memcmp((void *)__place, __expected, __atomic_size(__old)) == 0 \
        ? (*__place = __value, 1) : (*__expected = __old, 0))))
#define __atomic_size(x) _Generic(x, long double: 10, default: sizeof x)
#define __atomic_test_and_set(place, order) ((_Bool)__atomic_exchange_n((char *)(place), 1, order))
#define __atomic_clear(place, order) __atomic_store_n((char *)(place), 0, order)
#define __atomic_thread_fence(order) ((void)(order))
#define __atomic_signal_fence(order) ((void)(order))
#define __atomic_always_lock_free(size, place) ((_Bool)((size) <= 8 && ((size) & ((size) - 1)) == 0))
#define __atomic_is_lock_free(size, place) \
    ((void)(place), __builtin_let(__size, size, __atomic_always_lock_free(__size, 0)))

/* The arithmetic wraps, and on a pointer it counts bytes. */
#define __atomic_bits(x) __builtin_choose_expr(sizeof *__place > 8, (unsigned __int128)x, (unsigned long)x)
#define __atomic_update(first, operator) \
    *__place = (typeof(__old))first(__atomic_bits(__old) operator __atomic_bits(__value))
#define __atomic_fetch(place, first, operator, value, order) \
    __atomic_in(order, __atomic_with(place, value, (__atomic_update(first, operator), __old)))
#define __atomic_apply(place, first, operator, value, order) \
    __atomic_in(order, __atomic_with(place, value, __atomic_update(first, operator)))
#define __atomic_fetch_add(place, value, order) __atomic_fetch(place, +, +, value, order)
#define __atomic_fetch_sub(place, value, order) __atomic_fetch(place, +, -, value, order)
#define __atomic_fetch_and(place, value, order) __atomic_fetch(place, +, &, value, order)
#define __atomic_fetch_or(place, value, order) __atomic_fetch(place, +, |, value, order)
#define __atomic_fetch_xor(place, value, order) __atomic_fetch(place, +, ^, value, order)
#define __atomic_fetch_nand(place, value, order) __atomic_fetch(place, ~, &, value, order)
#define __atomic_add_fetch(place, value, order) __atomic_apply(place, +, +, value, order)
#define __atomic_sub_fetch(place, value, order) __atomic_apply(place, +, -, value, order)
#define __atomic_and_fetch(place, value, order) __atomic_apply(place, +, &, value, order)
#define __atomic_or_fetch(place, value, order) __atomic_apply(place, +, |, value, order)
#define __atomic_xor_fetch(place, value, order) __atomic_apply(place, +, ^, value, order)
#define __atomic_nand_fetch(place, value, order) __atomic_apply(place, ~, &, value, order)

/* The older names. */
#define __sync_fetch_and_add(place, value, ...) __atomic_fetch_add(place, value, 0)
#define __sync_fetch_and_sub(place, value, ...) __atomic_fetch_sub(place, value, 0)
#define __sync_fetch_and_and(place, value, ...) __atomic_fetch_and(place, value, 0)
#define __sync_fetch_and_or(place, value, ...) __atomic_fetch_or(place, value, 0)
#define __sync_fetch_and_xor(place, value, ...) __atomic_fetch_xor(place, value, 0)
#define __sync_fetch_and_nand(place, value, ...) __atomic_fetch_nand(place, value, 0)
#define __sync_add_and_fetch(place, value, ...) __atomic_add_fetch(place, value, 0)
#define __sync_sub_and_fetch(place, value, ...) __atomic_sub_fetch(place, value, 0)
#define __sync_and_and_fetch(place, value, ...) __atomic_and_fetch(place, value, 0)
#define __sync_or_and_fetch(place, value, ...) __atomic_or_fetch(place, value, 0)
#define __sync_xor_and_fetch(place, value, ...) __atomic_xor_fetch(place, value, 0)
#define __sync_nand_and_fetch(place, value, ...) __atomic_nand_fetch(place, value, 0)
#define __sync_swap_if(place, expected, value, result) __builtin_let(__expected, expected, \
    __atomic_with(place, value, (__old == (typeof(__old))__expected ? *__place = __value : 0, result)))
#define __sync_val_compare_and_swap(place, expected, value, ...) __sync_swap_if(place, expected, value, __old)
#define __sync_bool_compare_and_swap(place, expected, value, ...) \
    __sync_swap_if(place, expected, value, (_Bool)(__old == (typeof(__old))__expected))
#define __sync_lock_test_and_set(place, value, ...) __atomic_exchange_n(place, value, 0)
#define __sync_lock_release(place, ...) __atomic_store_n(place, 0, 0)
#define __sync_synchronize(...) ((void)0)

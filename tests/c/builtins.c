/* gcc's built-ins, and the headers that are made of them. */
#define _GNU_SOURCE
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <tgmath.h>
#include <unistd.h>

static int clz(unsigned long n) { return n ? __builtin_clzl(n) : 64; }
static int calls;
static int counted(int n) { return calls++, n; }
long long llabs(long long n) { return 99; }

enum { SHIFT = __builtin_ctz(64), WRAPS = __builtin_add_overflow_p(INT_MAX, 1, 0), IS_NAN = __builtin_isnan(NAN) };
static size_t length = strlen("abc");
static double root = __builtin_sqrt(2.25), huge = HUGE_VAL;

#define EDGES(type) {0, 1, -1, 2, -3, (type)1 << (sizeof(type) * 8 - 1), ~((type)1 << (sizeof(type) * 8 - 1)), (type)1 << sizeof(type) * 4}
#define OVERFLOWS(A, B, C) do { \
        A as[] = EDGES(A); B bs[] = EDGES(B); C c; \
        for (int i = 0; i < 64; i++) { \
            printf("%d", __builtin_add_overflow(as[i / 8], bs[i % 8], &c)), printf("%x", (int)c & 15); \
            printf("%d", __builtin_sub_overflow(as[i / 8], bs[i % 8], &c)), printf("%x", (int)c & 15); \
            printf("%d", __builtin_mul_overflow(as[i / 8], bs[i % 8], &c)), printf("%x", (int)c & 15); \
        } \
        puts(""); \
    } while (0)

static void overflows(void) {
    OVERFLOWS(int, int, int);
    OVERFLOWS(int, unsigned, signed char);
    OVERFLOWS(long, unsigned long, unsigned long);
    OVERFLOWS(unsigned long, unsigned long, __int128);
    OVERFLOWS(__int128, unsigned __int128, __int128);
    OVERFLOWS(__int128, __int128, unsigned __int128);
    unsigned sum;
    printf("%d ", __builtin_uadd_overflow(counted(-1), counted(2), &sum));
    printf("%u %d\n", sum, calls);
}

static void atomics(void) {
    atomic_int count = ATOMIC_VAR_INIT(INT_MAX);
    atomic_flag flag = ATOMIC_FLAG_INIT;
    int expected = 5, numbers[4], *pointer = numbers;
    unsigned char small = 200;
    printf("%d ", atomic_fetch_add(&count, 1));
    printf("%d ", atomic_compare_exchange_strong(&count, &expected, 6));
    printf("%d ", atomic_compare_exchange_weak_explicit(&count, &expected, 7, memory_order_acq_rel, memory_order_relaxed));
    printf("%d %d ", expected, atomic_exchange(&count, 8));
    printf("%d ", atomic_load(&count));
    int orders = 0, plain = 1;
#define ORDER (orders++, __ATOMIC_SEQ_CST)
    atomic_store_explicit(&count, 8, ORDER);
    atomic_fetch_or_explicit(&count, 0, ORDER);
    atomic_compare_exchange_strong_explicit(&count, &expected, 8, ORDER, __ATOMIC_RELAXED);
    __atomic_load(&plain, &expected, ORDER);
    __atomic_exchange_n(&plain, 2, ORDER);
    __atomic_nand_fetch(&plain, 3, ORDER);
    __atomic_compare_exchange_n(&plain, &expected, 4, 0, __ATOMIC_SEQ_CST, ORDER);
    __atomic_clear(&plain, ORDER);
    printf("%d ", orders);
    printf("%d", atomic_flag_test_and_set(&flag)), printf("%d ", atomic_flag_test_and_set(&flag));
    printf("%ld ", __atomic_add_fetch(&pointer, 8, __ATOMIC_SEQ_CST) - numbers);
    printf("%d ", __sync_add_and_fetch(&small, 100)), printf("%d ", __sync_fetch_and_nand(&small, 15));
    printf("%d ", __sync_val_compare_and_swap(&small, 243, 1)), printf("%d\n", __sync_bool_compare_and_swap(&small, 2, 3));
}

#define CLASSES(x) printf("%d %d %d %d %d %d %d %zu\n", fpclassify(x), isnan(x), isinf(x), isfinite(x), isnormal(x), signbit(x), \
                          islessgreater(x, 1), sizeof sqrt(x))

int main(void) {
    int ctz = __builtin_ctz(40);
    printf("%d %d %d %d %d %zu %g %g\n", clz(1), ctz, SHIFT, WRAPS, IS_NAN, length, root, huge);
    printf("%lld %d %d\n", llabs(counted(-4)), strcmp("a", "z"), memcmp("ab", "az", 2));
    printf("%d %d %d %zu\n", __builtin_constant_p(3 * 4), __builtin_constant_p(ctz), __builtin_constant_p("text"),
           sizeof __builtin_choose_expr(0, 'a', 1.0));
    printf("%d %d %d\n", __builtin_types_compatible_p(const int, int), __builtin_types_compatible_p(int[], int[3]),
           __builtin_types_compatible_p(char *, const char *));
    printf("%ld ", __builtin_expect(counted(3), counted(0))), printf("%d\n", calls);
    struct { char name[8]; int rest[3]; } record, *pointer = &record;
    printf("%ld %ld %ld %ld\n", __builtin_object_size(record.name + 2, 0), __builtin_object_size(&record.rest[2], 2),
           __builtin_object_size(pointer, 0), __builtin_object_size(pointer, 2));
    printf("%d %d %d\n", __builtin_classify_type(ctz), __builtin_classify_type(1.0), __builtin_classify_type(record));
    overflows();
    atomics();

    long double values[] = {0, -0.0, 1, -1e-40, 1e-310, -1e400L, 1e-4940L, -INFINITY, NAN};
    for (int index = 0; index < 9; index++) {
        float f = values[index];
        double d = values[index];
        CLASSES(f), CLASSES(d), CLASSES(values[index]);
    }
    printf("%zu %zu %d\n", sizeof pow(2, 1.0f), sizeof fabs(1.0f), signbit(-1.0f));

#if defined __builtin_expect || !__has_builtin(__builtin_expect) || !__has_builtin(__builtin_clzll) \
    || !__has_builtin(__builtin_choose_expr) || __has_builtin(__builtin_nothing_of_the_kind)
    __builtin_trap(), __builtin_unreachable(), _Exit(1);
#endif
    fflush(stdout);
    _exit(3);
}

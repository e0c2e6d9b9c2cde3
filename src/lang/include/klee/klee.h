#include <stddef.h>
#include <stdint.h>
#define klee_assert(...) ((__VA_ARGS__) ? (void)0 : klee_assert_fail(#__VA_ARGS__, 0, 0, 0))

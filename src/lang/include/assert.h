#include <features.h>
#define static_assert _Static_assert
#undef assert
#ifdef NDEBUG
#define assert(...) ((void)0)
#else
#define assert(...) ((__VA_ARGS__) ? (void)0 : __assert_fail(#__VA_ARGS__, 0, 0, 0))
#endif

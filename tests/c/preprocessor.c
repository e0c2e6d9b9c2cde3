#include <stdio.h>
%:define JOIN(a, b) a %:%: b
#define NOTHING
#define SUM(a, ...) (a __VA_OPT__(+ 100))
#define BLOCK(body) { body }
#define PACKED(n) PRAGMA(pack(push, n))
#define PRAGMA(text) _Pragma(#text)
#define KEPT 1

#pragma pack(push, outer, 2)
PACKED(1)
struct tight { char c; long l; };
#pragma pack(pop, outer)
struct roomy { char c; long l; };

_Pragma("push_macro(\"KEPT\")")
#undef KEPT
#pragma pop_macro("KEPT")

int main(void) <%
  int JOIN(pa, ir)<:2:> = <%1, 2%>, sp\
lit = 1\
0;
  split -\
-;
  BLOCK(
#pragma GCC diagnostic push
    printf("%d %d %d %d %d\n", pair<:1:>, split, SUM(1, NOTHING), SUM(1, 0), __LINE__);
  )
  printf("%zu %zu %d\n", sizeof(struct tight), sizeof(struct roomy), KEPT);
  printf("%s %s %d\n", __FILE_NAME__, __BASE_FILE__, __INCLUDE_LEVEL__);
#define SPELL(...) #__VA_ARGS__
#define EXPAND_AND_SPELL(...) SPELL(__VA_ARGS__)
#define NOTHING
#define AFTER(a, b) [ a]b
  puts(EXPAND_AND_SPELL(<: %: ( NOTHING) AFTER(, c)));
#define LISTED(first, ...) SPELL(first, ##__VA_ARGS__)
  puts(LISTED(a) " " LISTED(a,) " " LISTED(a, b));
  if (sizeof(struct tight { char more[99]; }))
    printf("%zu ", sizeof(struct tight));
  printf("%zu\n", sizeof(struct tight));
#if true || defined __has_feature || __has_attribute(nonsense) || __has_c_attribute(packed)
  puts("wrong");
#endif
#if __has_attribute(__packed__) && __has_c_attribute(gnu::aligned) && __has_builtin(__builtin_offsetof)
  puts("known");
#endif
#if __has_c_attribute(nodiscard) == 202003 && __has_attribute(fallthrough) == 201904
  puts("dated");
#endif
%>

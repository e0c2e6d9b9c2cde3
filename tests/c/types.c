/* The types that gcc gives to expressions, and the values that follow from them. */
#include <stdio.h>

#define KIND(x) _Generic((x), int: "int", unsigned: "unsigned", long: "long", unsigned long: "unsigned long", \
  int *: "int *", const int *: "const int *", volatile int *: "volatile int *", void *: "void *", \
  const void *: "const void *", first: "first", second: "second", default: "other")
typedef struct { int a; } first;
typedef struct { int b; } second;
typedef enum status status;
enum status { FAILED = -1, DONE };
enum span { LOW = -1, HIGH = 0x80000000 };
enum mask { TOP = 0x80000000, NEXT };
struct wide { unsigned long long a : 40, b : 33; long long s : 35; };
struct flags { unsigned seen : 1, count : 7; };
struct op { int cost, arity; };
union either { int whole; char part; double real; };
static const struct op table[4] = {[0 ... 3] = {1, 2}, [1] = {7}, [2].arity = 9};
static double quiet = 0.0 / 0.0;

int main(void) {
  status s = FAILED;
  _Bool yes = 1;
  int n = 0;
  const int *fixed = &n;
  first one = {1};
  printf("%d %d %zu %s %s %s\n", s < 0, HIGH > -1, sizeof(yes ? yes : yes), KIND(HIGH), KIND(NEXT), KIND(LOW));
  printf("%s %s %s\n", KIND((volatile int *)&n), KIND(yes ? &n : fixed), KIND(yes ? fixed : (void *)&n));
  printf("%s %s %d\n", KIND(one), KIND(*(second *)&one), ((second *)&one)->b);

  struct wide w = {0x100, 1ULL << 32, -5};
  printf("%llx %llx %llx %llx\n", w.a << 32 | 0ULL, w.b + w.b + 0ULL, -w.a + 0ULL, w.a * w.b + 0ULL);
  printf("%llx %d %lld %d\n", (unsigned long long)~w.b, w.a > -1, w.s * 2LL, w.s < w.b);

  for (int i = 0; i < 3; i++) {
    struct flags f = {0};
    printf("%d", ++f.count);
  }
  struct op copy = {3, 4};
  struct { struct op inner; union either u; } later = {.inner = copy, .inner.cost = 5, .u.whole = -1, .u.part = 1};
  struct op old = {arity: 6};
  printf(" %d %d %d %d %d %d\n", table[1].arity, table[2].cost, later.inner.arity, later.u.whole, old.arity,
         ((union either)2.5).real > 2);

  __auto_type sum = 3L + n;
  const char *mode = "none";
  int tied;
  __asm__ volatile("" ::: "memory");
  __asm__("" : "=r"(tied), "+r"(sum) : "0"(n++ + 40));
  printf("%s %d %d %d %d %f\n", KIND(sum), tied, n, mode == "none", __func__ == __func__, quiet);
  return 0;
}

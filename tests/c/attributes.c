/* Attributes that change a type, in each place where they can stand. */
#include <stddef.h>
#include <stdio.h>

typedef unsigned octet __attribute__((__mode__(__QI__)));
typedef int __attribute__((mode(TI))) huge;
typedef int whole, __attribute__((mode(HI))) half;
typedef int slot __attribute__((aligned(16)));
typedef long loose __attribute__((aligned(2)));
typedef float lanes __attribute__((vector_size(16)));
struct entry { char tag; slot value; };
struct tight { char tag; loose value; double _Complex z; lanes v; };
struct [[gnu::packed]] standard { char tag; int value; };
struct mixed { char tag; int value __attribute__((packed)); char *__attribute__((aligned(32))) name; };
struct pair { char a, b; };
struct holder { char tag; _Atomic struct pair both; _Atomic(long) count; };
enum __attribute__((packed)) small { LOW = 200 };
enum byte { ONE } __attribute__((mode(QI)));
typedef enum { PLAIN } ignored __attribute__((packed));
typedef struct { int a; } named;
struct nothing { named; char only; };
static int spaced __attribute__((aligned(64)));
[[maybe_unused, nodiscard("why")]] static int unused(int x [[maybe_unused]]) { return x; }
__attribute__((aligned(256), cold, made_up(1, 2))) static void aligned(void) {}

int main(void) {
  octet x = 255;
  x++;
  printf("%d %zu %zu %zu\n", x, sizeof x, sizeof(huge), sizeof(half));
  printf("%zu %zu %zu\n", sizeof(struct entry), offsetof(struct tight, value), sizeof(struct tight));
  printf("%zu %zu %zu\n", sizeof(struct standard), sizeof(struct mixed), offsetof(struct holder, both));
  printf("%zu %zu %zu %zu\n", sizeof(enum small), sizeof(enum byte), sizeof(ignored), sizeof(struct nothing));
  struct mixed m;
  printf("%zu %zu %zu %zu\n", __alignof__(spaced), __alignof__(aligned), __alignof__(m.value), _Alignof(slot));
  printf("%d\n", (int)((size_t)&spaced % 64));
  switch (x) {
    case 0: putchar('a'); [[fallthrough]];
    case 1: putchar('b'); __attribute__((fallthrough));
    default: putchar('\n');
  }
  return 0;
}

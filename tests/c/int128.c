/* 128-bit integers, and numerals that only they can hold. */
#include <stdarg.h>
#include <stdio.h>

typedef unsigned __int128 u128;
static u128 top = (u128)1 << 127;

static void show(u128 n) { printf("%016lx%016lx\n", (unsigned long)(n >> 64), (unsigned long)n); }

static __int128 sum(int count, ...) {
  va_list all;
  va_start(all, count);
  __int128 total = 0;
  while (count--) total += va_arg(all, __int128_t);
  va_end(all);
  return total;
}

int main(void) {
  __int128 values[] = {0, 1, -1, 3, -9223372036854775808, 18446744073709551615, top - 1, top + 12345};
  for (int i = 0; i < 8; i++) {
    __int128 a = values[i];
    u128 u = a;
    printf("%a %a %La %a %d %d %ld\n", (double)a, (float)u, (long double)u, (double)u, !a, (short)a, (long)a);
    show(-a), show(~a), show(a >> 70), show(u >> 70), show(u << i), show(1 << (a & 7)), show(u++ + 1);
    for (int j = 1; j < 7; j++) {
      __int128 b = values[j];
      show(a * b), show(a / b), show(a % b), show(u / b), show(a ^ b), show(a & b | 5), show(sum(2, a, b));
      printf("%d %d %d %d\n", a < b, u < b, a == b, a != (long)b);
    }
    switch (a) {
      case -1: puts("minus"); break;
      case 18446744073709551615: puts("ones"); break;
    }
  }
  double large = 1e30;
  show(large), show((__int128)-large), show((long double)large * 3), show((__int128)(float)large);
  struct { char tag; __int128 n; } padded;
  printf("%zu %zu %d %d\n", sizeof padded, sizeof 9223372036854775808, -9223372036854775808 < 0, (int)1e20);
  return 0;
}

/* Pointers kept in integers and in doubles, in a program with many objects of all sizes. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define BOX 0xfffc000000000000ULL
#define ADDRESS ((1ULL << 47) - 1)
enum { COUNT = 20000 };

typedef union { double real; uint64_t bits; int *pointer; } value;
static value values[COUNT];
static char large[1 << 20];

static int *unbox(value boxed) { return (int *)(boxed.bits & ADDRESS & ~3ULL); }

int main(void) {
  long sum = 0;
  for (int round = 0; round < 3; round++) {
    for (int i = 0; i < COUNT; i++) {
      values[i].pointer = malloc(i % 1000 ? sizeof(int) : 300000);
      *values[i].pointer = i + round;
      values[i].bits |= BOX | i % 4;
    }
    for (int i = 0; i < COUNT; i++) {
      sum += *unbox(values[i]) * (values[i].bits & 3) + (values[i].real != values[i].real);
      free(unbox(values[i]));
    }
  }
  struct { uintptr_t address : 48, tag : 16; } packed = {(uintptr_t)&large[999999], 7};
  *(char *)(uintptr_t)packed.address = 5;
  char *tagged = (char *)((uintptr_t)large | 9ULL << 56);
  printf("%ld %d %d\n", sum, large[999999], ((char *)((intptr_t)(tagged + 999999) << 16 >> 16))[0]);
  return 0;
}

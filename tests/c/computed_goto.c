/* Labels as values: a threaded interpreter, a table of offsets, and labels of a block's own. */
#include <stdio.h>

static int interpret(const unsigned char *code) {
  static void *const table[] = {&&push, &&add, &&twice, &&stop};
  int stack[8], top = 0;
#define NEXT goto *table[*code++]
  NEXT;
push: stack[top++] = *code++; NEXT;
add: top--; stack[top - 1] += stack[top]; NEXT;
twice: stack[top - 1] *= 2; NEXT;
stop: return stack[0];
}

static const char *by_offset(int which) {
  static const int offsets[] = {&&zero - &&zero, &&one - &&zero};
  goto *(&&zero + offsets[which]);
zero: return "zero";
one: return "one";
}

#define FIRST_ODD(all) ({ __label__ found; int i = 0; for (;; i++) if (all[i] % 2) goto found; found: all[i]; })

int main(void) {
  int a[] = {2, 4, 5}, b[] = {7};
  printf("%d %s %s\n", interpret((unsigned char[]){0, 3, 0, 4, 1, 2, 3}), by_offset(1), by_offset(0));
  printf("%d %d\n", FIRST_ODD(a), FIRST_ODD(b));
  return 0;
}

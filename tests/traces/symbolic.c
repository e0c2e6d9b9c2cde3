#include <klee/klee.h>
int main(void) {
  int divisor;
  char word[3];
  klee_make_symbolic(&divisor, sizeof divisor, "divisor");
  klee_make_symbolic(word, sizeof word, "word");
  klee_assume(divisor < 0);
  if (word[1] == 'k')
    return 10 / (divisor + klee_range(0, 9, "digit"));
  return 0;
}

#include <stdio.h>
#include "shared.h"

__attribute__((weak)) int rate(void) { return 1; }
__attribute__((weak)) int kept(void) { return 3; }
int limit __attribute__((weak)) = 1;
extern int nowhere __attribute__((weak));
#pragma weak hook
void hook(void);
static int own(void) { return 10; }

int main(void) {
  if (hook) hook();
  same_limit++;
  printf("%d %d %d %d %d\n", square(3), which(), rate(), kept(), limit);
  printf("%d %d %d %d\n", &nowhere == NULL, own(), other_name(), by_label());
}

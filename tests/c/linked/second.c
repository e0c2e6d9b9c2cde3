#include "shared.h"

extern inline int square(int);
int which(void) { return 2; }
int rate(void) { return 2; }
__attribute__((weak)) int kept(void) { return 4; }
int limit = 5;
extern int same_limit __attribute__((alias("limit")));
static int own(void) { return 20; }
int other_name(void) __attribute__((alias("own")));
int labelled(void) { return square(6); }

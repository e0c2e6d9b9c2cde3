inline int square(int x) { return x * x; }
extern inline __attribute__((gnu_inline)) int which(void) { return 1; }
int rate(void), other_name(void), by_label(void) __asm__("labelled");
extern int limit, same_limit;

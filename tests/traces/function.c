enum colour { RED, GREEN };
struct span { int from, to; };
int f(int i, signed char v, double r, int *a, int (*m)[2], enum colour k, struct span p) {
  return 0;
}

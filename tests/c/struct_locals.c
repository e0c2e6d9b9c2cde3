// Struct and array locals, in functions that are entered once at a time and in those that are not.
#include <stdio.h>
struct pair { int x, y; };
struct row { int items[3]; };
static int through(int (*f)(struct pair, int), struct pair p, int n) { return f(p, n); }
static struct pair swapped(struct pair p) {
  struct pair result = {p.y, p.x};
  p.x = 0;
  return result;
}
static struct pair both(struct pair a, struct pair b) { return (struct pair){a.x + b.y, b.x - a.y}; }
static int again(struct pair p, int n) {
  int own[2] = {p.x};
  if (n) own[1] = through(again, swapped(p), n - 1);
  return own[0] * 10 + own[1] + p.y;
}
static int odd(int n);
static int even(int n) {
  struct pair p = {n, n ? odd(n - 1) : 1};
  return p.x + p.y;
}
static int odd(int n) { return ({ struct pair p = {n}; p.y = even(n - 1); p; }).y + n; }
static int partly(int n) {
  struct row r = {{[1] = 5}};
  r.items[n] += n + 1;
  return r.items[0] + 10 * r.items[1] + 100 * r.items[2];
}
int main(void) {
  struct pair p = {1, 2};
  struct pair q = both(swapped(p), swapped(swapped(p)));
  printf("%d %d %d %d\n", p.x, p.y, q.x, q.y);
  printf("%d %d\n", again(p, 3), even(4));
  for (int n = 0; n < 3; n++)
    printf("%d\n", partly(n));
}

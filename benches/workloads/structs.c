// A point that bounces in a box, with small structs that are passed and returned by value.
struct vector { long x, y; };
static struct vector sum(struct vector a, struct vector b) {
  struct vector result = {a.x + b.x, a.y + b.y};
  return result;
}
long work(int n) {
  struct vector at = {0, 0}, speed = {7, 3};
  long total = 0;
  while (n--) {
    at = sum(at, speed);
    if (at.x < 0 || at.x > 1000) speed.x = -speed.x;
    if (at.y < 0 || at.y > 700) speed.y = -speed.y;
    total += at.x - at.y;
  }
  return total;
}

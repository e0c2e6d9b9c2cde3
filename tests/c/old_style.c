static count;
scale(value, by) char value; float by; { return value * by; }
double half(x, low) float x; char low; { return x / 2 + low; }
float kept(float);
float kept(x) float x; { return x; }
main() {
  double (*through)() = half;
  printf("%g %g %g\n", through(2.5, 257), half(1.0, 2), kept(1.5f));
  register i;
  for (i = 0; i < 3; i++) count += later(i);
  printf("%d %d %d\n", count, scale(10, 2.5), (int)strlen("four"));
  return 0;
}
later(n) { return n * n; }

extern int __VERIFIER_nondet_int(void);
extern unsigned char __VERIFIER_nondet_uchar(void);
void reach_error(void) {}
int main(void) {
  int total = 0;
  int rounds = __VERIFIER_nondet_int();
  while (rounds > 0) {
    total += __VERIFIER_nondet_uchar();
    rounds--;
  }
  if (__VERIFIER_nondet_int())
    total = -total;
  if (total == -300)
    reach_error();
  return 0;
}

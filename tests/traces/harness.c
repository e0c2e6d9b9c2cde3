void *malloc(unsigned long);
enum mode { OFF, SLOW = 4, FAST };
struct job { short size; unsigned urgent : 1; enum mode mode; };
struct job nondet_job(void);
int nondet_int(void), thermometer(void);
float nondet_float(void);

int weigh(struct job job, const int *queue) { return job.size * job.mode + queue[1]; }
int less(int a, int b) { return a - b; }

int main(void) {
  int queue[2], unset;
  struct job job = nondet_job();
  __CPROVER_assume(job.size == -3 && job.urgent && job.mode == FAST);
  for (int i = 0; i < 2; i++) {
    queue[i] = nondet_int();
    __CPROVER_assume(queue[i] == 20 + i);
  }
  long *block = malloc(sizeof(long));
  __CPROVER_assume(block != 0);
  *block = nondet_int();
  float ratio = nondet_float();
  int heat = thermometer();
  int gap = less(nondet_int(), nondet_int());
  __CPROVER_assume(*block == -7 && ratio == 0.1f && heat == 38 && gap == 5);
  __CPROVER_assert(weigh(job, queue) != unset, "the weight is not the unset value");
}

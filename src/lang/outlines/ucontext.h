#include <signal.h>
typedef struct { long __state[121]; } ucontext_t;

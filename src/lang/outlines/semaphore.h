#include <sys/types.h>
typedef struct { long __state[4]; } sem_t;

#include <sys/types.h>
typedef struct { long __state[9]; } glob_t;

#include <sys/types.h>
typedef void *iconv_t;

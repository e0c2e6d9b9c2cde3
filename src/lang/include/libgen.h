#include <features.h>
#define basename __xpg_basename

#include <features.h>
#include <bits/time.h>
struct utimbuf { time_t actime, modtime; };

#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

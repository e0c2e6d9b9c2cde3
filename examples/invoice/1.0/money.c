#include <stdio.h>

#include "invoice.h"

long percent_of(long cents, int percent) {
  return (cents * percent + 50) / 100;
}

void money_format(char *out, long cents) {
  sprintf(out, "%ld.%02ld", cents / 100, cents % 100);
}

#include <stdio.h>

#include "invoice.h"

void money_format(char *out, cents_t amount) {
  if (amount < 0) {
    *out++ = '-';
    amount = -amount;
  }
  sprintf(out, "%ld.%02ld", amount / 100, amount % 100);
}

/* Half a cent is rounded up. */
cents_t money_percent(cents_t amount, int percent) {
  cents_t hundredths = amount * percent;
  return (hundredths + 50) / 100;
}

#include <stdio.h>

#include "invoice.h"

int main(int bottles) {
  struct basket basket = {0};
  basket_add(&basket, "bread", 2);
  basket_add(&basket, "cider", bottles);
  basket_add(&basket, "soap", 1);
  char text[24];
  money_format(text, basket_total(&basket));
  printf("total %s\n", text);
  return 0;
}

#include <string.h>

#include "invoice.h"

enum { REDUCED = 7, STANDARD = 19 };
#define COUNT(array) (int)(sizeof array / sizeof *array)

static const struct {
  const char *name;
  cents_t price;
  int tax;
} catalogue[] = {
  {"apples", 199, REDUCED},
  {"bread", 249, REDUCED},
  {"cider", 185, STANDARD},
  {"soap", 320, STANDARD},
};

static int find_article(const char *name) {
  int index = COUNT(catalogue) - 1;
  while (index >= 0 && strcmp(catalogue[index].name, name) != 0)
    index--;
  return index;
}

int basket_add(struct basket *basket, const char *name, int quantity) {
  int article = find_article(name);
  if (article < 0 || quantity <= 0 || basket->used == BASKET_CAPACITY)
    return -1;
  basket->lines[basket->used++] = (struct line){0, article, quantity};
  return 0;
}

static int discount(const struct line *line) {
  return line->quantity > 12 ? 10 : 0;
}

cents_t basket_total(const struct basket *basket) {
  cents_t total = 0;
  for (int i = 0; i < basket->used; i++) {
    const struct line *line = &basket->lines[i];
    cents_t net = catalogue[line->article].price * line->quantity;
    net -= money_percent(net, discount(line));
    total += net + money_percent(net, catalogue[line->article].tax);
  }
  return total;
}

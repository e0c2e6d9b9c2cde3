#include <string.h>

#include "invoice.h"

static const struct {
  const char *name;
  long price;
  int tax;
} articles[] = {
  {"bread", 249, 7},
  {"cider", 185, 19},
  {"soap", 320, 19},
};

static int find(const char *name) {
  for (int i = 0; i < 3; i++)
    if (strcmp(articles[i].name, name) == 0)
      return i;
  return -1;
}

int basket_add(struct basket *b, const char *name, int count) {
  int article = find(name);
  if (article < 0 || b->used == MAX_LINES)
    return -1;
  b->lines[b->used].article = article;
  b->lines[b->used].count = count;
  b->used++;
  return 0;
}

long basket_total(const struct basket *b) {
  long sum = 0;
  for (int i = 0; i < b->used; i++) {
    const struct line *l = &b->lines[i];
    long net = articles[l->article].price * l->count;
    if (l->count >= 12)
      net -= percent_of(net, 10);
    sum += net + percent_of(net, articles[l->article].tax);
  }
  return sum;
}

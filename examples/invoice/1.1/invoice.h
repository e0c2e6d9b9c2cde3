#define BASKET_CAPACITY 16

typedef long cents_t;

struct line {
  unsigned flags; /* reserved */
  int article;
  int quantity;
};

struct basket {
  int used;
  struct line lines[BASKET_CAPACITY];
};

int basket_add(struct basket *basket, const char *name, int quantity);
cents_t basket_total(const struct basket *basket);
cents_t money_percent(cents_t amount, int percent);
void money_format(char *out, cents_t amount);

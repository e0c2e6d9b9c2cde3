#define MAX_LINES 8

struct line {
  int article;
  int count;
};

struct basket {
  struct line lines[MAX_LINES];
  int used;
};

int basket_add(struct basket *b, const char *name, int count);
long basket_total(const struct basket *b);
long percent_of(long cents, int percent);
void money_format(char *out, long cents);

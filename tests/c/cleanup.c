/* The `cleanup` attribute, on every way out of a block. */
#include <stdio.h>

static void leave(int *value) { printf("%d ", (*value)++); }
#define KEPT(name, value) int name __attribute__((cleanup(leave))) = value

struct pair { int a, b; };

static int result(int early) {
    KEPT(a, 1);
    if (early) {
        KEPT(b, 2);
        return a + b;
    }
    return a;
}

static struct pair whole(void) {
    KEPT(a, 3);
    return (struct pair){a, a};
}

static void nothing(int way) {
    __attribute__((cleanup(leave))) int a = 4, b = 5;
    if (way == 0)
        return;
    if (way == 1)
        return (void)printf("first ");
}

static void loops(void) {
    for (KEPT(i, 10); i < 14; i++) {
        KEPT(inner, i * 10);
        if (i == 10)
            continue;
        switch (i) {
        case 11: { KEPT(c, 7); break; }
        default: break;
        }
        if (i == 12)
            break;
    }
}

static void jumps(void) {
    int again = 2;
    KEPT(outer, 20);
before:;
    KEPT(repeated, 30 + again);
    {
        KEPT(inner, 40);
        goto within;
    within:
        if (--again)
            goto before;
        goto out;
    }
out:
    printf("out ");
}

int main(void) {
    KEPT(last, 99);
    printf("= %d\n", result(1));
    printf("= %d\n", result(0));
    printf("= %d\n", whole().b);
    for (int way = 0; way < 3; way++)
        nothing(way);
    loops();
    jumps();
}

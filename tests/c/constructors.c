/* Constructors and destructors, as test frameworks use them to register their tests. */
#include <stdio.h>
#include <stdlib.h>

static const char *registered[4];
static int count;

#define TEST(name) \
    static void name(void) __attribute__((constructor)); \
    static void name(void) { registered[count++] = #name; }

TEST(second)
TEST(third)
__attribute__((constructor(200))) int first(void) { return !(registered[count++] = "first"); }

__attribute__((destructor(200))) static void last(void) { puts("last"); }
__attribute__((destructor)) static void later(void) { puts("later"); }
__attribute__((destructor)) static void late(void) { puts("late"); }
static void handler(void) { puts("handler"); }

int main(void) {
    static int calls;
    if (calls++ == 0)
        return main();
    atexit(handler);
    for (int i = 0; i < count; i++)
        puts(registered[i]);
    return 3;
}

#include <locale.h>

/* Of the categories, only that of characters makes a difference between the two locales. */
char *setlocale(int category, const char *name) {
    const char *variables[] = {"LC_ALL", category == LC_ALL || category == LC_CTYPE ? "LC_CTYPE" : "LC_ALL", "LANG"};
    for (int i = 0; i < 3 && name && !*name; i++)
        name = getenv(variables[i]) ?: "";
    return __set_locale(category, name);
}

struct lconv *localeconv(void) {
    enum { NOT_GIVEN = 127 };
    static struct lconv c = {
        ".", "", "", "", "", "", "", "", "", "",
        NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN,
        NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN,
    };
    return &c;
}

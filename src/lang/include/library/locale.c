#include <locale.h>

struct lconv *localeconv(void) {
    enum { NOT_GIVEN = 127 };
    static struct lconv c = {
        ".", "", "", "", "", "", "", "", "", "",
        NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN,
        NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN,
    };
    return &c;
}

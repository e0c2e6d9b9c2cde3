/* The part of the library that calls back into the program or has variables. It has no points. */
#include <locale.h>

struct __file *stdin = (struct __file *)1;
struct __file *stdout = (struct __file *)2;
struct __file *stderr = (struct __file *)3;

struct lconv *localeconv(void) {
    enum { NOT_GIVEN = 127 };
    static struct lconv c = {
        ".", "", "", "", "", "", "", "", "", "",
        NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN,
        NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN, NOT_GIVEN,
    };
    return &c;
}

typedef int (*__order)(const void *, const void *);
void *__copy(void *to, const void *from, unsigned long size);

/* A merge sort, like glibc's, so that equal elements end up in the same order. */
static void __merge_sort(char *base, unsigned long count, unsigned long size, __order order, char *spare) {
    if (count < 2)
        return;
    char *left = base, *middle = base + count / 2 * size, *right = middle, *end = base + count * size;
    __merge_sort(left, count / 2, size, order, spare);
    __merge_sort(right, count - count / 2, size, order, spare);
    char *merged = spare;
    for (; left < middle; merged += size) {
        if (right < end && order(left, right) > 0) {
            __copy(merged, right, size);
            right += size;
        } else {
            __copy(merged, left, size);
            left += size;
        }
    }
    __copy(base, spare, merged - spare);
}

void qsort(void *base, unsigned long count, unsigned long size, __order order) {
    char spare[count * size];
    if (size > 0)
        __merge_sort(base, count, size, order, spare);
}

void *bsearch(const void *key, const void *base, unsigned long count, unsigned long size, __order order) {
    unsigned long low = 0;
    while (low < count) {
        unsigned long middle = low + (count - low) / 2;
        char *element = (char *)base + middle * size;
        int sign = order(key, element);
        if (sign == 0)
            return element;
        if (sign < 0)
            count = middle;
        else
            low = middle + 1;
    }
    return 0;
}

/* Wide strings. */
#include <wchar.h>

#define ALL ((size_t)-1)

static size_t __wide_length(const wchar_t *text, size_t most) {
    size_t length = 0;
    while (length < most && text[length])
        length++;
    return length;
}

static wchar_t *__wide_move(wchar_t *to, const wchar_t *from, size_t count) {
    return memmove(to, from, count * sizeof *to);
}

static wchar_t *__wide_fill(wchar_t *to, wchar_t wide, size_t count) {
    for (size_t index = 0; index < count; index++)
        to[index] = wide;
    return to;
}

/* Copies at most `most` characters to `to + offset`, and a terminator. */
static wchar_t *__wide_append(wchar_t *to, size_t offset, const wchar_t *text, size_t most) {
    size_t length = __wide_length(text, most);
    __wide_move(to + offset, text, length)[length] = 0;
    return to;
}

size_t wcslen(const wchar_t *text) { return __wide_length(text, ALL); }
size_t wcsnlen(const wchar_t *text, size_t most) { return __wide_length(text, most); }
wchar_t *wmemcpy(wchar_t *to, const wchar_t *from, size_t count) { return __wide_move(to, from, count); }
wchar_t *wmemmove(wchar_t *to, const wchar_t *from, size_t count) { return __wide_move(to, from, count); }
wchar_t *wmemset(wchar_t *to, wchar_t wide, size_t count) { return __wide_fill(to, wide, count); }
wchar_t *wcscpy(wchar_t *to, const wchar_t *text) { return __wide_append(to, 0, text, ALL); }
wchar_t *wcscat(wchar_t *to, const wchar_t *text) { return __wide_append(to, __wide_length(to, ALL), text, ALL); }

wchar_t *wcsncat(wchar_t *to, const wchar_t *text, size_t most) {
    return __wide_append(to, __wide_length(to, ALL), text, most);
}

wchar_t *wcsncpy(wchar_t *to, const wchar_t *text, size_t count) {
    return __wide_move(__wide_fill(to, 0, count), text, __wide_length(text, count));
}

wchar_t *wcsdup(const wchar_t *text) {
    return __wide_append(malloc((__wide_length(text, ALL) + 1) * sizeof *text), 0, text, ALL);
}

size_t wcsxfrm(wchar_t *to, const wchar_t *text, size_t room) {
    size_t length = __wide_length(text, ALL);
    __wide_move(to, text, length < room ? length + 1 : room);
    return length;
}

static int __wide_compare(const wchar_t *a, const wchar_t *b, size_t most, _Bool are_strings) {
    for (; most > 0 && *a == *b && (*a || !are_strings); most--)
        a++, b++;
    return most == 0 ? 0 : (*a > *b) - (*a < *b);
}

int wcscmp(const wchar_t *a, const wchar_t *b) { return __wide_compare(a, b, ALL, 1); }
int wcscoll(const wchar_t *a, const wchar_t *b) { return __wide_compare(a, b, ALL, 1); }
int wcsncmp(const wchar_t *a, const wchar_t *b, size_t most) { return __wide_compare(a, b, most, 1); }
int wmemcmp(const wchar_t *a, const wchar_t *b, size_t count) { return __wide_compare(a, b, count, 0); }

static int __wide_compare_folded(const wchar_t *a, const wchar_t *b, size_t most) {
    for (; most > 0 && *a && towlower(*a) == towlower(*b); most--)
        a++, b++;
    return most == 0 ? 0 : towlower(*a) - towlower(*b);
}

int wcscasecmp(const wchar_t *a, const wchar_t *b) { return __wide_compare_folded(a, b, ALL); }
int wcsncasecmp(const wchar_t *a, const wchar_t *b, size_t most) { return __wide_compare_folded(a, b, most); }

static wchar_t *__wide_find(const wchar_t *text, wchar_t wanted, size_t count) {
    for (; count > 0; count--, text++)
        if (*text == wanted)
            return (wchar_t *)text;
    return NULL;
}

wchar_t *wmemchr(const wchar_t *text, wchar_t wanted, size_t count) { return __wide_find(text, wanted, count); }
wchar_t *wcschr(const wchar_t *text, wchar_t wanted) { return __wide_find(text, wanted, __wide_length(text, ALL) + 1); }

wchar_t *wcsrchr(const wchar_t *text, wchar_t wanted) {
    for (size_t count = __wide_length(text, ALL) + 1; count > 0; count--)
        if (text[count - 1] == wanted)
            return (wchar_t *)text + count - 1;
    return NULL;
}

wchar_t *wcsstr(const wchar_t *text, const wchar_t *part) {
    size_t length = __wide_length(part, ALL);
    while (__wide_compare(text, part, length, 1) != 0)
        if (!*text++)
            return NULL;
    return (wchar_t *)text;
}

/* The end of the characters at `text` that are all in `set`, or all outside it. */
static wchar_t *__wide_skip(const wchar_t *text, const wchar_t *set, _Bool inside) {
    size_t size = __wide_length(set, ALL);
    while (*text && (__wide_find(set, *text, size) != NULL) == inside)
        text++;
    return (wchar_t *)text;
}

size_t wcsspn(const wchar_t *text, const wchar_t *set) { return __wide_skip(text, set, 1) - text; }
size_t wcscspn(const wchar_t *text, const wchar_t *set) { return __wide_skip(text, set, 0) - text; }

wchar_t *wcspbrk(const wchar_t *text, const wchar_t *set) {
    wchar_t *first = __wide_skip(text, set, 0);
    return *first ? first : NULL;
}

wchar_t *wcstok(wchar_t *text, const wchar_t *separators, wchar_t **rest) {
    if (!text && !(text = *rest))
        return NULL;
    wchar_t *start = __wide_skip(text, separators, 1), *end = __wide_skip(start, separators, 0);
    *rest = *end ? end + 1 : NULL;
    if (*end)
        *end = 0;
    return *start ? start : NULL;
}

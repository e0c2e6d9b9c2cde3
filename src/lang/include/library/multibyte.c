/* The conversions that `mbrtowc` and `wcrtomb` are enough for. */
#include <errno.h>
#include <limits.h>
#include <uchar.h>
#include <wchar.h>

#define FAILED ((size_t)-1)
#define UNFINISHED ((size_t)-2)

wint_t btowc(int byte) { return byte >= 0 && byte < 128 ? byte : WEOF; }
int wctob(wint_t wide) { return wide < 128 ? wide : -1; }
int mbsinit(const mbstate_t *state) { return !state || !state->__bytes && !state->__half; }
size_t mbrlen(const char *text, size_t size, mbstate_t *state) { return mbrtowc(NULL, text, size, state); }

static int __decode_whole(wchar_t *wide, const char *text, size_t size, mbstate_t *state) {
    if (!text)
        *state = (mbstate_t){0};
    if (text && !*text && wide)
        *wide = 0;
    if (!text || !*text)
        return 0;
    int length = mbrtowc(wide, text, size, state);
    return length < 0 ? -1 : length;
}

int mblen(const char *text, size_t size) { return __decode_whole(NULL, text, size, &(mbstate_t){0}); }

int mbtowc(wchar_t *wide, const char *text, size_t size) {
    static mbstate_t state;
    return __decode_whole(wide, text, size, &state);
}

int wctomb(char *to, wchar_t wide) { return to ? wcrtomb(to, wide, NULL) : 0; }

static size_t __decode_all(wchar_t *to, const char **source, size_t room, mbstate_t *state) {
    const char *text = *source;
    size_t count = 0;
    for (; text && (!to || count < room); count += text != NULL) {
        size_t length = mbrtowc(to ? to + count : NULL, text, MB_LEN_MAX, state);
        if (length == FAILED) {
            count = FAILED;
            break;
        }
        text = length ? text + length : NULL;
    }
    if (to)
        *source = text;
    return count;
}

size_t mbstowcs(wchar_t *to, const char *text, size_t room) { return __decode_all(to, &text, room, &(mbstate_t){0}); }

size_t mbsrtowcs(wchar_t *to, const char **source, size_t room, mbstate_t *state) {
    return __decode_all(to, source, room, state);
}

static size_t __encode_all(char *to, const wchar_t **source, size_t room) {
    const wchar_t *text = *source;
    size_t count = 0;
    while (text && (!to || count < room)) {
        char bytes[MB_LEN_MAX];
        size_t length = wcrtomb(bytes, *text, NULL);
        if (length == FAILED)
            count = FAILED;
        if (length == FAILED || to && count + length > room)
            break;
        if (to)
            memcpy(to + count, bytes, length);
        count += *text ? length : 0;
        text = *text ? text + 1 : NULL;
    }
    if (to)
        *source = text;
    return count;
}

size_t wcstombs(char *to, const wchar_t *text, size_t room) { return __encode_all(to, &text, room); }
size_t wcsrtombs(char *to, const wchar_t **source, size_t room, mbstate_t *state) { return __encode_all(to, source, room); }

/* In UTF-16 a character beyond 16 bits is two halves, and the state keeps one of them. */
enum { FIRST_HALF = 0xd800, SECOND_HALF = 0xdc00, BEYOND = 0x10000 };

size_t mbrtoc16(char16_t *to, const char *text, size_t size, mbstate_t *state) {
    static mbstate_t own;
    state = state ? state : &own;
    wchar_t wide = state->__half;
    state->__half = 0;
    size_t length = wide ? (size_t)-3 : mbrtowc(&wide, text, size, state);
    if (length == FAILED || length == UNFINISHED || !text)
        return length;
    if (wide >= BEYOND) {
        state->__half = SECOND_HALF + wide % 1024;
        wide = FIRST_HALF + (wide - BEYOND) / 1024;
    }
    if (to)
        *to = wide;
    return length;
}

size_t c16rtomb(char *to, char16_t unit, mbstate_t *state) {
    static mbstate_t own;
    state = state ? state : &own;
    int first = state->__half;
    state->__half = 0;
    if (!first && unit / 1024 == FIRST_HALF / 1024)
        return state->__half = unit, 0;
    if (first && unit / 1024 == SECOND_HALF / 1024)
        return wcrtomb(to, BEYOND + first % 1024 * 1024 + unit % 1024, NULL);
    return wcrtomb(to, first ? first : unit, NULL);
}

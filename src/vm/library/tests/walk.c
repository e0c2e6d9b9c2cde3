/* The values that the library's functions are tried on, by the names of their parameters. */
#define _GNU_SOURCE
#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fenv.h>
#include <float.h>
#include <inttypes.h>
#include <libgen.h>
#include <limits.h>
#include <locale.h>
#include <malloc.h>
#include <math.h>
#include <netinet/in.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <uchar.h>
#include <unistd.h>
#include <wchar.h>
#include <wctype.h>

char *gets(char *);
typedef void (*__action)(void), (*__thread_action)(void), (*__key_destructor)(void *);
typedef void *(*__thread_start)(void *);
typedef int (*__entry_filter)(const struct dirent *);
typedef int (*__entry_order)(const struct dirent **, const struct dirent **);
typedef int (*__order)(const void *, const void *);
typedef int (*__order_with)(const void *, const void *, void *);

/* All that a call may write. It is put back before each call, and what changed is printed. */
static struct written {
    char to[512], from[32], tokens[16], paths[10][16], setting[16];
    wchar_t wide_to[128], wide_from[16];
    long double out[8];
    unsigned short seed[4];
    fexcept_t flags[4];
    struct tm dates[8];
} now, before = {
    .to = "abc,def;;g", .from = "ab\0cd\xff a,bZ9", .tokens = ",,a,b;", .setting = "B=2",
    .paths = {"", "a", "/", "//", "///", "/a", "//a", "a/b/", "/usr//lib//", "a//"},
    .wide_to = L"abc,def;;g", .wide_from = L"ab\0cd\xff a,bZ9",
    .seed = {1, 2, 3}, .flags = {FE_OVERFLOW | FE_INEXACT},
    .dates = {
        {59, 30, 13, 29, 1, 100, 2, 59}, {0, 0, 0, 1, 0, 121, 5, 0}, {5, 4, 12, 31, 11, 124, 2, 365},
        {1, 2, 3, 4, 5, -1895, 6, 154}, {0, 0, 23, 3, 0, 110, 0, 2},
        {-70, 200, 25, -40, 14, 70}, {0, 0, 12, 1, 6, 120, 0, 0, 1}, {0, 0, 0, 1, 12, INT_MAX},
    },
};
/* The pointers that a call may set, which are printed by what they point at. */
static char *end, *rest, *made;
static const char *source;
static wchar_t *wide_end;
static const wchar_t *wide_source;
static void *block;
static fenv_t saved;
static mbstate_t state;

#define VALUES(type, name, ...) static typeof(type) name##_values[] = {__VA_ARGS__}

VALUES(long, n, 0, 1, -1, 7, -100, 255, 40000, INT_MAX, INT_MIN + 1, 0x123456789abcdef0, LONG_MIN + 5);
VALUES(long, n2, 0, -3, LONG_MAX);
VALUES(long, nonzero, 1, 2, -3, 40, 0x70000, INT_MIN, 0x123456789abcdef0);
VALUES(int, zero, 0);
VALUES(int, flag, 0, 1);
VALUES(int, sign, 0, 5, -5, 0);
VALUES(size_t, size, 0, 1, 2, 5, 12);
VALUES(size_t, room, 0, 5, 500);
VALUES(size_t, count, 0, 1, 3, 4);
VALUES(size_t, count2, 0, 1, 2);
VALUES(size_t, bytes, 0, 10, (size_t)-1 / 2);
VALUES(size_t, alignment, 8, 64, 4096);
VALUES(int, error, -1, 0, 1, 2, 11, 22, 32, 41, 64, 75, 133, 134);
VALUES(int, base, 0, 2, 8, 10, 16, 36, 1, 37, -1);
VALUES(int, letter, 0, 'a', ',', '\n', 'Z', 255, -1, 256 + 'b');
VALUES(int, printable, 'a', '~');
VALUES(int, descriptor, 1, 2, 99, -1);
VALUES(void *, nothing, NULL);
static int c_values[384];

VALUES(long double, x, 0, -0.0, 1, -1, 0.5, -0.5, 1.5, 2.5, -2.5, 0.1L, 3, 10, 27, -7.75, 100.125, 710, -746, 12000,
    1e10, 9007199254740993.0L, 0x1p63, -1e30, FLT_MAX, DBL_MAX, LDBL_MAX, FLT_MIN, FLT_TRUE_MIN, DBL_MIN,
    DBL_TRUE_MIN, LDBL_TRUE_MIN, INFINITY, -INFINITY, NAN);
VALUES(long double, y, 0, -0.0, 1, -1, 0.5, 2, -3, 0.1L, 1e10, DBL_MAX, DBL_TRUE_MIN, INFINITY, NAN);
VALUES(long double, z, -0.0, 0x1p-60, -INFINITY);

VALUES(char *, text, "", "a", "ab", "Hello, World", "hello", "b,a;\xe9");
VALUES(char *, text2, "twelve bytes");
VALUES(char *, other, "", "a", "ab", ",;", "LO", "hello", "\xe9");
VALUES(char *, numeral, "", "0", "7", "  -12 3.5 x", "+077", "0x1Fz", "0x", "0xg", "-", "zz", "1e", "1e+ 2", "1.5e3",
    ".", ".5", "5.", "0x1.8p1", "0x.p1", "0x1p", "2147483648", "-9223372036854775809", "18446744073709551616",
    "1e-40", "1e-310", "1e-400", "0e999999999999", "1e39", "1e400", "1e5000", "1e-5000", "0x1p-1074", "inf",
    "-INFINITY", "infinit x", "nan", "nan(12)x", "nan(", "na 1", "%5 ab,cd");
VALUES(char *, multibyte, "", "a", "\xc3\xa9t\xc3\xa9", "\xe2\x82\xac", "\xf0\x9f\x98\x80z", "\xc3(", "\x80");
VALUES(char *, tag, "", "12", "0x7f", "x");
VALUES(char *, name, "", "A", "A=", "UNSET");
VALUES(char *, locale, NULL, "C.UTF-8", NULL, "POSIX", "xx_YY", "C.utf8");
VALUES(int, category, LC_CTYPE, LC_ALL, LC_NUMERIC, LC_ALL, LC_PAPER, 13, -1);
VALUES(void *, to, now.to);
VALUES(void *, from, now.from);
VALUES(void *, from2, now.from + 1, now.to);
VALUES(void *, out, now.out);
VALUES(void *, seed, now.seed);
VALUES(void *, state, &state);
VALUES(void *, setting, now.setting);
VALUES(char *, tokens, now.tokens, now.to);
VALUES(char *, path, NULL, now.paths[0], now.paths[1], now.paths[2], now.paths[3], now.paths[4], now.paths[5],
    now.paths[6], now.paths[7], now.paths[8], now.paths[9]);
VALUES(void *, end, &end, NULL);
VALUES(void *, rest, &rest);
VALUES(void *, made, &made);
VALUES(void *, source, &source);
VALUES(void *, block, &block);
VALUES(void *, old, NULL);
#define input_values (FILE *[]){stdin}
#define output_values (FILE *[]){stdout, stderr}

VALUES(int, wide, 0, '\t', ' ', '7', 'a', 'F', '~', 127, 0x85, 0xa0, 0xc9, 0xe9, 0xd7, 0x3b1, 0x2003, 0x2028, 0x20ac,
    0x4e2d, 0xd83d, 0xde00, 0x1f600, -1);
VALUES(wchar_t *, wide_text, L"", L"a", L"Hello, World", L"b,a;\xe9\x20ac");
VALUES(wchar_t *, wide_other, L"", L"a", L",;", L"hello, w", L"lo");
VALUES(wchar_t *, wide_numeral, L"", L" -12 3.5 x\xe9", L"0x1Fz", L"1e400", L"99999999999999999999");
VALUES(void *, wide_to, now.wide_to);
VALUES(void *, wide_from, now.wide_from);
VALUES(void *, wide_end, &wide_end);
VALUES(void *, wide_source, &wide_source);
#define class_values (wctype_t[]){wctype("upper"), wctype("space"), wctype("none")}
#define mapping_values (wctrans_t[]){wctrans("tolower"), wctrans("toupper"), wctrans("none")}

VALUES(char *, format, "", "%d|%g|%s|%Lf|%ls|%lc|%%", "%#x %+08.2e %-6.2s %La %5.1ls %3C", "%3$s %1$05d %4$.1Lf %3$s %2$a %5$S",
    "%2$*1$.3f %7$b %7$#b %6$c %5$.0ls %4$Lg %3$.0s", "%m %5.3m%hhu");
#define format_arguments -12, 2.5, "text", 0.125L, L"wide", L'w', 5
VALUES(wchar_t *, wide_format, L"", L"%d|%g", L"%3$6s %1$x %5$.2ls %2$g %4$Lg %6$lc");
#define wide_format_arguments format_arguments
VALUES(char *, pattern, "%d%n", "%i %f %s", "%hhx%c%n", "%lu%n", "%lo%3c", "%f%n", "%lf%c", "%Lg%n", "%3lf%n", "%*s %n",
    "%[^ ]%ln", "%2$n%1$3s", "%%%d %2ls", "x", " %lc%l[a-z]");
#define pattern_arguments now.out, now.wide_to, now.to
VALUES(wchar_t *, wide_pattern, L"%d%n", L"%i %f %ls", L"%3s%lc");
#define wide_pattern_arguments now.out, now.to, now.wide_to

VALUES(time_t *, moment, &(time_t){0}, &(time_t){-1}, &(time_t){951827459}, &(time_t){4107542400},
    &(time_t){-62135596801}, &(time_t){1000000000000}, &(time_t){LONG_MAX});
VALUES(struct tm *, date, now.dates, now.dates + 1, now.dates + 2, now.dates + 3, now.dates + 4);
VALUES(struct tm *, loose_date, now.dates, now.dates + 3, now.dates + 5, now.dates + 6, now.dates + 7);
VALUES(char *, time_format, "", "%a %A %b %B %c %C %d %D %e %F %g %G %h %H %I %j %k %l %m %M%n",
    "%p %P %r %R %s %S%t%T %u %U %V %w %W %x %X %y %Y %z %Z %%", "%-d %_m %05e %^a %#b %#p %10B %6Y %Ey %Od %q %");
VALUES(wchar_t *, wide_time_format, L"%F", L"\xe9%H");

VALUES(int, direction, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO, FE_TONEAREST, 1);
VALUES(int, exceptions, 0, FE_INVALID, FE_DIVBYZERO | FE_INEXACT, FE_ALL_EXCEPT);
VALUES(void *, flags, now.flags);
VALUES(void *, saved, &saved);

static int by_first_byte(const void *a, const void *b) { return *(char *)b / 2 - *(char *)a / 2; }
static int by_distance(const void *a, const void *b, void *from) { return (*(char *)a ^ *(char *)from) - (*(char *)b ^ *(char *)from); }
VALUES(__order, order, by_first_byte);
VALUES(__order_with, with, by_distance);

/* `dprintf` cares nothing for a stream's orientation. */
#define SAY(...) dprintf(1, __VA_ARGS__)

static void start(void) {
    setvbuf(stdout, NULL, _IONBF, 0);
    setenv("A", "1", 1);
    feraiseexcept(FE_DIVBYZERO);
    fegetenv(&saved);
    for (int c = -128; c < 256; c++)
        c_values[c + 128] = c;
}

static void prepare(void) {
    now = before;
    end = made = NULL;
    rest = now.to;
    source = "\x61\xc3\xa9z";
    wide_end = NULL;
    wide_source = L"a\xe9z";
    block = NULL;
    state = (mbstate_t){0};
    errno = 0;
}

static void show_bytes(const void *value, size_t size) {
    unsigned long words[2] = {0};
    memcpy(words, value, size);
    SAY(" %lx:%lx", words[1], words[0]);
}

static int show_place(const void *pointer) {
    size_t offset = (size_t)pointer - (size_t)&now;
    return !pointer ? SAY(" null") : offset < sizeof now ? SAY(" at %zu", offset) : 0;
}

static void show_real(const void *value, size_t size) { show_bytes(value, size == 16 ? 10 : size); }
static void show_pointer(void *const *value, size_t size) { show_place(*value) || SAY(" object"); }
static void show_text(const void *value, size_t size) { show_place(*(char **)value) || SAY(" \"%s\"", *(char **)value); }

static void show_wide(const void *value, size_t size) {
    if (!show_place(*(wchar_t **)value))
        for (wchar_t *text = *(wchar_t **)value; SAY(" %x", *text) && *text;)
            text++;
}

static void show_date(struct tm *const *value, size_t size) {
    for (int field = 0; *value && field < 9; field++)
        SAY(" %d", ((int *)*value)[field]);
    *value ? SAY(" %ld %s", (*value)->tm_gmtoff, (*value)->tm_zone) : SAY(" null");
}

static void show_conventions(struct lconv *const *value, size_t size) {
    for (int field = 0; field < 10; field++)
        show_text((char **)*value + field, 0);
    show_bytes(&(*value)->int_frac_digits, 14);
}

static void show_seed(unsigned short *const *value, size_t size) { show_bytes(*value, 6); }

static void show_classes(const unsigned short **const *value, size_t size) {
    for (int c = -128; c < 256; c++)
        SAY(" %x", (**value)[c]);
}

static void show_cases(const int **const *value, size_t size) {
    for (int c = -128; c < 256; c++)
        SAY(" %x", (**value)[c]);
}

static void show_effects(int error) {
    SAY(" errno %d state %d", error, !mbsinit(&state));
    for (struct tm *date = now.dates; date < now.dates + 8; date++) {
        if (date->tm_zone)
            show_text(&date->tm_zone, 0);
        date->tm_zone = NULL;
        ((int *)date)[9] = 0; /* padding */
    }
    for (size_t at = 0; memcmp((char *)&now + at, (char *)&before + at, sizeof now - at) != 0; at += 16)
        if (memcmp((char *)&now + at, (char *)&before + at, 16) != 0)
            SAY(" [%zu]", at), show_bytes((char *)&now + at, 16);
    show_text(&end, 0), show_text(&rest, 0), show_text(&source, 0), show_pointer(&block, 0);
    show_wide(&wide_end, 0), show_wide(&wide_source, 0);
    SAY(" %.40s\n", made && *made > 0 && error == 0 && !feof(stdin) ? made : "");
}

#define EACH(name) for (int name = 0; name < sizeof name##_values / sizeof *name##_values; name++)
#define IN_EACH_LOCALE for (int utf8 = 0; utf8 < 2 && setlocale(LC_ALL, utf8 ? "C.UTF-8" : "C"); utf8++)
#define LABEL(name) SAY(#name "[%d] ", name)
#define TRY(call, afterwards) \
    prepare(); \
    __auto_type result = call; \
    afterwards; \
    int left = errno; \
    _Generic(result, long double: show_real, void *: show_pointer, int *: show_wide, char *: show_text, \
        struct tm *: show_date, struct lconv *: show_conventions, unsigned short *: show_seed, \
        const unsigned short **: show_classes, const int **: show_cases, \
        default: show_bytes)(&result, sizeof result); \
    show_effects(left)

/* Options, the environment, the clocks and the locale. */
#include <getopt.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>
#include <wchar.h>
#include <wctype.h>

static int verbose;
static const struct option options[] = {
    {"verbose", no_argument, &verbose, 2}, {"version", no_argument, NULL, 'V'},
    {"output", required_argument, NULL, 'o'}, {"level", optional_argument, NULL, 'l'}, {0},
};

static void parse(int kind, const char *letters, const char *line) {
    char *argv[16] = {"program"}, *words = strdup(line);
    int argc = 1, option, index = -1;
    while (words && (argv[argc] = strsep(&words, " ")))
        argc++;
    optind = 0;
    printf("%d %s: ", kind, letters);
    while ((option = kind == 0 ? getopt(argc, argv, letters)
                   : kind == 1 ? getopt_long(argc, argv, letters, options, &index)
                               : getopt_long_only(argc, argv, letters, options, &index)) != -1)
        printf("(%d %s %d %d %d) ", option, optarg ? optarg : "-", optind, index, option == '?' || option == ':' ? optopt : 0);
    for (int place = 1; place < argc; place++)
        printf("%s%s ", place == optind ? "|" : "", argv[place]);
    printf("%d %d\n", optind, verbose);
}

static void quickly(void) { printf("quickly\n"), fflush(stdout); }
static void never(void) { abort(); }

int main(void) {
    const char *lines[] = {
        "-a -bvalue x -b y -ac z -cq", "x y -a - z -- -b w", "-x -a: -b", "x -ab", "--", "x -- y",
        "--verbose x --output=o --out p --level --level=3 y", "--ver --verb=1 --none --output", "-verbose -o x -ab z -l",
    };
    const char *letters[] = {"ab:c::", ":ab:o:", "+ab:", "-ab:"};
    opterr = 0;
    for (int kind = 0; kind < 3; kind++)
        for (int set = 0; set < 4; set++)
            for (int line = 0; line < sizeof lines / sizeof *lines; line++)
                parse(kind, letters[set], lines[line]);

    setenv("LOCKSTEP_A", "1", 0), setenv("LOCKSTEP_A", "2", 0), putenv("LOCKSTEP_B=3");
    printf("%s %s ", getenv("LOCKSTEP_A"), getenv("LOCKSTEP_B"));
    unsetenv("LOCKSTEP_A");
    printf("%p %s\n", getenv("LOCKSTEP_A"), getenv("LOCKSTEP_B"));

    struct timespec spec;
    struct timeval value, sum;
    time_t now;
    printf("%d %d %d ", clock_gettime(CLOCK_MONOTONIC, &spec), timespec_get(&spec, TIME_UTC), gettimeofday(&value, NULL));
    printf("%d %d\n", time(&now) == now, clock() >= 0);
    timeradd(&((struct timeval){1, 700000}), &((struct timeval){2, 400000}), &sum);
    timersub(&sum, &((struct timeval){0, 200000}), &sum);
    printf("%ld %ld\n", sum.tv_sec, sum.tv_usec);

    char text[32] = "";
    wchar_t wide[32];
    printf("%d ", snprintf(text, sizeof text, "a%ls", L"\xe9"));
    setlocale(LC_ALL, "C.UTF-8");
    printf("[%5ls] [%.3ls] ", L"\xe9t\xe9", L"\x20ac\x20ac");
    printf("%d ", swprintf(wide, 32, L"\x20ac%4s|%.2ls", "\xc3\xa9", L"\xe9t\xe9"));
    printf("%ls %zu ", wide, MB_CUR_MAX);
    printf("%d %d %x\n", iswctype(L'\xe9', wctype("lower")), !wctype("none"), towctrans(L'\xe9', wctrans("toupper")));

    atexit(never);
    at_quick_exit(quickly);
    quick_exit(3);
}

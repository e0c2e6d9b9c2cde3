/* BSD's ways to complain on standard error. */
#include <err.h>
#include <stdarg.h>
#include <stdio.h>

static void __complain(const char *format, va_list list, int has_reason) {
    fputs("program: ", stderr);
    if (format)
        vfprintf(stderr, format, list);
    fprintf(stderr, !has_reason ? "\n" : format ? ": %m\n" : "%m\n");
}

#define __COMPLAIN(has_reason) \
    va_list list; \
    va_start(list, format); \
    __complain(format, list, has_reason)

void vwarn(const char *format, va_list list) { __complain(format, list, 1); }
void vwarnx(const char *format, va_list list) { __complain(format, list, 0); }
void verr(int status, const char *format, va_list list) { __complain(format, list, 1), __exit_after_handlers(status); }
void verrx(int status, const char *format, va_list list) { __complain(format, list, 0), __exit_after_handlers(status); }
void warn(const char *format, ...) { __COMPLAIN(1); }
void warnx(const char *format, ...) { __COMPLAIN(0); }
void err(int status, const char *format, ...) { __COMPLAIN(1), __exit_after_handlers(status); }
void errx(int status, const char *format, ...) { __COMPLAIN(0), __exit_after_handlers(status); }

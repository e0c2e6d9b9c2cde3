/* The handlers that run at a program's end. With this file comes an `exit` that calls them. */
#include <stdlib.h>

static struct __handler {
    __action action;
    struct __handler *earlier;
} *__at_exit, *__at_quick_exit;

static int __register(struct __handler **latest, __action action) {
    struct __handler *handler = malloc(sizeof *handler);
    *handler = (struct __handler){action, *latest};
    *latest = handler;
    return 0;
}

/* A handler may register another, or end the program itself. */
static void __run_handlers(struct __handler **latest) {
    while (*latest) {
        struct __handler *handler = *latest;
        *latest = handler->earlier;
        handler->action();
    }
}

int atexit(__action action) { return __register(&__at_exit, action); }
int at_quick_exit(__action action) { return __register(&__at_quick_exit, action); }

/* Within the library, `exit` names the one without handlers. */
void __exit_after_handlers(int status) {
    __run_handlers(&__at_exit);
    __exit(status);
}

void exit(int status) { __exit_after_handlers(status); }

void quick_exit(int status) {
    __run_handlers(&__at_quick_exit);
    _Exit(status);
}

/* The compiler calls this wherever `main` returns, and `main` may call itself. */
void __leave_main(void) {
    if (__call_depth() == 2)
        __run_handlers(&__at_exit);
}

/* Non-local jumps, signals and the ways to end. */
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static jmp_buf top;
static int landed;

static void fail(int code, ...) {
    char unused[code + 1];
    longjmp(top, code);
}

static int descend(int depth) {
    int local[4] = {depth};
    if (depth == 0)
        fail(7, local, 1.5);
    return descend(depth - 1) + local[0];
}

static int guarded(int depth) {
    jmp_buf outer;
    memcpy(outer, top, sizeof top);
    int code = setjmp(top);
    if (code == 0)
        code = depth ? guarded(depth - 1) : descend(3);
    memcpy(top, outer, sizeof top);
    printf("guarded %d caught %d\n", depth, code);
    if (depth < 2)
        _longjmp(top, code + 1);
    return code;
}

static int by_leaving(const void *a, const void *b) { longjmp(top, 0); }

static void on_the_stack(void) { *(char *)alloca(4 << 20) = 1; }

static sigjmp_buf resume;
static void on_signal(int number) { printf("signal %d\n", number); }
static void on_leaving(int number) { siglongjmp(resume, number); }
static void with_details(int number, siginfo_t *details, void *context) { printf("details %d\n", details->si_signo); }

static void signals(void) {
    printf("%d\n", signal(SIGALRM, on_signal) == SIG_DFL);
    raise(SIGALRM);
    kill(getpid(), SIGALRM);
    printf("%d %d %d\n", signal(SIGALRM, SIG_IGN) == on_signal, signal(SIGKILL, on_signal) == SIG_ERR, raise(SIGCHLD));
    raise(SIGALRM);

    sigaction(SIGUSR1, &(struct sigaction){.sa_sigaction = with_details, .sa_flags = SA_SIGINFO}, NULL);
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGUSR1);
    sigprocmask(SIG_BLOCK, &set, NULL);
    raise(SIGUSR1);
    puts("blocked");
    sigprocmask(SIG_UNBLOCK, &set, NULL);

    signal(SIGTERM, on_leaving);
    for (volatile int round = 0; round < 3; round++) {
        int number = round < 1 ? sigsetjmp(resume, 1) : __sigsetjmp(resume, 0);
        printf("round %d gives %d\n", round, number ? number : raise(SIGTERM));
    }
}

static void late(void) { puts("late"); }
static void last(void) { puts("last"); }
static void first(void) { puts("first"), atexit(late); }

int main(void) {
    atexit(last);
    atexit(first);
    printf("%d\n", guarded(2));

    volatile int tries = 0;
    struct { int code; } box, *place = &box;
    if ((landed = _setjmp(top)) < 3)
        fail(++tries);
    if ((place->code = setjmp(top)) == 0)
        qsort((int[]){2, 1}, 2, sizeof(int), by_leaving);
    printf("%d %d %d\n", landed, tries, box.code);

    void (*leave)(jmp_buf, int) = longjmp;
    switch (setjmp(top)) {
    case 0: leave(top, -5);
    case -5: puts("through a pointer");
    }

    extern void __longjmp_chk(jmp_buf, int);
    if (!setjmp(top))
        __longjmp_chk(top, 1);
    for (int round = 0; round < 300; round++)
        on_the_stack();

    void *buffer[5];
    if (!__builtin_setjmp(buffer))
        puts("set");
    signals();
}

/* Signals that a program sends to itself. A fault sends none. */
#include <errno.h>
#include <signal.h>

static struct sigaction __actions[NSIG];
static unsigned long __pending;
/* The machine keeps them, since `siglongjmp` sets them back. */
#define __blocked (*__blocked_signals())

#define BIT(number) (1UL << ((number) - 1))
#define UNCATCHABLE (BIT(SIGKILL) | BIT(SIGSTOP))
#define IGNORED (BIT(SIGCHLD) | BIT(SIGCONT) | BIT(SIGURG) | BIT(SIGWINCH))
/* glibc keeps these for its threads. */
#define RESERVED (BIT(32) | BIT(33))

static int __invalid(void) {
    errno = EINVAL;
    return -1;
}

static int __is_signal(int number) { return number > 0 && number < NSIG && !(BIT(number) & RESERVED); }

static int __set_action(int number, const struct sigaction *action, struct sigaction *before) {
    if (!__is_signal(number) || action && BIT(number) & UNCATCHABLE)
        return __invalid();
    struct sigaction old = __actions[number];
    if (action)
        __actions[number] = *action;
    if (before)
        *before = old;
    return 0;
}

int sigaction(int number, const struct sigaction *action, struct sigaction *before) {
    return __set_action(number, action, before);
}

__sighandler_t signal(int number, __sighandler_t handler) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    return __set_action(number, &action, &action) == 0 ? action.sa_handler : SIG_ERR;
}

static void __handle(int number) {
    struct sigaction action = __actions[number];
    if (action.sa_handler == SIG_IGN || action.sa_handler == SIG_DFL && BIT(number) & IGNORED)
        return;
    if (action.sa_handler == SIG_DFL)
        __die_of_signal(number);
    if (action.sa_flags & SA_RESETHAND)
        __actions[number].sa_handler = SIG_DFL;
    unsigned long blocked = __blocked;
    __blocked |= action.sa_mask.__bits[0] | (action.sa_flags & SA_NODEFER ? 0 : BIT(number));
    if (action.sa_flags & SA_SIGINFO)
        action.sa_sigaction(number, &(siginfo_t){.si_signo = number, .si_pid = getpid()}, 0);
    else
        action.sa_handler(number);
    __blocked = blocked;
}

static int __deliver(void) {
    unsigned long due;
    while ((due = __pending & (~__blocked | UNCATCHABLE))) {
        int number = ffsl(due);
        __pending &= ~BIT(number);
        __handle(number);
    }
    return 0;
}

static int __send(int number) {
    if (number != 0 && !__is_signal(number))
        return __invalid();
    if (number != 0)
        __pending |= BIT(number);
    return __deliver();
}

int raise(int number) { return __send(number); }

int kill(pid_t process, int number) {
    if (process != getpid())
        __lack("a signal to another process");
    return __send(number);
}

int sigprocmask(int how, const sigset_t *set, sigset_t *before) {
    unsigned long old = __blocked;
    if (set && (how < SIG_BLOCK || how > SIG_SETMASK))
        return __invalid();
    if (set) {
        unsigned long given = set->__bits[0] & ~UNCATCHABLE;
        __blocked = how == SIG_BLOCK ? old | given : how == SIG_UNBLOCK ? old & ~given : given;
    }
    if (before)
        *before = (sigset_t){{old}};
    return __deliver();
}

int sigpending(sigset_t *set) { return *set = (sigset_t){{__pending}}, 0; }
int sigemptyset(sigset_t *set) { return *set = (sigset_t){{0}}, 0; }
int sigfillset(sigset_t *set) { return *set = (sigset_t){{~RESERVED}}, 0; }

int sigaddset(sigset_t *set, int number) {
    return __is_signal(number) ? set->__bits[0] |= BIT(number), 0 : __invalid();
}

int sigdelset(sigset_t *set, int number) {
    return __is_signal(number) ? set->__bits[0] &= ~BIT(number), 0 : __invalid();
}

int sigismember(const sigset_t *set, int number) {
    return number > 0 && number < NSIG ? (set->__bits[0] & BIT(number)) != 0 : __invalid();
}

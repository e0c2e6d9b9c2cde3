//! What a program asks of its process: who it is, options, signals and locks, and what lockstep
//! lacks.

use super::call::{Answer, Call};
use super::io::MAX_DESCRIPTORS;
use super::table::{NO_HEADER, Part, absent, in_c, native};
use crate::vm::files::PAGE;
use crate::vm::outcome::{FaultKind, Halt};

pub const PROCESSES: &str = "access to processes";

/// Any would do, so long as every run has the same.
const PROCESS_ID: i64 = 4242;
pub const USER_ID: u32 = 1000;

pub const PARTS: &[Part] = &[
    Part {
        header: "bits/getopt.h",
        rows: &[in_c(
            "getopt.c",
            "int getopt(int argc, char *const *argv, const char *letters);
             char *optarg;
             int optind;
             int opterr;
             int optopt",
        )],
    },
    Part {
        header: "getopt.h",
        rows: &[in_c(
            "getopt.c",
            "int getopt_long(int argc, char *const *argv, const char *letters,
                 const struct option *options, int *index);
             int getopt_long_only(int argc, char *const *argv, const char *letters,
                 const struct option *options, int *index)",
        )],
    },
    Part {
        header: "signal.h",
        rows: &[in_c(
            "signal.c",
            "__sighandler_t signal(int number, __sighandler_t handler);
             int raise(int number);
             int kill(pid_t process, int number);
             int sigaction(int number, const struct sigaction *action, struct sigaction *before);
             int sigprocmask(int how, const sigset_t *set, sigset_t *before);
             int sigpending(sigset_t *out);
             int sigemptyset(sigset_t *out);
             int sigfillset(sigset_t *out);
             int sigaddset(sigset_t *out, int error);
             int sigdelset(sigset_t *out, int error);
             int sigismember(const sigset_t *out, int error)",
        )],
    },
    Part {
        header: "unistd.h",
        rows: &[
            native("pid_t getpid(void)", |_| Ok(PROCESS_ID.into())),
            native("int getpagesize(void)", |_| Ok((PAGE as i64).into())),
            native(
                "uid_t getuid(void); uid_t geteuid(void); gid_t getgid(void); gid_t getegid(void)",
                |_| Ok(i64::from(USER_ID).into()),
            ),
            native("long sysconf(int)", configuration),
            absent(
                PROCESSES,
                "pid_t fork(void);
                 int execv(const char *, char *const *);
                 int execvp(const char *, char *const *);
                 unsigned alarm(unsigned);
                 int pause(void);
                 void *sbrk(long)",
            ),
        ],
    },
    Part { header: "sys/stat.h", rows: &[absent(PROCESSES, "int mkfifo(const char *, mode_t)")] },
    Part {
        header: "pthread.h",
        rows: &[
            in_c(
                "threads.c",
                "int pthread_mutexattr_init(pthread_mutexattr_t *);
                 int pthread_mutexattr_destroy(pthread_mutexattr_t *);
                 int pthread_mutexattr_settype(pthread_mutexattr_t *, int);
                 int pthread_mutex_init(pthread_mutex_t *, const pthread_mutexattr_t *);
                 int pthread_mutex_destroy(pthread_mutex_t *);
                 int pthread_mutex_trylock(pthread_mutex_t *);
                 int pthread_mutex_lock(pthread_mutex_t *);
                 int pthread_mutex_unlock(pthread_mutex_t *);
                 int pthread_once(pthread_once_t *, __thread_action);
                 pthread_t pthread_self(void);
                 int pthread_equal(pthread_t, pthread_t);
                 int pthread_key_create(pthread_key_t *, __key_destructor);
                 int pthread_key_delete(pthread_key_t);
                 int pthread_setspecific(pthread_key_t, const void *);
                 void *pthread_getspecific(pthread_key_t)",
            ),
            absent(
                "threading",
                "int pthread_create(pthread_t *, const pthread_attr_t *, __thread_start, void *)",
            ),
        ],
    },
    Part {
        header: "err.h",
        rows: &[in_c(
            "complaints.c",
            "void warn(const char *, ...);
             void warnx(const char *, ...);
             void err(int, const char *, ...);
             void errx(int, const char *, ...);
             void vwarn(const char *, __builtin_va_list);
             void vwarnx(const char *, __builtin_va_list);
             void verr(int, const char *, __builtin_va_list);
             void verrx(int, const char *, __builtin_va_list)",
        )],
    },
    Part {
        header: "sys/resource.h",
        // No time passes, and nothing is counted.
        rows: &[native("int getrusage(int, struct rusage *)", |call| {
            const RUSAGE_BYTES: usize = 144;
            call.write(call.pointer(1), &[0; RUSAGE_BYTES]).map(Answer::from)
        })],
    },
    Part {
        header: "dlfcn.h",
        rows: &[absent(
            "loading a library",
            "void *dlopen(const char *, int);
             void *dlsym(void *, const char *);
             int dlclose(void *);
             char *dlerror(void)",
        )],
    },
    // For the part of the library that is in C.
    Part {
        header: NO_HEADER,
        rows: &[
            native("void __die_of_signal(int)", |call| {
                Err(Halt::Fault(
                    FaultKind::Abort,
                    format!("signal {} ends the program", call.int(0)),
                ))
            }),
            native("char *__set_locale(int, const char *)", super::locale::set_locale),
            native("void __lack(const char *)", lack),
            native("int __call_depth(void)", |call| Ok(i64::from(call.state.stack.depth).into())),
        ],
    },
];

fn configuration(call: &mut Call<'_>) -> Result<Answer, Halt> {
    const CLOCK_TICKS: i64 = 2;
    const OPEN_MAX: i64 = 4;
    const PAGE_SIZE: i64 = 30;
    const PROCESSORS: std::ops::RangeInclusive<i64> = 83..=84;
    Ok(match call.int(0) {
        CLOCK_TICKS => 100,
        OPEN_MAX => MAX_DESCRIPTORS,
        PAGE_SIZE => PAGE as usize,
        name if PROCESSORS.contains(&name) => 1,
        name => return Err(Halt::unsupported(format_args!("value {name} of `sysconf`"))),
    }
    .into())
}

fn lack(call: &mut Call<'_>) -> Result<Answer, Halt> {
    Err(Halt::unsupported(String::from_utf8_lossy(&call.string(0)?)))
}

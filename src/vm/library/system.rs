//! What a program asks of its process: options and signals, and what lockstep lacks.

use super::call::{Answer, Call};
use super::table::{NO_HEADER, Part, absent, in_c, native};
use crate::vm::outcome::{FaultKind, Halt};

pub const FILES: &str = "access to files";
pub const PROCESSES: &str = "access to processes";

/// Any would do, so long as every run has the same.
const PROCESS_ID: i64 = 4242;
const PAGE_SIZE: i64 = 4096;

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
            native("int getpagesize(void)", |_| Ok(PAGE_SIZE.into())),
            absent(
                FILES,
                "int close(int);
                 off_t lseek(int, off_t, int);
                 int unlink(const char *);
                 int access(const char *, int);
                 int dup(int);
                 int dup2(int, int);
                 int pipe(int *);
                 int ftruncate(int, off_t);
                 int fsync(int);
                 int rmdir(const char *);
                 int chdir(const char *);
                 char *getcwd(char *, size_t);
                 ssize_t pread(int, void *, size_t, off_t);
                 ssize_t pwrite(int, const void *, size_t, off_t)",
            ),
            absent(
                PROCESSES,
                "pid_t fork(void);
                 int execv(const char *, char *const *);
                 int execvp(const char *, char *const *);
                 unsigned alarm(unsigned);
                 int pause(void);
                 long sysconf(int);
                 void *sbrk(long)",
            ),
        ],
    },
    Part {
        header: "fcntl.h",
        rows: &[absent(
            FILES,
            "int open(const char *, int, ...);
             int creat(const char *, mode_t);
             int fcntl(int, int, ...)",
        )],
    },
    Part {
        header: "sys/stat.h",
        rows: &[absent(
            FILES,
            "int stat(const char *, struct stat *);
             int lstat(const char *, struct stat *);
             int fstat(int, struct stat *);
             int mkdir(const char *, mode_t);
             int chmod(const char *, mode_t);
             mode_t umask(mode_t)",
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
            native("void __lack(const char *)", lack),
            native("int __call_depth(void)", |call| Ok(i64::from(call.state.stack.depth).into())),
        ],
    },
];

fn lack(call: &mut Call<'_>) -> Result<Answer, Halt> {
    Err(Halt::unsupported(String::from_utf8_lossy(&call.string(0)?)))
}

//! A run is the same with native code, without it, and where the system allows none.

use crate::support::{Folder, files_in};

/// Starts a command that can make no memory executable.
const WITHOUT_EXECUTABLE_MEMORY: &str = "#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>
int main(int count, char **words) {
  struct sock_filter steps[] = {
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mprotect, 0, 3),
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[2])),
    BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, PROT_EXEC, 0, 1),
    BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EACCES),
    BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  struct sock_fprog filter = {sizeof steps / sizeof *steps, steps};
  if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter)) return 99;
  return execvp(words[1], words + 1);
}";

#[test]
fn each_feature_runs_the_same_with_everything_compiled() {
    let folder = Folder::new();
    for file in files_in("tests/c", ".c") {
        folder.write("program.c", std::fs::read(&file).unwrap());
        let native = folder.run("LOCKSTEP_JIT=always lockstep run program.c --json").json();
        assert_eq!(native, folder.run("lockstep run program.c --no-jit --json").json(), "{file:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_system_that_refuses_executable_memory_gets_the_interpreter() {
    let folder = Folder::new();
    folder.write("strict.c", WITHOUT_EXECUTABLE_MEMORY);
    folder.write("sum.c", "long f(int n) { long sum = 0; while (n) sum += n--; return sum; }");
    let ran =
        folder.run("gcc strict.c -o strict && ./strict lockstep run sum.c --input 1000000 --json");
    assert_eq!(ran.json()["programs"][0]["return"], 500_000_500_000_u64, "{}", ran.text);
}

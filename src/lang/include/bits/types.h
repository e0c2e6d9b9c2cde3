typedef long ssize_t, off_t;
typedef int pid_t;
typedef unsigned uid_t, gid_t, mode_t;
typedef unsigned long dev_t, ino_t, nlink_t;

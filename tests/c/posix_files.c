/* Descriptors, names, folders and mappings. It leaves nothing behind. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <unistd.h>
#include <utime.h>

#define SHOW(call) (errno = 0, show(#call, (long)(call)))

static void show(const char *call, long result) { printf("%s = %ld, %d\n", call, result, result < 0 ? errno : 0); }

static void descriptors(void) {
    char text[16] = "", tail[4] = "";
    struct stat status;
    struct flock lock = {.l_type = F_WRLCK};
    umask(027);
    SHOW(umask(027));
    int file = open("data", O_RDWR | O_CREAT | O_EXCL, 0666);
    SHOW(writev(file, (struct iovec[]){{"abc", 3}, {"def", 3}}, 2));
    SHOW(pwrite(file, "Z", 1, 9000));
    SHOW(lseek(file, 0, SEEK_CUR));
    SHOW(pread(file, text, 9, 8996) * 1000 + text[0] + text[4]);
    SHOW(ftruncate(file, 4) + truncate("data", 8) + fsync(file) + fdatasync(file));
    SHOW(lseek(file, 0, SEEK_SET));
    SHOW(readv(file, (struct iovec[]){{text, 5}, {tail, 3}}, 2));
    SHOW(fstat(file, &status));
    printf("%s %o %ld %d\n", text, status.st_mode, (long)status.st_size, status.st_uid == geteuid());
    SHOW(getuid() == geteuid() && getgid() == getegid());
    SHOW(fchmod(file, 0600) + chmod("data", 0700) + access("data", R_OK | X_OK));
    SHOW(fcntl(file, F_SETFD, FD_CLOEXEC) + fcntl(file, F_GETFD));
    SHOW(fcntl(file, F_SETFL, O_APPEND) + fcntl(file, F_GETFL));
    SHOW(fcntl(file, F_SETLK, &lock) + fcntl(file, F_GETLK, &lock) + lock.l_type);
    SHOW(fcntl(file, F_DUPFD, 40));
    SHOW(close(40) + close(file));
    SHOW(read(file, text, 1));
    SHOW(close(creat("empty", 0644)));

    file = open("data", O_RDONLY);
    char *mapped = mmap(NULL, 8, PROT_READ, MAP_PRIVATE, file, 0);
    char *fresh = mmap(NULL, 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    fresh[sysconf(_SC_PAGESIZE) - 1] = 1;
    SHOW(mmap(NULL, 0, PROT_READ, MAP_PRIVATE, file, 0));
    SHOW(madvise(mapped, 8, MADV_SEQUENTIAL) + mapped[3] + mapped[100] + fresh[0]);
    SHOW(munmap(mapped, 8) + munmap(fresh, 1) + close(file));
}

static int is_visible(const struct dirent *entry) { return entry->d_name[0] != '.'; }

static void folders(void) {
    char here[4096], target[16] = "";
    struct stat status;
    struct dirent **names;
    SHOW(mkdir("inner", 0777) + link("data", "inner/again") + symlink("../inner/again", "inner/way"));
    SHOW(readlink("inner/way", target, sizeof target));
    SHOW(lstat("inner/way", &status) + S_ISLNK(status.st_mode));
    SHOW(stat("inner/way", &status) + status.st_nlink);
    SHOW(getcwd(here, 1) ? 0 : -1);
    puts(realpath("inner/./way", NULL) + strlen(getcwd(here, sizeof here)));
    SHOW(rename("empty", "inner/empty"));
    for (int count = scandir("inner", &names, is_visible, alphasort), i = 0; i < count; i++)
        printf("%s %d\n", names[i]->d_name, alphasort((void *)&names[i], (void *)&names[0]) > 0);
    SHOW(opendir("data") ? 0 : -1);
    SHOW(rmdir("inner"));
    SHOW(chdir("inner"));
    DIR *folder = fdopendir(open(".", O_RDONLY));
    int count = 0;
    while (readdir(folder))
        count++;
    rewinddir(folder);
    for (struct dirent *entry; (entry = readdir(folder));)
        count += is_visible(entry) && unlink(entry->d_name) == 0 ? 10 : 0;
    SHOW(count + (dirfd(folder) > 2) + closedir(folder));
    SHOW(chdir("..") + rmdir("inner") + unlink("data"));
}

static void times_and_owners(void) {
    struct stat status;
    int here = open(".", O_RDONLY);
    SHOW(mkdirat(here, "sub", 0777));
    int sub = openat(here, "sub", O_RDONLY), file = openat(sub, "dated", O_WRONLY | O_CREAT, 0600);
    SHOW(utime("sub/dated", &(struct utimbuf){1, 2}) + fstat(file, &status) + status.st_mtime);
    SHOW(utimes("sub/dated", (struct timeval[]){{3, 4}, {5, 6}}));
    SHOW(futimens(file, (struct timespec[]){{7, 8}, {9, UTIME_OMIT}}));
    SHOW(utimensat(sub, "dated", (struct timespec[]){{0, -1}, {0, 0}}, 0));
    SHOW(fstatat(sub, "dated", &status, AT_SYMLINK_NOFOLLOW));
    printf("%ld %ld %ld\n", status.st_atime, status.st_mtime, status.st_mtim.tv_nsec);
    SHOW(chown("sub/dated", getuid(), -1) + fchown(file, -1, getgid()));
    SHOW(fchdir(sub) + access("dated", F_OK) + fchdir(here));
    SHOW(openat(file, "x", O_RDONLY));
    SHOW(unlinkat(sub, "dated", 0) + unlinkat(AT_FDCWD, "sub", AT_REMOVEDIR));
}

static void pipes_and_entropy(void) {
    int ends[2];
    char text[8] = "", first[16], second[16];
    struct stat status;
    SHOW(pipe(ends) + write(ends[1], "through", 7));
    SHOW(lseek(ends[0], 0, SEEK_SET));
    SHOW(fstat(ends[0], &status) + S_ISFIFO(status.st_mode));
    SHOW(read(ends[1], text, 1));
    SHOW(read(ends[0], text, 4) + close(ends[1]));
    SHOW(read(ends[0], text, 7));
    SHOW(read(ends[0], text, 7) + text[0]);
    arc4random_buf(first, sizeof first);
    SHOW(getrandom(second, sizeof second, 0) + (memcmp(first, second, sizeof first) != 0));
    SHOW(getentropy(first, sizeof first) + (arc4random() != arc4random()) + (arc4random_uniform(3) < 3));
}

int main(void) {
    mkdir("scratch", 0777);
    chdir("scratch");
    descriptors();
    folders();
    times_and_owners();
    pipes_and_entropy();
    SHOW(chdir("..") + rmdir("scratch"));
}

/* Thousands of calls on a few names and streams. Each result and each errno has to be Linux's. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define PICK(array) array[rand() % (sizeof array / sizeof *array)]

static char bytes[20000];

static unsigned digest(const char *text, long size) {
    unsigned sum = 0;
    for (long i = 0; i < size; i += 1 + i / 64)
        sum = sum * 31 + text[i];
    return sum;
}

static void clear(const char *path) {
    struct dirent **names;
    if (remove(path) == 0 || chdir(path) != 0)
        return;
    for (int count = scandir(".", &names, NULL, alphasort), i = 0; i < count; i++)
        if (names[i]->d_name[0] != '.')
            clear(names[i]->d_name);
    chdir("..");
    rmdir(path);
}

static void call_on_names(void) {
    static const char *paths[] = {"a", "b", "c", "a/b", "a/c", "b/a", "a/", "b/.", "a/../c", "a/b/c", ""};
    static const int ways[] = {O_RDONLY, O_WRONLY, O_RDWR | O_CREAT, O_WRONLY | O_CREAT | O_EXCL,
        O_RDWR | O_TRUNC, O_RDONLY | O_DIRECTORY, O_RDONLY | O_NOFOLLOW};
    const char *path = PICK(paths), *other = PICK(paths);
    int call = rand() % 11, way = PICK(ways), result;
    struct stat status = {0};
    switch (call) {
    case 0: result = mkdir(path, 0777); break;
    case 1: result = rmdir(path); break;
    case 2: result = unlink(path); break;
    case 3: result = remove(path); break;
    case 4: result = rename(path, other); break;
    case 5: result = link(path, other); break;
    case 6: result = strstr(path, "..") || !strcmp(path, "a/") ? 0 : symlink(path, other); break;
    case 7: result = stat(path, &status); break;
    case 8: result = lstat(path, &status); break;
    default: result = open(path, way, 0644), result = result < 0 ? -1 : close(result);
    }
    printf("%d %s %s %o: %d %o\n", call, path, other, way, result < 0 ? errno : 0, status.st_mode & S_IFMT);
}

static void calls_on_a_stream(void) {
    static const char *modes[] = {"w+", "r+", "a+", "w", "a", "r"};
    static const int sizes[] = {1, 2, 7, 100, 4095, 4096, 4097, 9000};
    const char *mode = PICK(modes);
    FILE *file = fopen("file", mode);
    int was_reading = 0;
    for (int step = 0; file && step < 30; step++) {
        int call = rand() % 6, size = PICK(sizes), is_reading = call < 3;
        long result = 0;
        /* C wants a seek between reading and writing. */
        if (is_reading != was_reading)
            fseek(file, 0, SEEK_CUR);
        was_reading = is_reading;
        switch (call) {
        case 0: result = fread(bytes + 10000, 1, size, file), result += digest(bytes + 10000, result); break;
        case 1: result = fgets(bytes + 10000, size + 1, file) ? strlen(bytes + 10000) : -1; break;
        case 2: result = ungetc(getc(file), file); break;
        case 3: result = fwrite(bytes + rand() % 1000, 1, size, file); break;
        case 4: result = fprintf(file, "%d\n", size) > 0; break;
        default: result = fseek(file, rand() % 9000 - 3000, rand() % 3);
        }
        printf("%s %d %d: %ld %ld %d %d\n", mode, call, size, result, ftell(file), feof(file), ferror(file));
    }
    if (file)
        fclose(file);
}

int main(void) {
    for (int i = 0; i < 10000; i++)
        bytes[i] = rand() % 50 ? 'a' + i % 26 : '\n';
    for (int round = 0; round < 100; round++) {
        mkdir("playground", 0777);
        chdir("playground");
        for (int call = 0; call < 60; call++)
            call_on_names();
        for (int stream = 0; stream < 3; stream++)
            calls_on_a_stream();
        chdir("..");
        clear("playground");
    }
}

/* Streams on files, temporary files, and streams in memory. It leaves nothing behind. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <wchar.h>

#define SHOW(call) (errno = 0, show(#call, (long)(call)))

static void show(const char *call, long result) { printf("%s = %ld, %d\n", call, result, result < 0 ? errno : 0); }

static long size_of(const char *path) {
    struct stat status;
    return stat(path, &status) ? -1 : status.st_size;
}

static void modes(void) {
    char line[32] = "";
    SHOW(fopen("a.txt", "r") ? 0 : -1);
    SHOW(fopen("a.txt", "q") ? 0 : -1);
    FILE *file = fopen("a.txt", "w");
    SHOW(fprintf(file, "%d apples\nand %s\n", 12, "pears"));
    SHOW(fgetc(file));
    SHOW(ferror(file));
    SHOW(fileno(file) > 2);
    SHOW(fclose(file));
    SHOW(fopen("a.txt", "wx") ? 0 : -1);

    int count;
    fpos_t place;
    file = fopen("a.txt", "r");
    SHOW(fscanf(file, "%d %s", &count, line));
    SHOW(fputs("no", file));
    SHOW(fgetpos(file, &place));
    SHOW(ungetc('!', file));
    SHOW(ftell(file));
    SHOW(fread(line, 1, 31, file));
    SHOW(feof(file));
    SHOW(fsetpos(file, &place));
    SHOW(feof(file) + ftello(file));
    SHOW(fseek(file, -100, SEEK_CUR));
    SHOW(fseeko(file, -6, SEEK_END));
    printf("%d %s", count, fgets(line, sizeof line, file));
    rewind(file);
    SHOW(ferror(file));

    SHOW(freopen("a.txt", "a+", file) == file);
    SHOW(getc(file));
    SHOW(fseek(file, 0, SEEK_SET));
    SHOW(fputs("more", file));
    SHOW(ftell(file));
    SHOW(freopen(NULL, "w", file) == file);
    SHOW(size_of("a.txt"));
    SHOW(fwprintf(file, L"%d wide", 3));
    fclose(file);
    SHOW(size_of("a.txt"));
    SHOW(remove("a.txt"));
}

static void buffering(void) {
    static char block[10000], own[256], standard[BUFSIZ];
    FILE *file = fopen("b.txt", "w");
    fputs("held", file);
    SHOW(size_of("b.txt"));
    fwrite(block, 1, sizeof block, file);
    SHOW(size_of("b.txt"));
    SHOW(fflush(NULL));
    SHOW(size_of("b.txt"));
    fclose(file);
    for (int way = 0; way < 5; way++) {
        file = fopen("b.txt", "w");
        way == 0 ? setbuf(file, NULL) : way == 1 ? setlinebuf(file) : way == 2 ? setbuffer(file, own, sizeof own)
            : way == 3 ? setbuf(file, standard) : (void)setvbuf(file, NULL, _IOLBF, 0);
        fputs("one\ntwo", file);
        SHOW(size_of("b.txt"));
        fclose(file);
    }
    unlink("b.txt");
}

static void redirection(void) {
    char line[32] = "";
    fflush(stdout);
    int kept = dup(1);
    FILE *file = tmpfile();
    dup2(fileno(file), 1);
    printf("caught");
    fflush(stdout);
    dup2(kept, 1);
    close(kept);
    rewind(file);
    printf("[%s]\n", fgets(line, sizeof line, file));
    fclose(file);
    SHOW(fseek(stdin, 0, SEEK_END));
    SHOW(ftell(stdin));
    SHOW(fputc('x', stdin));
    file = fopen("/dev/null", "r+");
    SHOW(fputs("gone", file) >= 0);
    SHOW(fflush(file) + getc(file) + 1);
    fclose(file);
}

static void temporary(void) {
    char first[] = "fileXXXXXX", second[] = "fileXXXXXX.c", third[] = "fileXXXXXX", folder[] = "dirXXXXXX";
    char bad[] = "XXXXX", only_named[] = "nameXXXXXX", name[L_tmpnam];
    SHOW(mkstemp(bad));
    FILE *file = fdopen(mkstemp(first), "w+");
    SHOW(close(mkstemps(second, 2)) + close(mkostemp(third, O_APPEND)));
    SHOW(strcmp(first, third) != 0);
    SHOW(mkdtemp(folder) == folder);
    SHOW(size_of(mktemp(only_named)));
    SHOW(strcmp(tmpnam(name), tmpnam(NULL)) != 0);
    SHOW(strncmp(tempnam("/tmp", "prefixed"), "/tmp/prefi", 10));
    SHOW(remove(first) + remove(second) + remove(third) + remove(folder));
    fputs("nameless", file);
    rewind(file);
    SHOW(getc(file));
    fclose(file);
}

static void in_memory(void) {
    char area[12] = "12 34", *grown;
    int a, b;
    size_t size;
    FILE *file = fmemopen(area, strlen(area), "r");
    SHOW(fscanf(file, "%d %d", &a, &b) * 100 + feof(file));
    SHOW(fileno(file));
    SHOW(fseek(file, 6, SEEK_SET));
    fclose(file);
    file = fmemopen(area, sizeof area, "a");
    fprintf(file, " %d", a + b);
    fclose(file);
    file = open_memstream(&grown, &size);
    for (int i = 0; i < 3000; i++)
        fprintf(file, "%s,", area);
    fflush(file);
    printf("%zu %zu %s\n", size, strlen(grown), grown + size - 12);
    fclose(file);
    free(grown);
}

int main(void) {
    modes();
    buffering();
    redirection();
    temporary();
    in_memory();
}

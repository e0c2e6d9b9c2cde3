#include <features.h>
#include <bits/size.h>
#include <bits/file.h>
#include <bits/seek.h>
#define BUFSIZ 8192
#define EOF (-1)
#define FILENAME_MAX 4096
#define FOPEN_MAX 16
#define L_ctermid 9
#define L_tmpnam 20
#define TMP_MAX 238328
#define _IOFBF 0
#define _IOLBF 1
#define _IONBF 2
#define P_tmpdir "/tmp"
#define stdin stdin
#define stdout stdout
#define stderr stderr
typedef long ssize_t, off_t;
typedef __builtin_va_list va_list;
typedef struct { long __position, __state; } fpos_t;

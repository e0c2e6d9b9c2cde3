#include <features.h>
#include <bits/size.h>
#include <bits/file.h>
#include <bits/state.h>
#define WEOF 0xffffffffu
#define WCHAR_MIN __WCHAR_MIN__
#define WCHAR_MAX __WCHAR_MAX__
typedef int wchar_t;
typedef unsigned wint_t;
struct tm;

#include <features.h>
/* It has glibc's size, and no members for the debugger to show or to compare. */
#define __five_words long : 64, : 64, : 64, : 64, : 64;
typedef struct __attribute__((aligned(8))) __jmp_buf_tag {
    __five_words __five_words __five_words __five_words __five_words
} jmp_buf[1], sigjmp_buf[1];
#undef __five_words
#define setjmp(buffer) _setjmp(buffer)
#define sigsetjmp(buffer, keeps_signals) __sigsetjmp(buffer, keeps_signals)

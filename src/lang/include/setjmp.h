#include <features.h>
typedef struct __jmp_buf_tag { long : 64, : 64; long __unused[23]; } jmp_buf[1], sigjmp_buf[1];
#define setjmp(buffer) _setjmp(buffer)
#define sigsetjmp(buffer, keeps_signals) __sigsetjmp(buffer, keeps_signals)

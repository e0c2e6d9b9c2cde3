/* gcc's other spellings of keywords. */
#define __extension__
#define __restrict restrict
#define __restrict__ restrict
#define __inline inline
#define __inline__ inline
#define __const const
#define __const__ const
#define __volatile volatile
#define __volatile__ volatile
#define __signed signed
#define __signed__ signed
#define __thread _Thread_local
#define __typeof typeof
#define __typeof__ typeof
#define __alignof _Alignof
#define __alignof__ _Alignof
#define __asm asm
#define __asm__ asm
#define __attribute __attribute__
#define __complex _Complex
#define __complex__ _Complex
#define __real __real__
#define __imag __imag__
#define __int128__ __int128

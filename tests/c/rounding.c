/* The floating-point environment. */
#include <fenv.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define FLAGS(statement) (feclearexcept(FE_ALL_EXCEPT), statement, printf("%s: %x\n", #statement, fetestexcept(FE_ALL_EXCEPT)))

int main(void) {
    volatile double zero = 0, one = 1, three = 3, large = DBL_MAX, small = DBL_MIN, d;
    volatile long double wide = 3;
    volatile long odd = 9007199254740993;
    volatile float f;
    volatile int i;
    int directions[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO, FE_TONEAREST};
    for (int index = 0; index < 4; index++) {
        fesetround(directions[index]);
        printf("%a %a %La %a %a %a\n", one / three, -one / three, one / wide, (float)(one / three), (double)odd, one - one);
        printf("%.3f %.3e %.0f %.2f %.1a %g\n", one / three, -one / three, one / 2, one / 100000, one / three, 1e-7 / three);
        printf("%g %g %ld %a %a %g\n", rint(2.5 * one), nearbyint(-0.5 * one), lrint(one / three), strtod("0.1", NULL),
               fma(one / three, three, small), floor(three / 2));
        FLAGS(d = large * three);
    }
    FLAGS(d = one + three);
    FLAGS(d = one / three);
    FLAGS(d = one / zero);
    FLAGS(d = zero / zero);
    FLAGS(i = d < one);
    FLAGS(i = d == one);
    FLAGS(i = isless(d, one));
    FLAGS(i = isnan(d) + isinf(d) + isfinite(d) + fpclassify(d));
    FLAGS(d = small / three);
    FLAGS(f = large);
    FLAGS(i = large);
    FLAGS(i = three / 2);
    FLAGS(d = sqrt(-one));
    FLAGS(d = sqrt(three));
    FLAGS(d = sqrt(three + one));
    FLAGS(d = log(zero));
    FLAGS(d = exp(large));
    FLAGS(d = exp(-1000 * one));
    FLAGS(d = pow(zero, -one));

    fenv_t saved;
    fesetround(FE_UPWARD);
    feholdexcept(&saved);
    fesetround(FE_DOWNWARD);
    d = one / three;
    feupdateenv(&saved);
    printf("%x %x ", fegetround(), fetestexcept(FE_ALL_EXCEPT));
    fesetenv(FE_DFL_ENV);
    printf("%x %x\n", fegetround(), fetestexcept(FE_ALL_EXCEPT));
}

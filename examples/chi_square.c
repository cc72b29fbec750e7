/* The tails of a chi-square with one degree of freedom, over the line protocol.
 *
 *   cc examples/chi_square.c -o chi_square -lm
 *   precisecoga hunt --program ./chi_square --functions cdf,sf --df 1 --rtol 1e-11
 */
#include <math.h>
#include <stdio.h>
#include <string.h>

int main(void) {
    char function[16];
    double x, df;
    puts("function x df");
    while (fflush(stdout) == 0 && scanf("%15s %lf %lf", function, &x, &df) == 3) {
        double root = sqrt(fmax(x, 0)) / sqrt(2);
        if (df != 1) puts("skip one degree of freedom only");
        else if (!strcmp(function, "cdf")) printf("%.17g\n", erf(root));
        else if (!strcmp(function, "sf")) printf("%.17g\n", erfc(root));
        else puts("skip tails only");
    }
}

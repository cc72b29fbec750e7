/* GSL's gamma distribution, as a program to audit and to hunt in.
 *
 *   cc examples/gsl.c -o gsl_gamma -lgsl -lgslcblas -lm
 *   precisecoga hunt --program ./gsl_gamma --functions pdf,cdf,sf,ppf,isf --rtol 1e-9
 */
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_randist.h>
#include <stdio.h>
#include <string.h>

static const char *fault;

/* GSL's default handler aborts. Ours makes the fault a flag on the value. */
static void note(const char *reason, const char *file, int line, int code) {
    (void)file, (void)line, (void)code;
    fault = reason;
}

int main(void) {
    char function[16];
    double x, shape, scale;
    gsl_set_error_handler(note);
    puts("function x shape scale");
    while (fflush(stdout) == 0 && scanf("%15s %lf %lf %lf", function, &x, &shape, &scale) == 4) {
        double (*f)(double, double, double) = NULL;
        if (!strcmp(function, "pdf")) f = gsl_ran_gamma_pdf;
        if (!strcmp(function, "cdf")) f = gsl_cdf_gamma_P;
        if (!strcmp(function, "sf")) f = gsl_cdf_gamma_Q;
        if (!strcmp(function, "ppf")) f = gsl_cdf_gamma_Pinv;
        if (!strcmp(function, "isf")) f = gsl_cdf_gamma_Qinv;
        if (!f) {
            puts("skip GSL has no such function");
            continue;
        }
        fault = "";
        double value = f(x, shape, scale);
        printf("%.17g %s\n", value, fault);
    }
}

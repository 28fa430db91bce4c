/* Systematic sampling with drand48, written with no thought of odrs:
 *   cc -o systematic systematic.c
 *   odrs check --spec systematic --command ./systematic
 */
#include "odrs.h"

static void systematic(const double *x, int n, int *counts) {
    double next = drand48(), sum = 0;
    for (int i = 0; i < n; i++) {
        for (sum += x[i]; next < sum; next += 1) counts[i]++;
    }
}

int main(void) { odrs_serve(systematic); }

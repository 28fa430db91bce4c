/* The odrs protocol, version 1, for C99 and the level-set specs. Include it in one file. */
#ifndef ODRS_H
#define ODRS_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ODRS_MAX_ELEMENTS = 4096 };

/* The text after `mark` in the next line. The program ends when the input does. */
static inline char *odrs_receive(char mark) {
    static char line[32 * ODRS_MAX_ELEMENTS];
    fflush(stdout);
    if (!fgets(line, sizeof line, stdin)) exit(0);
    char *found = strrchr(line, mark);
    if (!found || !strchr(line, '\n')) {
        fputs("odrs.h: a line is too long, or is not for a level-set spec\n", stderr);
        exit(2);
    }
    return found + 1;
}

/* 1 with probability p. */
static inline int odrs_coin(double p) {
    printf("{\"type\":\"coin\",\"p\":%.17g}\n", p);
    return atoi(odrs_receive(':'));
}

/* An index, in proportion to the weights. */
static inline int odrs_pick(const double *weights, int n) {
    printf("{\"type\":\"pick\",\"weights\":[");
    for (int i = 0; i < n; i++) printf("%s%.17g", i ? "," : "", weights[i]);
    puts("]}");
    return atoi(odrs_receive(':'));
}

/* The sampler sets counts[i], which starts at 0, for each element: use --returns indicators. */
static inline void odrs_serve(void (*sampler)(const double *x, int n, int *counts)) {
    static double x[ODRS_MAX_ELEMENTS];
    static int counts[ODRS_MAX_ELEMENTS];
    odrs_receive('{');
    puts("{\"type\":\"ready\",\"protocol\":1}");
    for (;;) {
        char *rest = odrs_receive('[');
        int n = 0;
        do {
            counts[n] = 0;
            x[n++] = strtod(rest, &rest);
        } while (*rest++ == ',' && n < ODRS_MAX_ELEMENTS);
        sampler(x, n, counts);
        printf("{\"type\":\"result\",\"value\":[");
        for (int i = 0; i < n; i++) printf("%s%d", i ? "," : "", counts[i]);
        puts("]}");
    }
}

#endif

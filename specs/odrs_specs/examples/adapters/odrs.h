/* The odrs protocol, version 2, for C99 and C++11, with gcc or clang.
 *
 * It defines drand48, lrand48, rand and random, so code that is linked with it draws odrs's uniforms
 * unmodified. Define ODRS_KEEP_LIBC first to leave those alone, and call odrs_uniform yourself.
 */
#ifndef ODRS_H
#define ODRS_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef __cplusplus
#include <exception>
#include <memory>
#endif

enum { ODRS_MAX_ELEMENTS = 4096 }; /* for a program's own arrays; the adapter has no such limit */

/* x is a table, row by row: one row for a vector, and a row for each arrival of a matching. */
typedef struct {
    int rows, columns;
    const double *x;
    const double *capacities, *online_capacities; /* of a matching's columns and rows */
} odrs_instance;

typedef struct {
    const double *script;
    long given, used;
    int asking, seeded, coarse;
    uint64_t steps;
    char error[200];
} odrs_state_t;
__attribute__((weak)) odrs_state_t odrs_state;

/* The next line, which lasts until the next one. The program ends when the input does. */
static inline char *odrs_line(void) {
    static char *line;
    static size_t size;
    size_t length = 0;
    fflush(stdout);
    do {
        if (size - length < 2 && !(line = (char *)realloc(line, size = 2 * size + 4096))) exit(2);
        if (!fgets(line + length, (int)(size - length), stdin)) exit(0);
        length += strlen(line + length);
    } while (line[length - 1] != '\n');
    return line;
}

/* The number under a key, which is given with its quotes. */
static inline long odrs_number(const char *line, const char *key) {
    const char *found = strstr(line, key);
    return found ? atol(found + strlen(key) + 1) : 0;
}

/* The n numbers of the list under a key, in memory that takes the place of `old`. */
static inline double *odrs_numbers(char *line, const char *key, long n, const double *old) {
    double *numbers = (double *)realloc((void *)old, (size_t)(n + 1) * sizeof(double));
    char *rest = strstr(line, key);
    if (!numbers) exit(2);
    if (rest) rest = strchr(rest, '[');
    for (long i = 0; i < n; i++) numbers[i] = rest ? strtod(rest + 1, &rest) : 1;
    return numbers;
}

/* A number in [0, 1). Past the script it comes from SplitMix64, so that runs repeat. */
static inline double odrs_uniform(void) {
    if (odrs_state.used++ < odrs_state.given) return odrs_state.script[odrs_state.used - 1];
    uint64_t z = ++odrs_state.steps * 0x9e3779b97f4a7c15u;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
    z = (z ^ z >> 27) * 0x94d049bb133111ebu;
    return (double)((z ^ z >> 31) >> 11) / 9007199254740992.0;
}

/* 1 with probability p. Code that uses only this and odrs_pick is followed exactly. */
static inline int odrs_coin(double p) {
    if (!odrs_state.asking) return odrs_uniform() < p;
    printf("\n{\"type\":\"coin\",\"p\":%.17g}\n", p);
    return (int)odrs_number(odrs_line(), "\"value\"");
}

/* An index, in proportion to the weights. */
static inline int odrs_pick(const double *weights, int n) {
    if (!odrs_state.asking) {
        double left = 0;
        int last = 0;
        for (int i = 0; i < n; i++) left += weights[i];
        left *= odrs_uniform();
        for (int i = 0; i < n && left >= 0; i++) {
            if (weights[i] > 0) left -= weights[last = i];
        }
        return last;
    }
    printf("\n{\"type\":\"pick\",\"weights\":[");
    for (int i = 0; i < n; i++) printf("%s%.17g", i ? "," : "", weights[i]);
    puts("]}");
    return (int)odrs_number(odrs_line(), "\"value\"");
}

/* Makes this call end in an error, which --refuses can name. A C++ exception does the same. */
static inline void odrs_error(const char *message) {
    snprintf(odrs_state.error, sizeof odrs_state.error, "%s", *message ? message : "error");
    for (char *c = odrs_state.error; *c; c++) {
        if (*c == '"' || *c == '\\' || (unsigned char)*c < ' ') *c = ' ';
    }
}

/* One call and its answer. `each` is the length of the script, or -1 on our own generator. */
static inline void odrs_call(void (*rounder)(const odrs_instance *, int *), odrs_instance instance,
                             const double *script, long each) {
    size_t n = (size_t)instance.rows * (size_t)instance.columns;
    int *counts = (int *)calloc(n + 1, sizeof(int));
    double *x = (double *)malloc((n + 1) * sizeof(double)); /* a copy, in case it is edited */
    if (!counts || !x) exit(2);
    instance.x = (const double *)memcpy(x, instance.x, n * sizeof(double));
    odrs_state.script = script;
    odrs_state.given = each;
    odrs_state.used = odrs_state.seeded = odrs_state.error[0] = 0;
#if defined(__cplusplus) && defined(__cpp_exceptions)
    try {
        rounder(&instance, counts);
    } catch (const std::exception &error) {
        odrs_error(error.what());
    }
#else
    rounder(&instance, counts);
#endif
    if (each >= 0 && (odrs_state.seeded || (odrs_state.asking && odrs_state.used))) {
        const char *what = odrs_state.seeded ? "seeds" : "draws from";
        printf("\n{\"type\":\"escape\",\"message\":\"it %s a generator inside the call\"}\n", what);
    } else if (each >= 0 && odrs_state.used > each) {
        puts("\n{\"type\":\"more\"}");
    } else if (odrs_state.error[0]) {
        printf("\n{\"type\":\"error\",\"used\":%ld,", odrs_state.used);
        printf("\"message\":\"%s\"}\n", odrs_state.error);
    } else {
        printf("\n{\"type\":\"result\",\"used\":%ld,\"value\":[", odrs_state.used);
        for (size_t i = 0; i < n; i++) printf("%s%d", i ? "," : "", counts[i]);
        puts("]}");
    }
    fflush(stdout);
    free(counts);
    free(x);
}

/* For any spec. `rounder` sets a count, which starts at 0, for each cell of x. With `capacities`, it
 * is also given matchings in which those are over 1. */
static inline void odrs_serve_table(void (*rounder)(const odrs_instance *, int *counts),
                                    int capacities) {
    odrs_instance instance = {0, 0, NULL, NULL, NULL};
    const char *takes = capacities ? "true" : "false";
    double *uniforms = NULL;
    odrs_line();
    printf("\n{\"type\":\"ready\",\"protocol\":2,\"bits\":53,\"dense\":true,\"returns\":"
           "\"indicators\",\"capacities\":%s,\"online_capacities\":%s}\n", takes, takes);
    for (;;) {
        char *line = odrs_line();
        long calls = odrs_number(line, "\"calls\""), each = odrs_number(line, "\"each\"");
        if ((odrs_state.asking = strstr(line, "\"run\"") != NULL)) {
            odrs_call(rounder, instance, NULL, 0);
        } else if (strstr(line, "\"instance\"")) {
            int rows = instance.rows = (int)odrs_number(line, "\"rows\"");
            int columns = instance.columns = (int)odrs_number(line, "\"columns\"");
            instance.x = odrs_numbers(line, "\"x\"", (long)rows * columns, instance.x);
            instance.capacities = odrs_numbers(line, "\"capacities\"", columns, instance.capacities);
            instance.online_capacities =
                odrs_numbers(line, "\"online_capacities\"", rows, instance.online_capacities);
        } else {
            uniforms = odrs_numbers(line, "\"uniforms\"", calls * each, uniforms);
            for (long k = 0; k < calls; k++) {
                odrs_call(rounder, instance, uniforms + k * each, each ? each : -1);
            }
            printf("{\"type\":\"done\",\"bits\":%d}\n", odrs_state.coarse ? 31 : 53);
        }
    }
}

static void (*odrs_sampler)(const double *, int, int *);
static inline void odrs_on_a_vector(const odrs_instance *instance, int *counts) {
    odrs_sampler(instance->x, instance->rows * instance->columns, counts);
}

/* For a vector. The sampler sets counts[i], which starts at 0, for each element. */
static inline void odrs_serve(void (*sampler)(const double *x, int n, int *counts)) {
    odrs_sampler = sampler;
    odrs_serve_table(odrs_on_a_vector, 0);
}

#ifdef __cplusplus
/* An engine for the distributions of <random>, and for std::shuffle. A new one is independent of all
 * others, and a copy repeats its original, as a real engine's does. */
class odrs_engine {
    struct draw {
        uint64_t bits;
        std::shared_ptr<draw> next;
    };
    std::shared_ptr<draw> at = std::make_shared<draw>();

  public:
    typedef uint64_t result_type;
    static constexpr result_type min() { return 0; }
    static constexpr result_type max() { return UINT64_MAX; }
    result_type operator()() {
        if (!at->next) {
            uint64_t top = (uint64_t)(odrs_uniform() * 9007199254740992.0);
            at->bits = top << 11 | top * 0x9e3779b97f4a7c15u >> 53;
            at->next = std::make_shared<draw>();
        }
        std::shared_ptr<draw> last = at;
        at = last->next;
        return last->bits;
    }
};
#endif

#ifndef ODRS_KEEP_LIBC
#if defined(__cplusplus) && defined(__GLIBC__)
#define ODRS_LIBC(declaration) extern "C" __attribute__((weak)) declaration noexcept
#elif defined(__cplusplus)
#define ODRS_LIBC(declaration) extern "C" __attribute__((weak)) declaration
#else
#define ODRS_LIBC(declaration) __attribute__((weak)) declaration
#endif

static inline long odrs_31_bits(void) {
    odrs_state.coarse = 1;
    return (long)(odrs_uniform() * 2147483648.0);
}

static inline void odrs_seed(uint64_t seed) {
    odrs_state.seeded = 1;
    odrs_state.steps = seed << 32;
}

ODRS_LIBC(double drand48(void)) { return odrs_uniform(); }
ODRS_LIBC(long lrand48(void)) { return odrs_31_bits(); }
ODRS_LIBC(long random(void)) { return odrs_31_bits(); }
ODRS_LIBC(int rand(void)) { return (int)(odrs_31_bits() / (2147483648 / (RAND_MAX + 1LL))); }
ODRS_LIBC(void srand48(long seed)) { odrs_seed((uint64_t)seed); }
ODRS_LIBC(void srandom(unsigned seed)) { odrs_seed(seed); }
ODRS_LIBC(void srand(unsigned seed)) { odrs_seed(seed); }
#endif

#endif

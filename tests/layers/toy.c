/* A library that is right on `add 1 0`, `solve`, `val`, with one trait chosen by -DTRAIT=name. */

#define _GNU_SOURCE
#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { NONE, LEAKS_OPTION, FAILS_THIRD_SOLVER, FAILS_ONCE, STOPS_AT_LIMIT, LOGS_CPUS, OVERFLOWS_STACK, BREAKS_OUTPUT };

static int solvers, is_poisoned, was_poisoned, work, last_literal, has_empty_clause;

void *ipasir_init(void) {
    if (TRAIT == LOGS_CPUS) {
        cpu_set_t cpus;
        sched_getaffinity(0, sizeof cpus, &cpus);
        FILE *log = fopen("cpus", "a");
        fprintf(log, "%d\n", CPU_COUNT(&cpus));
        fclose(log);
    }
    solvers++;
    was_poisoned = is_poisoned;
    work = last_literal = has_empty_clause = 0;
    return &solvers;
}

static int recurse(volatile char *outer) {
    volatile char frame[256] = {*outer};
    return *outer ? 0 : recurse(frame) + frame[1];
}

int ipasir_solve(void *solver) {
    if (TRAIT == LEAKS_OPTION && was_poisoned) return 20;
    if (TRAIT == FAILS_THIRD_SOLVER && solvers == 3) abort();
    if (TRAIT == FAILS_ONCE && solvers == 2 && !unlink("fuse")) return 20;
    if (TRAIT == STOPS_AT_LIMIT && work) return 0;
    if (TRAIT == OVERFLOWS_STACK) return recurse("");
    if (TRAIT == BREAKS_OUTPUT) dup2(open("/dev/full", O_WRONLY), STDOUT_FILENO);
    return has_empty_clause ? 20 : 10;
}

/* Returns 0 if it knows the option. */
int toy_set_option(void *solver, const char *name, int value) {
    if (!strcmp(name, "poison")) is_poisoned |= value;
    else if (!strcmp(name, "work")) work = value;
    else return 1;
    return 0;
}

void ipasir_add(void *solver, int literal) {
    has_empty_clause |= !literal && !last_literal;
    last_literal = literal;
}

int ipasir_val(void *solver, int literal) { return abs(literal); }
int ipasir_failed(void *solver, int literal) { return 0; }
void ipasir_assume(void *solver, int literal) {}
void ipasir_release(void *solver) {}
void ipasir_set_terminate(void *solver, void *data, int (*terminate)(void *)) {}

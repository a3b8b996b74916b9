/* Sits between an application and its IPASIR solver, and writes the calls as a trace for knobhunt.
 *
 *   knobhunt recorder > recorder.c && cc -shared -fPIC -o librecorder.so recorder.c -ldl
 *   LD_PRELOAD=./librecorder.so KNOBHUNT_TRACE=run ./application
 *
 * The first solver's calls go to run.trace, the second's to run-2.trace, and so on. An application
 * that is linked with this library in place of its solver names the solver in KNOBHUNT_LIBRARY.
 * The application gets the real solver's pointer, so calls beyond IPASIR work, though unrecorded. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct Record {
    struct Record *next;
    void *solver, *state;
    FILE *file;
    int in_clause, polls, has_ended, (*terminate)(void *);
    long solve_at;
} Record;

static Record *records;
static int solvers;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void *real(const char *name) {
    const char *path = getenv("KNOBHUNT_LIBRARY");
    void *library = path ? dlopen(path, RTLD_NOW | RTLD_DEEPBIND) : RTLD_NEXT;
    void *function = library ? dlsym(library, name) : NULL;
    if (!function) fprintf(stderr, "recorder: cannot find %s: %s\n", name, dlerror()), exit(127);
    return function;
}
#define REAL(name) static __typeof__(name) *next; if (!next) next = (__typeof__(name) *)real(#name)

static Record *find(void *solver) {
    pthread_mutex_lock(&lock);
    Record *record = records;
    while (record->solver != solver) record = record->next;
    pthread_mutex_unlock(&lock);
    return record;
}

/* Each line is on disk before its call is made, in case that call crashes. */
static void line(void *solver, const char *format, ...) {
    Record *record = find(solver);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(record->file, format, arguments);
    va_end(arguments);
    fflush(record->file);
}

const char *ipasir_signature(void) {
    REAL(ipasir_signature);
    return next();
}

void *ipasir_init(void) {
    REAL(ipasir_init);
    Record *record = calloc(1, sizeof *record);
    const char *stem = getenv("KNOBHUNT_TRACE");
    char path[4096];
    int length = snprintf(path, sizeof path - 32, "%s", stem ? stem : "ipasir");
    if (length > 6 && !strcmp(path + strlen(path) - 6, ".trace")) path[strlen(path) - 6] = 0;
    record->solver = next();
    pthread_mutex_lock(&lock);
    if (++solvers > 1) sprintf(path + strlen(path), "-%d", solvers);
    record->next = records, records = record;
    pthread_mutex_unlock(&lock);
    if (!(record->file = fopen(strcat(path, ".trace"), "w"))) perror(path), exit(127);
    line(record->solver, "trace 1\n");
    return record->solver;
}

void ipasir_release(void *solver) {
    REAL(ipasir_release);
    line(solver, "release\n");
    Record *record = find(solver);
    fclose(record->file);
    record->solver = NULL;
    next(solver);
}

void ipasir_add(void *solver, int literal) {
    REAL(ipasir_add);
    Record *record = find(solver);
    fprintf(record->file, record->in_clause ? " %d" : "add %d", literal);
    if (!(record->in_clause = literal != 0)) line(solver, "\n");
    next(solver, literal);
}

void ipasir_assume(void *solver, int literal) {
    REAL(ipasir_assume);
    line(solver, "assume %d\n", literal);
    next(solver, literal);
}

int ipasir_solve(void *solver) {
    REAL(ipasir_solve);
    Record *record = find(solver);
    record->polls = record->has_ended = 0, record->solve_at = ftell(record->file);
    line(solver, "solve\n");
    return next(solver);
}

int ipasir_val(void *solver, int literal) {
    REAL(ipasir_val);
    line(solver, "val %d\n", literal);
    return next(solver, literal);
}

int ipasir_failed(void *solver, int literal) {
    REAL(ipasir_failed);
    line(solver, "failed %d\n", literal);
    return next(solver, literal);
}

/* Only now is it known at which poll the solve is ended, so its line is written again. */
static int on_poll(void *state) {
    Record *record = state;
    int ends = record->terminate(record->state);
    if (ends && !record->has_ended++) {
        fseek(record->file, record->solve_at, SEEK_SET);
        line(record->solver, "terminate %d\nsolve\n", record->polls);
    }
    record->polls++;
    return ends;
}

void ipasir_set_terminate(void *solver, void *state, int (*terminate)(void *)) {
    REAL(ipasir_set_terminate);
    Record *record = find(solver);
    record->state = state, record->terminate = terminate;
    next(solver, record, terminate ? on_poll : NULL);
}

void ipasir_set_learn(void *solver, void *state, int length, void (*learn)(void *, int *)) {
    REAL(ipasir_set_learn);
    if (learn) line(solver, "learn %d\n", length < 1 << 28 ? length : 1 << 28);
    next(solver, state, length, learn);
}

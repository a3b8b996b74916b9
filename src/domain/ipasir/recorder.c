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

/* The largest number that a trace may hold. */
#define MAX_NUMBER (1 << 28)

/* One solver of the application. A record is never freed, since a callback may still hold it. */
typedef struct Record {
    struct Record *next;
    void *solver; /* NULL once it is released. Guarded by `records_lock`. */
    FILE *file;
    int in_clause;

    /* The solver may poll from any of its threads. This guards the fields below, and the file during a solve. */
    pthread_mutex_t lock;
    int (*terminate)(void *); /* The application's callback, */
    void *state;              /* and its argument. */
    int counts_polls;         /* A solve is running, and has not been asked to end. */
    int polls;
    long solve_at;            /* Where that solve's line starts in the file. */
} Record;

static Record *records;
static int solvers;
static pthread_mutex_t records_lock = PTHREAD_MUTEX_INITIALIZER;

static void *real(const char *name) {
    const char *path = getenv("KNOBHUNT_LIBRARY");
    void *library = path ? dlopen(path, RTLD_NOW | RTLD_DEEPBIND) : RTLD_NEXT;
    void *function = library ? dlsym(library, name) : NULL;
    if (!function) {
        fprintf(stderr, "recorder: cannot find %s: %s\n", name, dlerror());
        exit(127);
    }
    return function;
}

/* Declares `next` as the real solver's function of this name. */
#define REAL(name)                                             \
    static __typeof__(name) *_Atomic found;                    \
    if (!found) found = (__typeof__(name) *)real(#name);       \
    __typeof__(name) *next = found

static Record *find(void *solver) {
    pthread_mutex_lock(&records_lock);
    Record *record = records;
    while (record->solver != solver) record = record->next;
    pthread_mutex_unlock(&records_lock);
    return record;
}

/* Each line is written out before its call is made, in case that call crashes. */
static void line(Record *record, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(record->file, format, arguments);
    va_end(arguments);
    fflush(record->file);
}

/* Opens the trace of the solver with this number, counted from 1. */
static FILE *open_trace(int number) {
    const char *stem = getenv("KNOBHUNT_TRACE");
    if (!stem) stem = "ipasir";
    int length = strlen(stem);
    int extension = strlen(".trace");
    if (length > extension && !strcmp(stem + length - extension, ".trace")) length -= extension;
    char path[4096];
    if (number > 1) snprintf(path, sizeof path, "%.*s-%d.trace", length, stem, number);
    else snprintf(path, sizeof path, "%.*s.trace", length, stem);
    FILE *file = fopen(path, "w");
    if (!file) {
        perror(path);
        exit(127);
    }
    return file;
}

const char *ipasir_signature(void) {
    REAL(ipasir_signature);
    return next();
}

void *ipasir_init(void) {
    REAL(ipasir_init);
    Record *record = calloc(1, sizeof *record);
    pthread_mutex_init(&record->lock, NULL);
    record->solver = next();
    pthread_mutex_lock(&records_lock);
    int number = ++solvers;
    record->next = records;
    records = record;
    pthread_mutex_unlock(&records_lock);
    record->file = open_trace(number);
    line(record, "trace 1\n");
    return record->solver;
}

void ipasir_release(void *solver) {
    REAL(ipasir_release);
    Record *record = find(solver);
    line(record, "release\n");
    fclose(record->file);
    pthread_mutex_lock(&records_lock);
    record->solver = NULL;
    pthread_mutex_unlock(&records_lock);
    next(solver);
}

void ipasir_add(void *solver, int literal) {
    REAL(ipasir_add);
    Record *record = find(solver);
    fprintf(record->file, record->in_clause ? " %d" : "add %d", literal);
    record->in_clause = literal != 0;
    if (!record->in_clause) line(record, "\n");
    next(solver, literal);
}

void ipasir_assume(void *solver, int literal) {
    REAL(ipasir_assume);
    line(find(solver), "assume %d\n", literal);
    next(solver, literal);
}

int ipasir_solve(void *solver) {
    REAL(ipasir_solve);
    Record *record = find(solver);
    pthread_mutex_lock(&record->lock);
    record->counts_polls = 1;
    record->polls = 0;
    record->solve_at = ftell(record->file);
    line(record, "solve\n");
    pthread_mutex_unlock(&record->lock);

    int result = next(solver);

    pthread_mutex_lock(&record->lock);
    record->counts_polls = 0;
    pthread_mutex_unlock(&record->lock);
    return result;
}

int ipasir_val(void *solver, int literal) {
    REAL(ipasir_val);
    line(find(solver), "val %d\n", literal);
    return next(solver, literal);
}

int ipasir_failed(void *solver, int literal) {
    REAL(ipasir_failed);
    line(find(solver), "failed %d\n", literal);
    return next(solver, literal);
}

static int on_poll(void *data) {
    Record *record = data;
    pthread_mutex_lock(&record->lock);
    int (*terminate)(void *) = record->terminate;
    void *state = record->state;
    pthread_mutex_unlock(&record->lock);

    int ends = terminate ? terminate(state) : 0;

    pthread_mutex_lock(&record->lock);
    if (record->counts_polls && ends) {
        /* Only now is it known at which poll the solve is ended, so its line is written again. */
        fseek(record->file, record->solve_at, SEEK_SET);
        line(record, "terminate %d\nsolve\n", record->polls);
        record->counts_polls = 0;
    } else if (record->counts_polls && record->polls < MAX_NUMBER) {
        record->polls++;
    }
    pthread_mutex_unlock(&record->lock);
    return ends;
}

void ipasir_set_terminate(void *solver, void *state, int (*terminate)(void *)) {
    REAL(ipasir_set_terminate);
    Record *record = find(solver);
    pthread_mutex_lock(&record->lock);
    record->terminate = terminate;
    record->state = state;
    pthread_mutex_unlock(&record->lock);
    next(solver, record, terminate ? on_poll : NULL);
}

void ipasir_set_learn(void *solver, void *state, int length, void (*learn)(void *, int *)) {
    REAL(ipasir_set_learn);
    if (learn) line(find(solver), "learn %d\n", length < MAX_NUMBER ? length : MAX_NUMBER);
    next(solver, state, length, learn);
}

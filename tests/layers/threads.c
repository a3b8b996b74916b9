/* An IPASIR library that solves nothing, and runs its callbacks in several threads at once.
 *
 * Each thread reports learnt clauses, and then polls until it is asked to end. The solve prints how many polls let
 * it go on. One more thread polls during each `add`, outside any solve. */

#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

enum { THREADS = 4, CLAUSES_PER_THREAD = 500 };

typedef struct {
    void *terminate_data, *learn_data;
    int (*terminate)(void *);
    void (*learn)(void *, int *);
    pthread_barrier_t start;
    atomic_int polls_passed;
} Solver;

static void *search(void *data) {
    Solver *solver = data;
    pthread_barrier_wait(&solver->start);
    for (int i = 0; solver->learn && i < CLAUSES_PER_THREAD; i++) solver->learn(solver->learn_data, (int[]){1, 2, 0});
    int passed = 0;
    while (!solver->terminate(solver->terminate_data)) passed++;
    solver->polls_passed += passed;
    return NULL;
}

static void *poll_once(void *data) {
    Solver *solver = data;
    solver->terminate(solver->terminate_data);
    return NULL;
}

void *ipasir_init(void) { return calloc(1, sizeof(Solver)); }

void ipasir_release(Solver *solver) {
    free(solver);
}

void ipasir_add(Solver *solver, int literal) {
    pthread_t thread;
    if (!solver->terminate) return;
    pthread_create(&thread, NULL, poll_once, solver);
    pthread_join(thread, NULL);
}

int ipasir_solve(Solver *solver) {
    pthread_t threads[THREADS];
    if (!solver->terminate) return 0;
    pthread_barrier_init(&solver->start, NULL, THREADS);
    for (int i = 0; i < THREADS; i++) pthread_create(&threads[i], NULL, search, solver);
    for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
    pthread_barrier_destroy(&solver->start);
    fprintf(stderr, "%d polls passed\n", solver->polls_passed);
    return 0;
}

void ipasir_assume(Solver *solver, int literal) {}
int ipasir_val(Solver *solver, int literal) { return 0; }
int ipasir_failed(Solver *solver, int literal) { return 0; }

void ipasir_set_terminate(Solver *solver, void *data, int (*terminate)(void *)) {
    solver->terminate_data = data;
    solver->terminate = terminate;
}

void ipasir_set_learn(Solver *solver, void *data, int length, void (*learn)(void *, int *)) {
    solver->learn_data = data;
    solver->learn = learn;
}

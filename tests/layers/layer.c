/* IPASIR over CaDiCaL's own C interface, with one fault chosen by -DFAULT=name, or none. */

#include <ccadical.h>
#include <stdlib.h>
#include <string.h>

enum {
    NONE, FALSE_CORE, DROPPED_CLAUSE, STALE_ASSUMPTION, CRASH_AFTER_OPTION, WRONG_LEARNT, DEAD_AFTER_TERMINATE,
    UNASKED_STOP, LONG_LEARNT
};

typedef struct {
    CCaDiCaL *inner;
    int solves, clause[4096], length, assumed, stale, is_fragile, is_dead;
    void *state;
    void (*learn)(void *, int *);
} Layer;

const char *ipasir_signature(void) { return "layer"; }

void *ipasir_init(void) {
    Layer *layer = calloc(1, sizeof *layer);
    layer->inner = ccadical_init();
    return layer;
}

void ipasir_release(Layer *layer) {
    ccadical_release(layer->inner);
    free(layer);
}

void layer_set_option(Layer *layer, const char *name, int value) {
    if (!strcmp(name, "elim") && !value) layer->is_fragile = 1;
    ccadical_set_option(layer->inner, name, value);
}

void ipasir_add(Layer *layer, int literal) {
    layer->clause[layer->length++] = literal;
    if (literal) return;
    int is_dropped = FAULT == DROPPED_CLAUSE && layer->solves && layer->length == 3;
    for (int at = 0; at < layer->length && !is_dropped; at++) ccadical_add(layer->inner, layer->clause[at]);
    layer->length = 0;
}

void ipasir_assume(Layer *layer, int literal) { ccadical_assume(layer->inner, layer->assumed = literal); }

int ipasir_solve(Layer *layer) {
    if (FAULT == CRASH_AFTER_OPTION && layer->is_fragile && layer->solves) abort();
    if (FAULT == UNASKED_STOP && layer->solves) return 0;
    if (FAULT == STALE_ASSUMPTION && layer->stale) ccadical_assume(layer->inner, layer->stale);
    if (FAULT == WRONG_LEARNT && layer->learn && layer->assumed) layer->learn(layer->state, (int[]){layer->assumed, 0});
    layer->stale = layer->assumed;
    layer->assumed = 0;
    layer->solves++;
    if (layer->is_dead) return 20;
    int result = ccadical_solve(layer->inner);
    layer->is_dead = FAULT == DEAD_AFTER_TERMINATE && !result;
    return result;
}

int ipasir_val(Layer *layer, int literal) { return ccadical_val(layer->inner, abs(literal)); }

int ipasir_failed(Layer *layer, int literal) {
    if (layer->is_dead) return 1;
    return FAULT == FALSE_CORE && layer->solves > 1 ? 0 : ccadical_failed(layer->inner, literal);
}

void ipasir_set_terminate(Layer *layer, void *state, int (*terminate)(void *)) {
    ccadical_set_terminate(layer->inner, state, terminate);
}

void ipasir_set_learn(Layer *layer, void *state, int length, void (*learn)(void *, int *)) {
    layer->state = state;
    layer->learn = length ? learn : NULL;
    ccadical_set_learn(layer->inner, state, FAULT == LONG_LEARNT ? 1000 : length, learn);
}

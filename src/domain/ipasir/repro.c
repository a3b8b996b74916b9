/* Makes the calls in main() and checks what they return. It exits with 1 on a wrong answer.
 * Build it with: cc repro.c /path/to/the/library */

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

void *ipasir_init(void);
void ipasir_release(void *);
void ipasir_add(void *, int);
void ipasir_assume(void *, int);
int ipasir_solve(void *);
int ipasir_val(void *, int);
int ipasir_failed(void *, int);
void ipasir_set_terminate(void *, void *, int (*)(void *));
__attribute__((weak)) void ipasir_set_learn(void *, void *, int, void (*)(void *, int *));

typedef struct {
    int *at;
    int size;
} List;

void *solver;
List clauses;     /* All literals that were added; each clause ends with 0. */
List assumptions; /* Those that wait for a solve, or those of the last one. */
int is_solved;    /* The last call that changes the state was a solve, */
int result;       /* and it returned this. */
int may_give_up;  /* An option may be a limit, at which a solve returns 0. */

/* The library may run the callbacks in any of its threads. These are all that they touch. */
atomic_int polls_left = -1; /* At 0 the solve is asked to end; at -1 it never is. */
atomic_int was_asked;       /* A poll has asked this solve to end. */
atomic_int max_length;      /* Of learnt clauses. */
atomic_int has_overlong;    /* A learnt clause was longer than that. */
atomic_int literals_added;  /* The size of `clauses`. */
List learnt;                /* For each learnt clause: `literals_added` at that time, its literals, and 0. */
atomic_flag learnt_lock = ATOMIC_FLAG_INIT;

void push(List *list, int item) {
    int is_full = (list->size & (list->size - 1)) == 0;
    if (is_full) list->at = realloc(list->at, sizeof(int) * (2 * list->size + 1));
    list->at[list->size++] = item;
}

/* The literals end with 0. */
int has(const int *literals, int literal) {
    while (*literals && *literals != literal) literals++;
    return *literals != 0;
}

void wrong(const char *what) {
    printf("WRONG: %s\n", what);
    exit(1);
}

/* What a new solver says to the first `size` items of `clauses` together with sign * each of the literals. */
int solve_anew(int size, const int *literals, int sign) {
    void *other = ipasir_init();
    for (int i = 0; i < size; i++) ipasir_add(other, clauses.at[i]);
    for (; *literals; literals++) {
        ipasir_add(other, sign * *literals);
        ipasir_add(other, 0);
    }
    int answer = ipasir_solve(other);
    ipasir_release(other);
    return answer;
}

/* Assumptions hold for one solve and its queries. */
void leave_solved(void) {
    if (is_solved) assumptions.size = 0;
    is_solved = 0;
    result = 0;
}

void add(const int *clause) {
    leave_solved();
    do {
        ipasir_add(solver, *clause);
        push(&clauses, *clause);
        literals_added = clauses.size;
    } while (*clause++);
}

void assume(int literal) {
    leave_solved();
    ipasir_assume(solver, literal);
    push(&assumptions, literal);
}

/* `expected` is 0 where the right result is not known. */
void solve(int expected) {
    leave_solved();
    result = ipasir_solve(solver);
    is_solved = 1;
    polls_left = -1;
    printf("solve: %d\n", result);
    fflush(stdout);
    if (result && expected && result != expected) wrong("the result of solve");
    if (!atomic_exchange(&was_asked, 0) && !result && !may_give_up) wrong("solve returns 0 without a request to stop");
}

/* A variable that was not asked about may have the value that is needed. */
int may_hold(const int *asked, int literal) {
    return !has(asked, abs(literal)) || ipasir_val(solver, abs(literal)) == literal;
}

/* Where only some variables are asked about, a model must have their values. */
void check_partial_model(const int *asked) {
    int is_whole = 1;
    for (int i = 0; i < clauses.size; i++)
        if (clauses.at[i] && !has(asked, abs(clauses.at[i]))) is_whole = 0;
    if (is_whole) return;
    List fixed = {0, 0};
    for (int i = 0; i < assumptions.size; i++) push(&fixed, assumptions.at[i]);
    for (; *asked; asked++)
        if (ipasir_val(solver, abs(*asked))) push(&fixed, ipasir_val(solver, abs(*asked)));
    push(&fixed, 0);
    if (solve_anew(clauses.size, fixed.at, 1) == 20) wrong("no model has these values");
    free(fixed.at);
}

void val(const int *asked) {
    if (result != 10) return;
    for (const int *literal = asked; *literal; literal++) {
        int value = ipasir_val(solver, abs(*literal));
        if (value && abs(value) != abs(*literal)) wrong("val returns something else than a value");
    }
    for (const int *literal = asked; *literal; literal++)
        if (ipasir_val(solver, *literal) != ipasir_val(solver, abs(*literal))) wrong("the sign of val");
    const int *clause = clauses.at;
    int holds = 0;
    for (int i = 0; i < clauses.size; i++) {
        int literal = clauses.at[i];
        if (literal) {
            if (may_hold(asked, literal) || has(clause, -literal)) holds = 1;
            continue;
        }
        if (!holds) wrong("the model does not satisfy a clause");
        clause = clauses.at + i + 1;
        holds = 0;
    }
    for (int i = 0; i < assumptions.size; i++)
        if (!may_hold(asked, assumptions.at[i])) wrong("the model does not satisfy an assumption");
    check_partial_model(asked);
}

void failed(const int *asked) {
    if (result != 20) return;
    List core = {0, 0};
    for (int i = 0; i < assumptions.size; i++)
        if (!has(asked, assumptions.at[i]) || ipasir_failed(solver, assumptions.at[i])) push(&core, assumptions.at[i]);
    push(&core, 0);
    if (solve_anew(clauses.size, core.at, 1) == 10) wrong("the failed assumptions are no core");
    free(core.at);
}

int on_poll(void *state) {
    (void)state;
    int left = polls_left;
    while (left > 0)
        if (atomic_compare_exchange_weak(&polls_left, &left, left - 1)) return 0;
    if (left == 0) was_asked = 1;
    return left == 0;
}

void terminate_after(int polls) {
    polls_left = polls;
    ipasir_set_terminate(solver, &polls_left, on_poll);
}

void on_learnt(void *list, int *clause) {
    while (atomic_flag_test_and_set(&learnt_lock)) continue;
    int length = 0;
    while (clause[length]) length++;
    if (length > max_length) has_overlong = 1;
    push(list, literals_added);
    do push(list, *clause);
    while (*clause++);
    atomic_flag_clear(&learnt_lock);
}

void learn_up_to(int length) {
    max_length = length;
    if (ipasir_set_learn) ipasir_set_learn(solver, &learnt, length, on_learnt);
}

/* Runs after the solver is released, when no callback can come. */
int check_learnt(void) {
    for (int i = 0; i < learnt.size; i++) {
        if (solve_anew(learnt.at[i], learnt.at + i + 1, -1) == 10) wrong("a learnt clause is not implied");
        do i++;
        while (learnt.at[i]);
    }
    if (has_overlong) wrong("a learnt clause is longer than asked for");
    return 0;
}

/* Releases the solver, and makes another in the same process. */
void next_solver(void) {
    ipasir_release(solver);
    check_learnt();
    clauses.size = assumptions.size = learnt.size = 0;
    literals_added = is_solved = result = may_give_up = was_asked = 0;
    polls_left = -1;
    solver = ipasir_init();
}

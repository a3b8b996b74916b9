/* Makes the calls in main() and checks what they return. It exits with 1 on a wrong answer.
 * Build it with: cc repro.c /path/to/the/library */

#include <stdio.h>
#include <stdlib.h>

void *ipasir_init(void);
void ipasir_release(void *), ipasir_add(void *, int), ipasir_assume(void *, int);
int ipasir_solve(void *), ipasir_val(void *, int), ipasir_failed(void *, int);
void ipasir_set_terminate(void *, void *, int (*)(void *));
__attribute__((weak)) void ipasir_set_learn(void *, void *, int, void (*)(void *, int *));

typedef struct { int *at, size; } List;
void *solver;
List clauses, assumptions, learnt; /* A learnt clause follows the size that `clauses` had then. */
int result, is_solved, polls_left = -1;

void push(List *list, int item) {
    if (!(list->size & (list->size - 1))) list->at = realloc(list->at, sizeof(int) * (2 * list->size + 1));
    list->at[list->size++] = item;
}
int has(const int *literals, int literal) {
    while (*literals && *literals != literal) literals++;
    return *literals != 0;
}
void wrong(const char *what) {
    printf("WRONG: %s\n", what);
    exit(1);
}

/* Whether a new solver satisfies the first clauses together with sign * each of the literals. */
int has_model(int size, const int *literals, int sign) {
    void *other = ipasir_init();
    for (int i = 0; i < size; i++) ipasir_add(other, clauses.at[i]);
    for (; *literals; literals++) ipasir_add(other, sign * *literals), ipasir_add(other, 0);
    int answer = ipasir_solve(other);
    ipasir_release(other);
    return answer == 10;
}

void leave_solved(void) {
    if (is_solved) assumptions.size = 0;
    result = is_solved = 0;
}
void add(const int *clause) {
    leave_solved();
    do ipasir_add(solver, *clause), push(&clauses, *clause);
    while (*clause++);
}
void assume(int literal) {
    leave_solved();
    ipasir_assume(solver, literal);
    push(&assumptions, literal);
}
void solve(int expected) {
    leave_solved();
    result = ipasir_solve(solver), is_solved = 1, polls_left = -1;
    printf("solve: %d\n", result);
    fflush(stdout);
    if (result && expected && result != expected) wrong("the result of solve");
}

int may_hold(const int *asked, int literal) {
    return !has(asked, abs(literal)) || ipasir_val(solver, abs(literal)) == literal;
}
void val(const int *asked) {
    if (result != 10) return;
    for (const int *literal = asked; *literal; literal++)
        if (ipasir_val(solver, *literal) != ipasir_val(solver, abs(*literal))) wrong("the sign of val");
    for (int i = 0, start = 0, holds = 0; i < clauses.size; i++) {
        if (clauses.at[i]) holds |= may_hold(asked, clauses.at[i]) || has(clauses.at + start, -clauses.at[i]);
        else if (holds) start = i + 1, holds = 0;
        else wrong("the model does not satisfy a clause");
    }
    for (int i = 0; i < assumptions.size; i++)
        if (!may_hold(asked, assumptions.at[i])) wrong("the model does not satisfy an assumption");
}
void failed(const int *asked) {
    List core = {0, 0};
    if (result != 20) return;
    for (int i = 0; i < assumptions.size; i++)
        if (!has(asked, assumptions.at[i]) || ipasir_failed(solver, assumptions.at[i])) push(&core, assumptions.at[i]);
    push(&core, 0);
    if (has_model(clauses.size, core.at, 1)) wrong("the failed assumptions are no core");
    free(core.at);
}

int on_poll(void *state) {
    (void)state;
    return polls_left > 0 ? (polls_left--, 0) : polls_left == 0;
}
void terminate_after(int polls) {
    polls_left = polls;
    ipasir_set_terminate(solver, &polls_left, on_poll);
}
void on_learnt(void *state, int *clause) {
    push(state, clauses.size);
    do push(state, *clause);
    while (*clause++);
}
void learn_up_to(int length) {
    if (ipasir_set_learn) ipasir_set_learn(solver, &learnt, length, on_learnt);
}
int check_learnt(void) {
    for (int i = 0; i < learnt.size; i++) {
        if (has_model(learnt.at[i], learnt.at + i + 1, -1)) wrong("a learnt clause is not implied");
        do i++;
        while (learnt.at[i]);
    }
    return 0;
}

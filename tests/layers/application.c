/* An application that uses a solver incrementally. */

void *ipasir_init(void);
void ipasir_release(void *), ipasir_add(void *, int), ipasir_assume(void *, int);
int ipasir_solve(void *), ipasir_val(void *, int);

int main(void) {
    void *solver = ipasir_init();
    for (int step = 1; step <= 30; step++) {
        ipasir_add(solver, -step), ipasir_add(solver, step + 1), ipasir_add(solver, 0);
        ipasir_assume(solver, 1);
        if (ipasir_solve(solver) == 10) ipasir_val(solver, step + 1);
    }
    ipasir_release(solver);
}

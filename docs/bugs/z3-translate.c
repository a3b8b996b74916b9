/* cc z3-translate.c -lz3 && ./a.out */

#include <z3.h>

int main(void) {
    Z3_config config = Z3_mk_config();
    Z3_context from = Z3_mk_context(config), to = Z3_mk_context(config);
    Z3_solver solver = Z3_mk_solver(from);
    Z3_solver_inc_ref(from, solver);
    Z3_solver clone = Z3_solver_translate(from, solver, to);
    Z3_solver_inc_ref(to, clone);
    Z3_solver_reset(to, clone);
    Z3_solver_assert(to, clone, Z3_mk_true(to));
}

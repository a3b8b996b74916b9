//! The functions of z3_api.h that we call, with raw pointers. Only [`super::api`] uses them.

use std::ffi::{c_char, c_int, c_uint, c_void};

use super::Result;
use crate::domain::library::Library;
use crate::process::in_library;

/// Any object of Z3's.
pub(super) type Pointer = *mut c_void;

/// The value of `Z3_PRINT_SMTLIB2_COMPLIANT`.
pub(super) const PRINT_SMTLIB2: c_uint = 2;

/// The library's functions. Each is looked up when it is called, and a missing one is an error.
#[derive(Clone, Copy)]
pub(super) struct Functions(pub Library);

/// Declares a method for each C function. `named` is for a family of functions that share a type.
macro_rules! declare {
    (named $($method:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        /// # Safety
        /// `symbol` must name a function of this type, and the arguments must be as z3_api.h asks.
        pub unsafe fn $method(self, symbol: &str, $($argument: $type),*) -> Result<$result> {
            // SAFETY: the caller promises both the type and the arguments.
            in_library(|| unsafe {
                Ok(self.0.function::<unsafe extern "C" fn($($type),*) -> $result>(symbol)?($($argument),*))
            })
        }
    )*};
    ($($method:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        /// # Safety
        /// The arguments must be as z3_api.h asks.
        pub unsafe fn $method(self, $($argument: $type),*) -> Result<$result> {
            let symbol = concat!("Z3_", stringify!($method));
            // SAFETY: the type is that of z3_api.h, and the caller promises the arguments.
            in_library(|| unsafe {
                Ok(self.0.function::<unsafe extern "C" fn($($type),*) -> $result>(symbol)?($($argument),*))
            })
        }
    )*};
}

impl Functions {
    declare! {
        global_param_reset_all() -> ();
        global_param_set(name: *const c_char, value: *const c_char) -> ();
        global_param_get(name: *const c_char, value: *mut *const c_char) -> bool;
        mk_config() -> Pointer;
        del_config(config: Pointer) -> ();
        mk_context_rc(config: Pointer) -> Pointer;
        del_context(context: Pointer) -> ();
        set_error_handler(context: Pointer, handler: Pointer) -> ();
        set_ast_print_mode(context: Pointer, mode: c_uint) -> ();
        get_error_code(context: Pointer) -> c_uint;
        get_error_msg(context: Pointer, code: c_uint) -> *const c_char;

        mk_bool_sort(context: Pointer) -> Pointer;
        mk_bv_sort(context: Pointer, width: c_uint) -> Pointer;
        mk_array_sort(context: Pointer, index: Pointer, element: Pointer) -> Pointer;
        mk_true(context: Pointer) -> Pointer;
        mk_false(context: Pointer) -> Pointer;
        mk_numeral(context: Pointer, digits: *const c_char, sort: Pointer) -> Pointer;
        mk_string_symbol(context: Pointer, name: *const c_char) -> Pointer;
        mk_func_decl(context: Pointer, name: Pointer, count: c_uint, sorts: *const Pointer, result: Pointer) -> Pointer;
        mk_app(context: Pointer, declaration: Pointer, count: c_uint, arguments: *const Pointer) -> Pointer;
        get_ast_id(context: Pointer, term: Pointer) -> c_uint;
        ast_to_string(context: Pointer, term: Pointer) -> *const c_char;
        ast_vector_size(context: Pointer, vector: Pointer) -> c_uint;
        ast_vector_get(context: Pointer, vector: Pointer, index: c_uint) -> Pointer;

        mk_solver(context: Pointer) -> Pointer;
        solver_translate(context: Pointer, solver: Pointer, to: Pointer) -> Pointer;
        solver_assert(context: Pointer, solver: Pointer, term: Pointer) -> ();
        solver_push(context: Pointer, solver: Pointer) -> ();
        solver_pop(context: Pointer, solver: Pointer, levels: c_uint) -> ();
        solver_reset(context: Pointer, solver: Pointer) -> ();
        solver_check_assumptions(context: Pointer, solver: Pointer, count: c_uint, terms: *const Pointer) -> c_int;
        solver_get_model(context: Pointer, solver: Pointer) -> Pointer;
        solver_get_unsat_core(context: Pointer, solver: Pointer) -> Pointer;
        solver_to_string(context: Pointer, solver: Pointer) -> *const c_char;
        solver_from_string(context: Pointer, solver: Pointer, script: *const c_char) -> ();

        model_eval(context: Pointer, model: Pointer, term: Pointer, complete: bool, value: *mut Pointer) -> bool;
        model_to_string(context: Pointer, model: Pointer) -> *const c_char;
    }

    declare! { named
        count_reference(context: Pointer, object: Pointer) -> ();
        unary(context: Pointer, operand: Pointer) -> Pointer;
        binary(context: Pointer, left: Pointer, right: Pointer) -> Pointer;
        ternary(context: Pointer, first: Pointer, second: Pointer, third: Pointer) -> Pointer;
        variadic(context: Pointer, count: c_uint, operands: *const Pointer) -> Pointer;
        with_index(context: Pointer, index: c_uint, operand: Pointer) -> Pointer;
        with_two_indices(context: Pointer, high: c_uint, low: c_uint, operand: Pointer) -> Pointer;
    }
}

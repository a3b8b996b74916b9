//! A safe interface to Z3's C API. No raw pointer leaves this file.
//!
//! Three rules make it sound, given a library that keeps the promises of z3_api.h:
//!
//! 1. Each object holds one of Z3's counted references and a share of its context, so both live as long as it does.
//! 2. Each kind of object has its own type, which only this file can make.
//! 3. [`Context::pointer_to`] refuses an object of another context.
//!
//! The types are neither `Send` nor `Sync`, so one thread uses a context. A library that breaks its promises is
//! what a hunt looks for, and it takes only a worker down.

use std::ffi::{CStr, CString, c_char, c_uint};
use std::rc::Rc;

use super::Result;
use super::ffi::{Functions, PRINT_SMTLIB2, Pointer};
use crate::domain::library::Library;
use crate::model::Status;

fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "")).expect("it has no NUL")
}

/// # Safety
/// `text` must be null, or a string that Z3 has returned and has not yet replaced by another.
unsafe fn copy_string(text: *const c_char) -> String {
    if text.is_null() {
        return String::new();
    }
    // SAFETY: the caller promises a live string of Z3's, and those end in NUL.
    unsafe { CStr::from_ptr(text) }.to_string_lossy().into()
}

pub(super) fn reset_parameters(library: Library) -> Result<()> {
    // SAFETY: it takes no argument.
    unsafe { Functions(library).global_param_reset_all() }
}

/// Sets a global parameter for the contexts that are made afterwards. Returns the value that it then has, or None if
/// Z3 does not know it.
pub(super) fn set_parameter(library: Library, name: &str, value: &str) -> Result<Option<String>> {
    let z3 = Functions(library);
    let name = c_string(name);
    let mut kept = std::ptr::null();
    // SAFETY: both strings end in NUL and outlive the calls, as does `kept`. Its string is copied before the next call.
    unsafe {
        z3.global_param_set(name.as_ptr(), c_string(value).as_ptr())?;
        let is_known = z3.global_param_get(name.as_ptr(), &raw mut kept)?;
        Ok(if is_known { Some(copy_string(kept)) } else { None })
    }
}

struct OwnedContext {
    z3: Functions,
    pointer: Pointer,
}

impl Drop for OwnedContext {
    fn drop(&mut self) {
        // SAFETY: each object of the context holds a share of it, so none is left.
        let _ = unsafe { self.z3.del_context(self.pointer) };
    }
}

/// The functions that count the references to one kind of object.
struct Counting {
    take: &'static str,
    give_back: &'static str,
}

const AST: Counting = Counting { take: "Z3_inc_ref", give_back: "Z3_dec_ref" };
const SOLVER: Counting = Counting { take: "Z3_solver_inc_ref", give_back: "Z3_solver_dec_ref" };
const MODEL: Counting = Counting { take: "Z3_model_inc_ref", give_back: "Z3_model_dec_ref" };
const VECTOR: Counting = Counting { take: "Z3_ast_vector_inc_ref", give_back: "Z3_ast_vector_dec_ref" };

/// One counted reference to an object, which is given back on drop.
struct Reference {
    context: Context,
    pointer: Pointer,
    counting: Counting,
}

impl Reference {
    /// The library, the context and the object, which are the start of nearly every call.
    fn parts(&self) -> (Functions, Pointer, Pointer) {
        let (z3, context) = self.context.parts();
        (z3, context, self.pointer)
    }
}

impl Drop for Reference {
    fn drop(&mut self) {
        let (z3, context, object) = self.parts();
        // SAFETY: this gives back the reference that `Context::adopt` took, by the function for its kind.
        let _ = unsafe { z3.count_reference(self.counting.give_back, context, object) };
    }
}

/// Clones share one context, which is deleted with the last of them and of its objects.
#[derive(Clone)]
pub(super) struct Context(Rc<OwnedContext>);

/// Clones share one reference.
#[derive(Clone)]
pub(super) struct Term(Rc<Reference>);

#[derive(Clone)]
pub(super) struct Sort(Rc<Reference>);

/// An uninterpreted function or constant.
#[derive(Clone)]
pub(super) struct Declaration(Rc<Reference>);

pub(super) struct Solver(Reference);

pub(super) struct Model(Reference);

/// Tells a term from the others that are alive in its context.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct TermId(c_uint);

/// The operators whose function takes exactly two terms.
const BINARY_OPERATORS: [&str; 30] = [
    "=", "=>", "xor", "concat", "select", "bvand", "bvor", "bvxor", "bvnand", "bvnor", "bvxnor", "bvadd", "bvsub",
    "bvmul", "bvudiv", "bvsdiv", "bvurem", "bvsrem", "bvsmod", "bvshl", "bvlshr", "bvashr", "bvult", "bvule", "bvugt",
    "bvuge", "bvslt", "bvsle", "bvsgt", "bvsge",
];

/// The function that makes terms with this operator of SMT-LIB.
fn symbol_of(operator: &str) -> String {
    let name = match operator {
        "=" => "eq",
        "=>" => "implies",
        "zero_extend" => "zero_ext",
        "sign_extend" => "sign_ext",
        same => same,
    };
    format!("Z3_mk_{name}")
}

impl Context {
    pub fn new(library: Library) -> Result<Context> {
        let z3 = Functions(library);
        // SAFETY: the configuration is deleted once, after its only use.
        let pointer = unsafe {
            let config = z3.mk_config()?;
            let pointer = z3.mk_context_rc(config)?;
            z3.del_config(config)?;
            pointer
        };
        if pointer.is_null() {
            return Err("Z3 cannot make a context".into());
        }
        let context = Context(Rc::new(OwnedContext { z3, pointer }));
        // SAFETY: the context is live. A null handler is allowed, and makes Z3 leave each error as a code.
        unsafe {
            z3.set_error_handler(pointer, std::ptr::null_mut())?;
            z3.set_ast_print_mode(pointer, PRINT_SMTLIB2)?;
        }
        Ok(context)
    }

    fn parts(&self) -> (Functions, Pointer) {
        (self.0.z3, self.0.pointer)
    }

    /// Fails if the last call has left an error.
    fn check(&self) -> Result<()> {
        let (z3, context) = self.parts();
        // SAFETY: the context is live, and the message is copied before the next call.
        unsafe {
            match z3.get_error_code(context)? {
                0 => Ok(()),
                code => Err(copy_string(z3.get_error_msg(context, code)?)),
            }
        }
    }

    /// Takes a reference to the result of a call, unless that call has failed.
    ///
    /// # Safety
    /// `pointer` must be what Z3 has just returned for this context, and `counting` that of its kind.
    unsafe fn adopt(&self, pointer: Pointer, counting: Counting) -> Result<Reference> {
        self.check()?;
        if pointer.is_null() {
            return Err("Z3 returns no object".into());
        }
        let (z3, context) = self.parts();
        // SAFETY: Z3 keeps its latest result alive, and the caller promises the kind.
        unsafe { z3.count_reference(counting.take, context, pointer) }?;
        self.check()?;
        Ok(Reference { context: self.clone(), pointer, counting })
    }

    /// # Safety
    /// `pointer` must be the term, sort or declaration that Z3 has just returned for this context.
    unsafe fn adopt_ast(&self, pointer: Pointer) -> Result<Rc<Reference>> {
        // SAFETY: the caller promises the pointer, and Z3 counts all three kinds as ASTs.
        unsafe { self.adopt(pointer, AST) }.map(Rc::new)
    }

    /// Copies the result of a call, unless that call has failed.
    ///
    /// # Safety
    /// `text` must be what Z3 has just returned for this context.
    unsafe fn adopt_string(&self, text: *const c_char) -> Result<String> {
        self.check()?;
        // SAFETY: the caller promises the string, and asking for the error code does not replace it.
        Ok(unsafe { copy_string(text) })
    }

    /// The pointer to pass for an object in a call on this context.
    fn pointer_to(&self, object: &Reference) -> Pointer {
        assert!(Rc::ptr_eq(&self.0, &object.context.0), "the object belongs to another context");
        object.pointer
    }

    fn pointers_to(&self, terms: &[Term]) -> Vec<Pointer> {
        terms.iter().map(|term| self.pointer_to(&term.0)).collect()
    }

    pub fn bool_sort(&self) -> Result<Sort> {
        let (z3, context) = self.parts();
        // SAFETY: the context is live, and the result is a sort.
        unsafe { self.adopt_ast(z3.mk_bool_sort(context)?) }.map(Sort)
    }

    pub fn bits_sort(&self, width: u32) -> Result<Sort> {
        let (z3, context) = self.parts();
        // SAFETY: the context is live, and the result is a sort.
        unsafe { self.adopt_ast(z3.mk_bv_sort(context, width)?) }.map(Sort)
    }

    pub fn array_sort(&self, index: &Sort, element: &Sort) -> Result<Sort> {
        let (z3, context) = self.parts();
        let index = self.pointer_to(&index.0);
        let element = self.pointer_to(&element.0);
        // SAFETY: both are live sorts of this context, and the result is a sort.
        unsafe { self.adopt_ast(z3.mk_array_sort(context, index, element)?) }.map(Sort)
    }

    pub fn truth(&self, is_true: bool) -> Result<Term> {
        let (z3, context) = self.parts();
        // SAFETY: the context is live, and the result is a term.
        unsafe { self.adopt_ast(if is_true { z3.mk_true(context)? } else { z3.mk_false(context)? }) }.map(Term)
    }

    pub fn numeral(&self, digits: &str, sort: &Sort) -> Result<Term> {
        let (z3, context) = self.parts();
        let digits = c_string(digits);
        let sort = self.pointer_to(&sort.0);
        // SAFETY: the string ends in NUL, the sort is a live one of this context, and the result is a term.
        unsafe { self.adopt_ast(z3.mk_numeral(context, digits.as_ptr(), sort)?) }.map(Term)
    }

    pub fn declare(&self, name: &str, parameters: &[Sort], result: &Sort) -> Result<Declaration> {
        let (z3, context) = self.parts();
        let name = c_string(name);
        let sorts: Vec<Pointer> = parameters.iter().map(|sort| self.pointer_to(&sort.0)).collect();
        let result = self.pointer_to(&result.0);
        // SAFETY: the string ends in NUL, and a symbol needs no reference. The sorts are live ones of this
        // context, their count is right, and the result is a declaration.
        unsafe {
            let symbol = z3.mk_string_symbol(context, name.as_ptr())?;
            let declaration = z3.mk_func_decl(context, symbol, sorts.len() as c_uint, sorts.as_ptr(), result)?;
            self.adopt_ast(declaration).map(Declaration)
        }
    }

    pub fn apply(&self, function: &Declaration, arguments: &[Term]) -> Result<Term> {
        let (z3, context) = self.parts();
        let function = self.pointer_to(&function.0);
        let terms = self.pointers_to(arguments);
        // SAFETY: all objects are live ones of this context, the count is right, and the result is a term.
        unsafe { self.adopt_ast(z3.mk_app(context, function, terms.len() as c_uint, terms.as_ptr())?) }.map(Term)
    }

    /// Applies an operator of SMT-LIB. None if the API has no function for it with this many indices and operands.
    pub fn operation(&self, operator: &str, indices: &[u32], operands: &[Term]) -> Result<Option<Term>> {
        let (z3, context) = self.parts();
        let symbol = symbol_of(operator);
        let terms = self.pointers_to(operands);
        // SAFETY: each arm lists only operators whose function has the type that the arm calls. The operands are
        // live terms of this context, and the result is a term.
        unsafe {
            let made = match (operator, indices, &terms[..]) {
                ("and" | "or" | "distinct", [], [_, ..]) => {
                    z3.variadic(&symbol, context, terms.len() as c_uint, terms.as_ptr())
                }
                ("not" | "bvnot" | "bvneg" | "bvredand", [], &[operand]) => z3.unary(&symbol, context, operand),
                (_, [], &[left, right]) if BINARY_OPERATORS.contains(&operator) => {
                    z3.binary(&symbol, context, left, right)
                }
                ("ite" | "store", [], &[first, second, third]) => z3.ternary(&symbol, context, first, second, third),
                ("repeat" | "zero_extend" | "sign_extend" | "rotate_left" | "rotate_right", &[index], &[operand]) => {
                    z3.with_index(&symbol, context, index, operand)
                }
                ("extract", &[high, low], &[operand]) => z3.with_two_indices(&symbol, context, high, low, operand),
                _ => return Ok(None),
            };
            Ok(Some(Term(self.adopt_ast(made?)?)))
        }
    }

    pub fn solver(&self) -> Result<Solver> {
        let (z3, context) = self.parts();
        // SAFETY: the context is live, and the result is a solver.
        unsafe { self.adopt(z3.mk_solver(context)?, SOLVER) }.map(Solver)
    }
}

impl Term {
    pub fn id(&self) -> Result<TermId> {
        let (z3, context, term) = self.0.parts();
        // SAFETY: the term and its context are live.
        unsafe { z3.get_ast_id(context, term) }.map(TermId)
    }

    pub fn text(&self) -> Result<String> {
        let (z3, context, term) = self.0.parts();
        // SAFETY: the term and its context are live, and the result is a string.
        unsafe { self.0.context.adopt_string(z3.ast_to_string(context, term)?) }
    }
}

impl Solver {
    /// A copy in another context. Z3 refuses a solver that has an open scope.
    pub fn translate(&self, to: &Context) -> Result<Solver> {
        let (z3, context, solver) = self.0.parts();
        // SAFETY: the solver and both contexts are live.
        let copy = unsafe { z3.solver_translate(context, solver, to.0.pointer) }?;
        self.0.context.check()?;
        // SAFETY: the copy is a solver of `to`, on which no call has been made since.
        unsafe { to.adopt(copy, SOLVER) }.map(Solver)
    }

    pub fn assert(&self, term: &Term) -> Result<()> {
        let (z3, context, solver) = self.0.parts();
        // SAFETY: the solver and the term are live, and of this context.
        unsafe { z3.solver_assert(context, solver, self.0.context.pointer_to(&term.0)) }?;
        self.0.context.check()
    }

    pub fn push(&self) -> Result<()> {
        let (z3, context, solver) = self.0.parts();
        // SAFETY: the solver and its context are live.
        unsafe { z3.solver_push(context, solver) }?;
        self.0.context.check()
    }

    pub fn pop(&self, levels: usize) -> Result<()> {
        let (z3, context, solver) = self.0.parts();
        // SAFETY: the solver and its context are live. Z3 answers too many levels with an error.
        unsafe { z3.solver_pop(context, solver, levels as c_uint) }?;
        self.0.context.check()
    }

    pub fn reset(&self) -> Result<()> {
        let (z3, context, solver) = self.0.parts();
        // SAFETY: the solver and its context are live.
        unsafe { z3.solver_reset(context, solver) }?;
        self.0.context.check()
    }

    pub fn check_sat(&self, assumptions: &[Term]) -> Result<Status> {
        let (z3, context, solver) = self.0.parts();
        let terms = self.0.context.pointers_to(assumptions);
        // SAFETY: the solver and the terms are live and of this context, and the count is right.
        let answer = unsafe { z3.solver_check_assumptions(context, solver, terms.len() as c_uint, terms.as_ptr()) }?;
        self.0.context.check()?;
        Ok(match answer {
            ..0 => Status::Unsat,
            0 => Status::Unknown,
            1.. => Status::Sat,
        })
    }

    pub fn model(&self) -> Result<Model> {
        let (z3, context, solver) = self.0.parts();
        // SAFETY: the solver and its context are live, and the result is a model.
        unsafe { self.0.context.adopt(z3.solver_get_model(context, solver)?, MODEL) }.map(Model)
    }

    pub fn unsat_core(&self) -> Result<Vec<TermId>> {
        let (z3, context, solver) = self.0.parts();
        // SAFETY: the solver and its context are live, and the result is a vector.
        let core = unsafe { self.0.context.adopt(z3.solver_get_unsat_core(context, solver)?, VECTOR) }?;
        let mut members = Vec::new();
        // SAFETY: we hold the vector, which holds its terms, and each index is below its size.
        unsafe {
            for index in 0..z3.ast_vector_size(context, core.pointer)? {
                let term = z3.ast_vector_get(context, core.pointer, index)?;
                members.push(TermId(z3.get_ast_id(context, term)?));
            }
        }
        Ok(members)
    }

    /// Its declarations and assertions, as a script.
    pub fn dump(&self) -> Result<String> {
        let (z3, context, solver) = self.0.parts();
        // SAFETY: the solver and its context are live, and the result is a string.
        unsafe { self.0.context.adopt_string(z3.solver_to_string(context, solver)?) }
    }

    /// Adds the assertions of a script.
    pub fn load(&self, script: &str) -> Result<()> {
        let (z3, context, solver) = self.0.parts();
        // SAFETY: the solver and its context are live, and the string ends in NUL and outlives the call.
        unsafe { z3.solver_from_string(context, solver, c_string(script).as_ptr()) }?;
        self.0.context.check()
    }
}

impl Model {
    /// Z3 chooses a value for each symbol that the model leaves open.
    pub fn evaluate(&self, term: &Term) -> Result<Term> {
        let (z3, context, model) = self.0.parts();
        let term = self.0.context.pointer_to(&term.0);
        let mut value = std::ptr::null_mut();
        // SAFETY: the model and the term are live and of this context, and `value` outlives the call.
        let has_value = unsafe { z3.model_eval(context, model, term, true, &raw mut value) }?;
        if !has_value {
            self.0.context.check()?;
            return Err("the model cannot evaluate this".into());
        }
        // SAFETY: Z3 has just stored a term there.
        unsafe { self.0.context.adopt_ast(value) }.map(Term)
    }

    /// Its definitions, in SMT-LIB.
    pub fn text(&self) -> Result<String> {
        let (z3, context, model) = self.0.parts();
        // SAFETY: the model and its context are live, and the result is a string.
        unsafe { self.0.context.adopt_string(z3.model_to_string(context, model)?) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn context() -> Context {
        Context::new(Library::open("libz3.so").unwrap()).unwrap()
    }

    #[test]
    fn term_keeps_its_context_alive() {
        let context = context();
        let shared = Rc::downgrade(&context.0);
        let term = context.truth(true).unwrap();
        drop(context);
        assert_eq!(term.text().unwrap(), "true");
        drop(term);
        assert!(shared.upgrade().is_none());
    }

    #[test]
    #[should_panic(expected = "another context")]
    fn term_of_another_context_is_refused() {
        let _ = context().solver().unwrap().assert(&context().truth(true).unwrap());
    }

    #[test]
    fn script_cannot_name_a_function_of_another_type() {
        let context = context();
        let one = context.numeral("1", &context.bits_sort(4).unwrap()).unwrap();
        let operands = [one.clone(), one];
        assert!(context.operation("bvadd", &[], &operands).unwrap().is_some());
        for operator in ["bv_sort", "bv2int", "bvadd_no_overflow"] {
            assert!(context.operation(operator, &[], &operands).unwrap().is_none(), "{operator}");
        }
    }
}

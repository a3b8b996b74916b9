//! One solver of the library under test. All calls into the library are made here.
//!
//! They are sound if the library has the functions of ipasir.h, and the further ones with the types that the
//! scenario gives them. A library that breaks its promises is what a hunt looks for, and it takes only a worker down.

use std::ffi::{CString, c_char, c_int, c_void};

use super::callbacks::{self, Shared};
use crate::domain::ipasir::{Extra, Ipasir, USUAL_SETTERS};
use crate::domain::library::Library;
use crate::domain::sat::Literal;

type Pointer = *mut c_void;
type Init = unsafe extern "C" fn() -> Pointer;
type Action = unsafe extern "C" fn(Pointer);
type ActionOnLiteral = unsafe extern "C" fn(Pointer, c_int);
type Solve = unsafe extern "C" fn(Pointer) -> c_int;
type Query = unsafe extern "C" fn(Pointer, c_int) -> c_int;
type SetOption = unsafe extern "C" fn(Pointer, *const c_char, c_int);
type SetTerminate = unsafe extern "C" fn(Pointer, *mut c_void, unsafe extern "C" fn(*mut c_void) -> c_int);
type SetLearn = unsafe extern "C" fn(Pointer, *mut c_void, c_int, unsafe extern "C" fn(*mut c_void, *const c_int));

/// The functions that every IPASIR library has.
struct Functions {
    init: Init,
    release: Action,
    add: ActionOnLiteral,
    assume: ActionOnLiteral,
    solve: Solve,
    val: Query,
    failed: Query,
    set_terminate: SetTerminate,
}

impl Functions {
    fn of(library: Library) -> Result<Functions, String> {
        // SAFETY: each field has the type that ipasir.h gives its function.
        unsafe {
            Ok(Functions {
                init: library.function("ipasir_init")?,
                release: library.function("ipasir_release")?,
                add: library.function("ipasir_add")?,
                assume: library.function("ipasir_assume")?,
                solve: library.function("ipasir_solve")?,
                val: library.function("ipasir_val")?,
                failed: library.function("ipasir_failed")?,
                set_terminate: library.function("ipasir_set_terminate")?,
            })
        }
    }
}

pub(super) struct Solver {
    library: Library,
    functions: Functions,
    set_option: Option<SetOption>,
    /// Live from [`Solver::new`] to [`Solver::release`].
    pointer: Pointer,
}

impl Solver {
    /// Fails if the library lacks a function of IPASIR, or one that the scenario names.
    pub fn new(library: Library, api: &Ipasir) -> Result<Solver, String> {
        let functions = Functions::of(library)?;
        for symbol in api.calls.values().map(|extra| &extra.symbol).chain(&api.setter) {
            // SAFETY: the function is only looked for, and is not called under this type.
            unsafe { library.function::<Action>(symbol) }?;
        }
        // SAFETY: the scenario's setter and the usual ones have this type.
        let find_setter = |symbol: &str| unsafe { library.function::<SetOption>(symbol) }.ok();
        let set_option = match &api.setter {
            Some(symbol) => find_setter(symbol),
            None => USUAL_SETTERS.into_iter().find_map(find_setter),
        };
        // SAFETY: it takes no argument.
        let pointer = unsafe { (functions.init)() };
        Ok(Solver { library, functions, set_option, pointer })
    }

    pub fn release(self) {
        // SAFETY: the solver is live, and taking `self` rules out any later use.
        unsafe { (self.functions.release)(self.pointer) }
    }

    pub fn set_option(&mut self, name: &str, value: i32) -> Result<(), String> {
        let set_option = self
            .set_option
            .ok_or("the library has no symbol for setting options that knobhunt knows; name it as ipasir.setter")?;
        let name = CString::new(name).map_err(|error| error.to_string())?;
        // SAFETY: the solver is live, and the name ends in NUL and outlives the call.
        unsafe { set_option(self.pointer, name.as_ptr(), value) };
        Ok(())
    }

    pub fn add_clause(&mut self, clause: &[Literal]) {
        for &literal in clause.iter().chain(&[0]) {
            // SAFETY: the solver is live.
            unsafe { (self.functions.add)(self.pointer, literal) };
        }
    }

    pub fn assume(&mut self, literal: Literal) {
        // SAFETY: the solver is live.
        unsafe { (self.functions.assume)(self.pointer, literal) }
    }

    pub fn solve(&mut self) -> i32 {
        // SAFETY: the solver is live.
        unsafe { (self.functions.solve)(self.pointer) }
    }

    pub fn val(&mut self, literal: Literal) -> i32 {
        // SAFETY: the solver is live.
        unsafe { (self.functions.val)(self.pointer, literal) }
    }

    pub fn failed(&mut self, literal: Literal) -> i32 {
        // SAFETY: the solver is live.
        unsafe { (self.functions.failed)(self.pointer, literal) }
    }

    pub fn set_terminate(&mut self, shared: &'static Shared) {
        // SAFETY: the solver is live, and the data is what the callback asks for.
        unsafe { (self.functions.set_terminate)(self.pointer, shared.as_data(), callbacks::terminate) }
    }

    /// Does nothing for the first version of IPASIR, which has no such call.
    pub fn set_learn(&mut self, shared: &'static Shared, max_length: i32) {
        // SAFETY: the type is that of ipasir.h, the solver is live, and the data is what the callback asks for.
        unsafe {
            if let Ok(set_learn) = self.library.function::<SetLearn>("ipasir_set_learn") {
                set_learn(self.pointer, shared.as_data(), max_length, callbacks::learn);
            }
        }
    }

    /// Makes one of the scenario's further calls.
    pub fn call(&mut self, extra: &Extra, literal: Option<Literal>) -> Result<(), String> {
        // SAFETY: the solver is live, and the scenario says which of the two types the function has.
        unsafe {
            if extra.literal {
                self.library.function::<ActionOnLiteral>(&extra.symbol)?(self.pointer, literal.unwrap_or(0));
            } else {
                self.library.function::<Action>(&extra.symbol)?(self.pointer);
            }
        }
        Ok(())
    }
}

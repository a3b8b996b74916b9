//! One solver of the library under test. All calls into the library are made here.
//!
//! They are sound if the library has the functions of ipasir.h, and the further ones with the types that the
//! scenario gives them. A library that breaks its promises is what a hunt looks for, and it takes only a worker down.

use std::ffi::{CString, c_char, c_int, c_void};

use super::callbacks::{self, Shared};
use crate::domain::ipasir::setter::Returns;
use crate::domain::ipasir::{Extra, Ipasir};
use crate::domain::library::Library;
use crate::domain::sat::Literal;
use crate::process::in_library;

type Pointer = *mut c_void;
type Init = unsafe extern "C" fn() -> Pointer;
type Action = unsafe extern "C" fn(Pointer);
type ActionOnLiteral = unsafe extern "C" fn(Pointer, c_int);
type Solve = unsafe extern "C" fn(Pointer) -> c_int;
type Query = unsafe extern "C" fn(Pointer, c_int) -> c_int;
type SetOption<Returned> = unsafe extern "C" fn(Pointer, *const c_char, c_int) -> Returned;
type GetOption = unsafe extern "C" fn(Pointer, *const c_char) -> c_int;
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

/// A setter, with the type that the scenario gives it.
#[derive(Clone, Copy)]
enum Setter {
    Void(SetOption<()>),
    /// A `bool` of C, of which any value but 0 is taken as true.
    Success(SetOption<u8>),
    Error(SetOption<c_int>),
}

/// The first setter that the library has, with its getter if it has that too.
fn option_functions(library: Library, api: &Ipasir) -> Option<(Setter, Option<GetOption>)> {
    api.setters().into_iter().find_map(|symbols| {
        // SAFETY: the scenario's functions and the usual ones have these types.
        unsafe {
            let setter = match api.setter_returns {
                Returns::Nothing => Setter::Void(library.function(symbols.setter).ok()?),
                Returns::Success => Setter::Success(library.function(symbols.setter).ok()?),
                Returns::Error => Setter::Error(library.function(symbols.setter).ok()?),
            };
            Some((setter, symbols.getter.and_then(|getter| library.function(getter).ok())))
        }
    })
}

pub(super) struct Solver {
    library: Library,
    functions: Functions,
    option_functions: Option<(Setter, Option<GetOption>)>,
    /// Live from [`Solver::new`] to [`Solver::release`].
    pointer: Pointer,
}

impl Solver {
    /// Fails if the library lacks a function of IPASIR, or one that the scenario names.
    pub fn new(library: Library, api: &Ipasir) -> Result<Solver, String> {
        let functions = Functions::of(library)?;
        let getter = api.getter.iter().filter(|getter| !getter.is_empty());
        for symbol in api.calls.values().map(|extra| &extra.symbol).chain(&api.setter).chain(getter) {
            // SAFETY: the function is only looked for, and is not called under this type.
            unsafe { library.function::<Action>(symbol) }?;
        }
        // SAFETY: it takes no argument.
        let pointer = in_library(|| unsafe { (functions.init)() });
        Ok(Solver { library, functions, option_functions: option_functions(library, api), pointer })
    }

    pub fn release(self) {
        // SAFETY: the solver is live, and taking `self` rules out any later use.
        in_library(|| unsafe { (self.functions.release)(self.pointer) });
    }

    /// False if the library shows that it does not take the option. Reading an option back shows that only where it
    /// gives 0 for another value, since a library may round a value or move it into its range.
    pub fn set_option(&mut self, name: &str, value: i32) -> Result<bool, String> {
        let (setter, getter) = self
            .option_functions
            .ok_or("the library has no symbol for setting options that knobhunt knows; name it as ipasir.setter")?;
        let name = CString::new(name).map_err(|error| error.to_string())?;
        // SAFETY: the solver is live, and the name ends in NUL and outlives the calls.
        Ok(in_library(|| unsafe {
            let is_taken = match setter {
                Setter::Void(set) => {
                    set(self.pointer, name.as_ptr(), value);
                    true
                }
                Setter::Success(set) => set(self.pointer, name.as_ptr(), value) != 0,
                Setter::Error(set) => set(self.pointer, name.as_ptr(), value) == 0,
            };
            is_taken && (value == 0 || getter.is_none_or(|get| get(self.pointer, name.as_ptr()) != 0))
        }))
    }

    pub fn add_clause(&mut self, clause: &[Literal]) {
        for &literal in clause.iter().chain(&[0]) {
            // SAFETY: the solver is live.
            in_library(|| unsafe { (self.functions.add)(self.pointer, literal) });
        }
    }

    pub fn assume(&mut self, literal: Literal) {
        // SAFETY: the solver is live.
        in_library(|| unsafe { (self.functions.assume)(self.pointer, literal) });
    }

    pub fn solve(&mut self) -> i32 {
        // SAFETY: the solver is live.
        in_library(|| unsafe { (self.functions.solve)(self.pointer) })
    }

    pub fn val(&mut self, literal: Literal) -> i32 {
        // SAFETY: the solver is live.
        in_library(|| unsafe { (self.functions.val)(self.pointer, literal) })
    }

    pub fn failed(&mut self, literal: Literal) -> i32 {
        // SAFETY: the solver is live.
        in_library(|| unsafe { (self.functions.failed)(self.pointer, literal) })
    }

    pub fn set_terminate(&mut self, shared: &'static Shared) {
        // SAFETY: the solver is live, and the data is what the callback asks for.
        in_library(|| unsafe { (self.functions.set_terminate)(self.pointer, shared.as_data(), callbacks::terminate) });
    }

    /// Does nothing for the first version of IPASIR, which has no such call.
    pub fn set_learn(&mut self, shared: &'static Shared, max_length: i32) {
        // SAFETY: the type is that of ipasir.h, the solver is live, and the data is what the callback asks for.
        unsafe {
            if let Ok(set_learn) = self.library.function::<SetLearn>("ipasir_set_learn") {
                in_library(|| set_learn(self.pointer, shared.as_data(), max_length, callbacks::learn));
            }
        }
    }

    /// Makes one of the scenario's further calls.
    pub fn call(&mut self, extra: &Extra, literal: Option<Literal>) -> Result<(), String> {
        // SAFETY: the solver is live, and the scenario says which of the two types the function has.
        unsafe {
            if extra.literal {
                let function: ActionOnLiteral = self.library.function(&extra.symbol)?;
                in_library(|| function(self.pointer, literal.unwrap_or(0)));
            } else {
                let function: Action = self.library.function(&extra.symbol)?;
                in_library(|| function(self.pointer));
            }
        }
        Ok(())
    }
}

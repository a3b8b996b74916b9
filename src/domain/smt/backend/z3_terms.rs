//! Builds terms through Z3's C API, with a reference for each that is given back as soon as it can be.
//!
//! Every call here is unsafe in the same way: the types are those of z3_api.h, and what the library
//! then does is the very thing under test, in a process that is there to be lost.

use std::collections::HashMap;
use std::ffi::{CStr, CString, c_char, c_uint, c_void};

use crate::domain::library::Library;
use crate::domain::smt::evaluate::{Evaluator, Function, Symbols};
use crate::domain::smt::sexp::Sexp;
use crate::domain::smt::value::{Sort, Value};

pub(super) type Handle = *mut c_void;
pub(super) type Outcome<T> = Result<T, String>;

/// `call!(library, "name": fn(types) -> result, arguments...)`; a missing symbol is an error.
macro_rules! call {
    ($library:expr, $name:expr => fn($($type:ty),*) $(-> $result:ty)? $(, $argument:expr)*) => {
        // SAFETY: see the module's comment.
        unsafe { $library.function::<unsafe extern "C" fn($($type),*) $(-> $result)?>($name).map(|function| function($($argument),*)) }
    };
}
pub(super) use call;

pub(super) fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', "")).expect("it has no NUL")
}

pub(super) fn from_c(text: *const c_char) -> String {
    // SAFETY: Z3 returns strings that end in NUL and live until its next call.
    if text.is_null() { String::new() } else { unsafe { CStr::from_ptr(text) }.to_string_lossy().into() }
}

pub(super) struct Context {
    pub library: Library,
    pub handle: Handle,
    pub symbols: Symbols,
    /// The terms of constants and shared subterms, each with one reference.
    named: HashMap<String, Handle>,
    /// Those of the command in work.
    temporary: Vec<Handle>,
}

impl Context {
    pub fn new(library: Library) -> Outcome<Context> {
        let config = call!(library, "Z3_mk_config" => fn() -> Handle)?;
        let handle = call!(library, "Z3_mk_context_rc" => fn(Handle) -> Handle, config)?;
        call!(library, "Z3_del_config" => fn(Handle), config)?;
        // Without a handler, an error is left as a code.
        call!(library, "Z3_set_error_handler" => fn(Handle, Handle), handle, std::ptr::null_mut())?;
        // Z3_PRINT_SMTLIB2_COMPLIANT.
        call!(library, "Z3_set_ast_print_mode" => fn(Handle, c_uint), handle, 2)?;
        Ok(Context { library, handle, symbols: Symbols::new(), named: HashMap::new(), temporary: Vec::new() })
    }

    /// The result, unless the call has left an error.
    pub fn checked<T>(&self, result: Outcome<T>) -> Outcome<T> {
        match call!(self.library, "Z3_get_error_code" => fn(Handle) -> c_uint, self.handle)? {
            0 => result,
            code => Err(from_c(
                call!(self.library, "Z3_get_error_msg" => fn(Handle, c_uint) -> *const c_char, self.handle, code)?,
            )),
        }
    }

    /// A call that takes the context and one object, and returns nothing.
    pub fn tell(&self, name: &str, object: Handle) -> Outcome<()> {
        self.checked(call!(self.library, name => fn(Handle, Handle), self.handle, object))
    }

    pub fn ask(&self, name: &str, object: Handle) -> Outcome<Handle> {
        self.checked(call!(self.library, name => fn(Handle, Handle) -> Handle, self.handle, object))
    }

    /// Holds a term until the end of the command.
    pub fn keep(&mut self, made: Outcome<Handle>) -> Outcome<Handle> {
        let term = self.checked(made)?;
        self.tell("Z3_inc_ref", term)?;
        self.temporary.push(term);
        Ok(term)
    }

    pub fn end_command(&mut self) -> Outcome<()> {
        std::mem::take(&mut self.temporary).into_iter().try_for_each(|term| self.tell("Z3_dec_ref", term))
    }

    /// Gives back the references to the named terms that are `unwanted`. They are built again if they are used.
    pub fn release(&mut self, unwanted: impl Fn(&str) -> bool) -> Outcome<()> {
        let mut gone: Vec<(String, Handle)> = self.named.extract_if(|name, _| unwanted(name)).collect();
        gone.sort();
        gone.into_iter().try_for_each(|(_, term)| self.tell("Z3_dec_ref", term))
    }

    fn sort(&mut self, sort: &Sort) -> Outcome<Handle> {
        let made = match sort {
            Sort::Bool => call!(self.library, "Z3_mk_bool_sort" => fn(Handle) -> Handle, self.handle),
            Sort::Bits(width) => {
                call!(self.library, "Z3_mk_bv_sort" => fn(Handle, c_uint) -> Handle, self.handle, *width)
            }
            Sort::Array(index, element) => {
                let (index, element) = (self.sort(index)?, self.sort(element)?);
                call!(self.library, "Z3_mk_array_sort" => fn(Handle, Handle, Handle) -> Handle, self.handle, index, element)
            }
        };
        self.keep(made)
    }

    fn symbol(&mut self, name: &str, function: &Function, arguments: &[Handle]) -> Outcome<Handle> {
        if let Some(&term) = self.named.get(name) {
            return Ok(term);
        }
        let term = if let Some(body) = &function.body {
            self.term(
                body,
                &function.parameters.iter().map(|(name, _)| name.clone()).zip(arguments.iter().copied()).collect(),
            )?
        } else {
            let sorts: Vec<Handle> =
                function.parameters.iter().map(|(_, sort)| self.sort(sort)).collect::<Outcome<_>>()?;
            let (result, text, count) = (self.sort(&function.result)?, c_text(name), sorts.len() as c_uint);
            let symbol = call!(self.library, "Z3_mk_string_symbol" => fn(Handle, *const c_char) -> Handle, self.handle, text.as_ptr())?;
            let declaration = self.keep(call!(self.library, "Z3_mk_func_decl" => fn(Handle, Handle, c_uint, *const Handle, Handle) -> Handle, self.handle, symbol, count, sorts.as_ptr(), result))?;
            self.keep(call!(self.library, "Z3_mk_app" => fn(Handle, Handle, c_uint, *const Handle) -> Handle, self.handle, declaration, count, arguments.as_ptr()))?
        };
        if arguments.is_empty() {
            self.tell("Z3_inc_ref", term)?;
            self.named.insert(name.into(), term);
        }
        Ok(term)
    }

    pub fn term(&mut self, term: &Sexp, locals: &HashMap<String, Handle>) -> Outcome<Handle> {
        let (library, context, none) = (self.library, self.handle, Symbols::new());
        if let Some(&local) = locals.get(term.word()) {
            return Ok(local);
        }
        let is_constant = term.head() == "_" || term.items().is_empty() && !self.symbols.contains_key(term.word());
        match (is_constant.then(|| Evaluator::new(&none, &none).value(term)).flatten(), term.head(), term.arguments()) {
            (Some(Value::Bits(width, number)), ..) => {
                let (sort, digits) = (self.sort(&Sort::Bits(width))?, c_text(&number.to_string()));
                self.keep(call!(library, "Z3_mk_numeral" => fn(Handle, *const c_char, Handle) -> Handle, context, digits.as_ptr(), sort))
            }
            (Some(_), ..) => {
                self.keep(call!(library, &format!("Z3_mk_{}", term.word()) => fn(Handle) -> Handle, context))
            }
            (_, "!", [inner, ..]) => self.term(inner, locals),
            (_, "let", [bindings, body]) => {
                let bound = bindings
                    .items()
                    .iter()
                    .map(|pair| {
                        Ok((pair.head().into(), self.term(pair.arguments().first().ok_or("a malformed let")?, locals)?))
                    })
                    .collect::<Outcome<Vec<_>>>()?;
                self.term(body, &locals.clone().into_iter().chain(bound).collect())
            }
            (_, _, arguments) => {
                let operands: Vec<Handle> =
                    arguments.iter().map(|argument| self.term(argument, locals)).collect::<Outcome<_>>()?;
                let operator = term.items().first().unwrap_or(term);
                match self
                    .symbols
                    .get(operator.word())
                    .cloned()
                    .filter(|function| function.parameters.len() == operands.len())
                {
                    Some(function) => self.symbol(operator.word(), &function, &operands),
                    None => self.operation(operator, &operands),
                }
            }
        }
    }

    fn operation(&mut self, operator: &Sexp, operands: &[Handle]) -> Outcome<Handle> {
        let (library, context) = (self.library, self.handle);
        let indices: Vec<c_uint> = operator.arguments().iter().filter_map(|index| index.word().parse().ok()).collect();
        let word = operator.arguments().first().unwrap_or(operator).word();
        let renamed = [("=", "eq"), ("=>", "implies"), ("zero_extend", "zero_ext"), ("sign_extend", "sign_ext")]
            .iter()
            .find(|pair| pair.0 == word)
            .map_or(word, |pair| pair.1);
        let name = format!("Z3_mk_{renamed}");
        let made = match (word, &indices[..], operands) {
            ("and" | "or" | "distinct", [], [_, ..]) => {
                call!(library, &name => fn(Handle, c_uint, *const Handle) -> Handle, context, operands.len() as c_uint, operands.as_ptr())
            }
            ("ite" | "store", [], &[a, b, c]) => {
                call!(library, &name => fn(Handle, Handle, Handle, Handle) -> Handle, context, a, b, c)
            }
            ("not" | "bvnot" | "bvneg" | "bvredand", [], &[a]) => {
                call!(library, &name => fn(Handle, Handle) -> Handle, context, a)
            }
            ("extract", &[high, low], &[a]) => {
                call!(library, &name => fn(Handle, c_uint, c_uint, Handle) -> Handle, context, high, low, a)
            }
            ("repeat" | "zero_extend" | "sign_extend" | "rotate_left" | "rotate_right", &[index], &[a]) => {
                call!(library, &name => fn(Handle, c_uint, Handle) -> Handle, context, index, a)
            }
            // The API has no bvcomp.
            ("bvcomp", [], [_, _]) => {
                let same = self.operation(&Sexp::Atom("bvxnor".into()), operands)?;
                return self.operation(&Sexp::Atom("bvredand".into()), &[same]);
            }
            ("=", [], [_, _, _, ..]) => {
                let pairs: Vec<Handle> =
                    operands.windows(2).map(|pair| self.operation(operator, pair)).collect::<Outcome<_>>()?;
                return self.operation(&Sexp::Atom("and".into()), &pairs);
            }
            ("=>", [], &[first, ref rest @ ..]) if rest.len() > 1 => {
                return self.operation(operator, rest).and_then(|rest| self.operation(operator, &[first, rest]));
            }
            (_, [], &[ref rest @ .., last]) if rest.len() > 1 => {
                return self.operation(operator, rest).and_then(|rest| self.operation(operator, &[rest, last]));
            }
            (_, [], &[a, b])
                if word.starts_with("bv") && !["bvnot", "bvneg"].contains(&word)
                    || ["=", "=>", "xor", "concat", "select"].contains(&word) =>
            {
                call!(library, &name => fn(Handle, Handle, Handle) -> Handle, context, a, b)
            }
            _ => Err(format!("the API back end does not support {operator}")),
        };
        self.keep(made)
    }
}

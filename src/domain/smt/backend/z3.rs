//! Z3 through its C API, for what a script cannot say:
//!
//! - `;@ release t` gives back our reference to a shared term.
//! - `;@ clone` starts a shadow in a context of its own, which mirrors each command and must agree.
//! - `;@ dump` prints the solver, parses that into another and solves it, which must agree too.

use std::collections::HashMap;
use std::ffi::{c_char, c_int, c_uint};

use super::Backend;
use super::z3_terms::{Context, Handle, Outcome, c_text, call, from_c};
use crate::domain::library::Library;
use crate::domain::smt::evaluate::{Function, Symbols};
use crate::domain::smt::script::{is_check, is_query};
use crate::domain::smt::sexp::Sexp;

struct Solver {
    context: Context,
    handle: Handle,
    levels: Vec<Symbols>,
    /// Those of the last check, each with the term that stood for it.
    assumed: Vec<(c_uint, Sexp)>,
}

pub(super) struct Z3 {
    main: Solver,
    shadow: Option<Solver>,
    /// The commands that have made the present state.
    history: Vec<Sexp>,
    /// The answer to the last command, if that was a check without assumptions.
    answer: Option<String>,
}

impl Z3 {
    pub fn start(library: &str, options: &[(String, String)]) -> Outcome<Z3> {
        let library = Library::open(library)?;
        call!(library, "Z3_global_param_reset_all" => fn())?;
        for (name, value) in options.iter().map(|(name, value)| (c_text(name), c_text(value))) {
            call!(library, "Z3_global_param_set" => fn(*const c_char, *const c_char), name.as_ptr(), value.as_ptr())?;
        }
        Ok(Z3 { main: Solver::new(library)?, shadow: None, history: Vec::new(), answer: None })
    }

    fn step(&mut self, command: &Sexp) -> Outcome<String> {
        let library = self.main.context.library;
        let discord = |what: &str, one: &str, other: &str| {
            let agree = one == other || one == "unknown" || other == "unknown";
            if agree { String::new() } else { format!("\n(knobhunt \"{what}: {one} against {other}\")") }
        };
        match (command.head(), self.answer.clone()) {
            ("@clone", _) => {
                let mut shadow = Solver::new(library)?;
                // Z3 only translates a solver that has no open scope.
                let translates = self.main.levels.is_empty();
                self.history
                    .iter()
                    .filter(|earlier| !translates || earlier.head() != "assert")
                    .try_for_each(|earlier| shadow.execute(earlier).map(drop))?;
                if translates {
                    let (from, to) = (&self.main.context, shadow.context.handle);
                    shadow.replace(from.checked(call!(library, "Z3_solver_translate" => fn(Handle, Handle, Handle) -> Handle, from.handle, self.main.handle, to))?)?;
                }
                self.shadow = Some(shadow);
                Ok(String::new())
            }
            ("@dump", Some(answer)) => {
                let (text, other) = (
                    c_text(&from_c(self.main.context.ask("Z3_solver_to_string", self.main.handle)?.cast())),
                    Solver::new(library)?,
                );
                let parsed = other.context.checked(call!(library, "Z3_solver_from_string" => fn(Handle, Handle, *const c_char), other.context.handle, other.handle, text.as_ptr()));
                // Some internal operators are printed but not parsed, which says nothing against the answer.
                Ok(parsed
                    .and_then(|()| other.check(&[]))
                    .map_or(String::new(), |again| discord("its dump gives another answer", &answer, again)))
            }
            _ => {
                let response = self.main.execute(command)?;
                if is_query(command) {
                    return Ok(response);
                }
                self.history.extend((!is_check(command)).then(|| command.clone()));
                self.answer = (command.head() == "check-sat").then(|| response.clone());
                let mirrored = self.shadow.as_mut().map(|shadow| shadow.execute(command)).transpose()?;
                Ok(mirrored
                    .map_or(String::new(), |mirrored| {
                        discord("its shadow clone gives another answer", &response, &mirrored)
                    })
                    .trim_start()
                    .to_owned()
                    + &response)
            }
        }
    }
}

impl Backend for Z3 {
    fn execute(&mut self, command: &Sexp) -> Option<String> {
        Some(self.step(command).unwrap_or_else(|error| format!("(error \"{}\")", error.replace('"', "'"))))
    }

    fn finish(self: Box<Self>) -> u8 {
        0
    }
}

impl Solver {
    fn new(library: Library) -> Outcome<Solver> {
        let mut solver = Solver {
            context: Context::new(library)?,
            handle: std::ptr::null_mut(),
            levels: Vec::new(),
            assumed: Vec::new(),
        };
        solver.replace(call!(library, "Z3_mk_solver" => fn(Handle) -> Handle, solver.context.handle)?)?;
        Ok(solver)
    }

    fn replace(&mut self, new: Handle) -> Outcome<()> {
        self.context.tell("Z3_solver_inc_ref", new)?;
        Some(std::mem::replace(&mut self.handle, new))
            .filter(|old| !old.is_null())
            .map_or(Ok(()), |old| self.context.tell("Z3_solver_dec_ref", old))
    }

    fn check(&self, assumptions: &[Handle]) -> Outcome<&'static str> {
        let Context { library, handle, .. } = self.context;
        let result = call!(library, "Z3_solver_check_assumptions" => fn(Handle, Handle, c_uint, *const Handle) -> c_int, handle, self.handle, assumptions.len() as c_uint, assumptions.as_ptr());
        Ok(["unsat", "unknown", "sat"][(self.context.checked(result)?.signum() + 1) as usize])
    }

    fn execute(&mut self, command: &Sexp) -> Outcome<String> {
        let response = self.respond(command);
        self.context.end_command().and(response)
    }

    fn respond(&mut self, command: &Sexp) -> Outcome<String> {
        let (library, context, none) = (self.context.library, self.context.handle, HashMap::new());
        let (first, count) = (
            command.arguments().first(),
            command.arguments().first().map_or(1, |count| count.word().parse().unwrap_or(0)),
        );
        let id = |term: Handle| call!(library, "Z3_get_ast_id" => fn(Handle, Handle) -> c_uint, context, term);
        match (command.head(), first) {
            ("assert", Some(term)) => {
                let term = self.context.term(term, &none)?;
                self.context.checked(
                    call!(library, "Z3_solver_assert" => fn(Handle, Handle, Handle), context, self.handle, term),
                )?;
            }
            ("check-sat" | "check-sat-assuming", _) => {
                let assumptions = first.map_or(&[][..], Sexp::items);
                let terms: Vec<Handle> =
                    assumptions.iter().map(|term| self.context.term(term, &none)).collect::<Outcome<_>>()?;
                self.assumed = terms
                    .iter()
                    .zip(assumptions)
                    .map(|(&term, written)| Ok((id(term)?, written.clone())))
                    .collect::<Outcome<_>>()?;
                return self.check(&terms).map(String::from);
            }
            ("get-model" | "get-value", _) => {
                let model = self.context.ask("Z3_solver_get_model", self.handle)?;
                self.context.tell("Z3_model_inc_ref", model)?;
                let mut value = |written: &Sexp| {
                    let (term, mut value) = (self.context.term(written, &none)?, std::ptr::null_mut());
                    let evaluated = call!(library, "Z3_model_eval" => fn(Handle, Handle, Handle, bool, *mut Handle) -> bool, context, model, term, true, &raw mut value);
                    let value = self.context.keep(evaluated.and_then(|done| {
                        if done { Ok(value) } else { Err("the model cannot evaluate this".into()) }
                    }))?;
                    Ok(format!("({written} {})", from_c(self.context.ask("Z3_ast_to_string", value)?.cast())))
                };
                let text = first.map(|terms| terms.items().iter().map(&mut value).collect::<Outcome<String>>());
                let text = text
                    .unwrap_or_else(|| self.context.ask("Z3_model_to_string", model).map(|text| from_c(text.cast())));
                return self.context.tell("Z3_model_dec_ref", model).and(text).map(|text| format!("({text})"));
            }
            ("get-unsat-assumptions", _) => {
                let core = self.context.ask("Z3_solver_get_unsat_core", self.handle)?;
                self.context.tell("Z3_ast_vector_inc_ref", core)?;
                let members = (0..call!(library, "Z3_ast_vector_size" => fn(Handle, Handle) -> c_uint, context, core)?).map(|at| id(call!(library, "Z3_ast_vector_get" => fn(Handle, Handle, c_uint) -> Handle, context, core, at)?));
                let members: Vec<c_uint> = members.collect::<Outcome<_>>()?;
                self.context.tell("Z3_ast_vector_dec_ref", core)?;
                return Ok(Sexp::List(
                    self.assumed
                        .iter()
                        .filter(|(id, _)| members.contains(id))
                        .map(|(_, written)| written.clone())
                        .collect(),
                )
                .to_string());
            }
            ("push", _) => (0..count).try_for_each(|_| {
                self.context
                    .tell("Z3_solver_push", self.handle)
                    .map(|()| self.levels.push(self.context.symbols.clone()))
            })?,
            ("pop", _) if count > 0 => {
                self.context.checked(call!(library, "Z3_solver_pop" => fn(Handle, Handle, c_uint), context, self.handle, count as c_uint))?;
                let kept = self.levels.drain(self.levels.len().saturating_sub(count)..).next().unwrap_or_default();
                self.context.release(|name| !kept.contains_key(name))?;
                self.context.symbols = kept;
            }
            ("reset" | "reset-assertions", _) => {
                self.context.tell("Z3_solver_reset", self.handle)?;
                self.context.release(|_| true)?;
                (self.levels, self.context.symbols) = (Vec::new(), Symbols::new());
            }
            ("@release", Some(name)) => self.context.release(|own| own == name.word())?,
            ("set-logic" | "set-option" | "set-info" | "echo" | "pop", _) => {}
            (head, _) if head.starts_with('@') => {}
            _ if is_query(command) => return Ok("unsupported".into()),
            _ => self.context.symbols.extend([Function::read(command)
                .ok_or_else(|| format!("the API back end does not support this {}", command.head()))?]),
        }
        Ok(String::new())
    }
}

impl Drop for Solver {
    fn drop(&mut self) {
        let _ = self.context.release(|_| true).and_then(|()| self.context.tell("Z3_solver_dec_ref", self.handle));
        let _ = call!(self.context.library, "Z3_del_context" => fn(Handle), self.context.handle);
    }
}

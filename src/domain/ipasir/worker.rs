//! Makes a trace's calls into the library, and prints what they return on lines that start with `@`.

use std::ffi::{CString, c_char, c_int, c_void};
use std::fmt::Write;

use super::contract::ApiState;
use super::trace::{Call, Trace, option_value};
use super::{Ipasir, State, USUAL_SETTERS};
use crate::domain::library::Library;

/// The learnt clauses that are printed for one solve.
const MAX_LEARNT: usize = 64;

type Solver = *mut c_void;
type WithLiteral = unsafe extern "C" fn(Solver, c_int) -> c_int;
type Action = unsafe extern "C" fn(Solver, c_int);
type Setter = unsafe extern "C" fn(Solver, *const c_char, c_int);
type SetTerminate = unsafe extern "C" fn(Solver, *mut c_void, extern "C" fn(*mut c_void) -> c_int);
type SetLearn = unsafe extern "C" fn(Solver, *mut c_void, c_int, extern "C" fn(*mut c_void, *const c_int));

/// What the callbacks share with the caller.
#[derive(Default)]
struct Shared {
    polls_left: Option<i32>,
    has_asked_for_end: bool,
    learnt: usize,
    output: String,
}

extern "C" fn terminate(shared: *mut c_void) -> c_int {
    // SAFETY: this is the pointer that was registered, and the caller does not use it during a call.
    let shared = unsafe { &mut *shared.cast::<Shared>() };
    shared.has_asked_for_end |= shared.polls_left == Some(0);
    shared.polls_left = shared.polls_left.map(|polls| (polls - 1).max(0));
    shared.has_asked_for_end.into()
}

extern "C" fn learn(shared: *mut c_void, clause: *const c_int) {
    // SAFETY: as above; IPASIR ends the clause with 0.
    let (shared, literals) =
        unsafe { (&mut *shared.cast::<Shared>(), (0..).map(|at| *clause.add(at)).take_while(|&literal| literal != 0)) };
    shared.learnt += 1;
    if shared.learnt <= MAX_LEARNT {
        shared.output += &format!("@learn{}\n", literals.map(|literal| format!(" {literal}")).collect::<String>());
    }
}

/// The words are the scenario's table as JSON, the library, `name=value` options, and the trace.
pub(super) fn work(words: &[String]) -> Result<u8, String> {
    let [api, library, options @ .., file] = words else {
        return Err("usage: knobhunt worker ipasir JSON LIBRARY [NAME=VALUE...] TRACE".into());
    };
    let (api, library): (Ipasir, _) =
        (serde_json::from_str(api).map_err(|error| error.to_string())?, Library::open(library)?);
    let trace = Trace::read(file, &std::fs::read(file).map_err(|error| format!("cannot read {file}: {error}"))?, &api)
        .map_err(|error| error.summary())?;
    let options = options
        .iter()
        .filter_map(|option| option.split_once('='))
        .filter_map(|(name, value)| Some(Call::Option(name.into(), option_value(value)?)));
    // SAFETY: the types are those of ipasir.h, and the trace keeps its contract. What the library then
    // does is the very thing under test, in a process that is there to be lost.
    let output = unsafe { run(&api, library, options.chain(trace.calls)) }?;
    // In one write, since each wakes the keeper.
    print!("{}", ["\n", &output, "@release\n"].concat());
    Ok(0)
}

unsafe fn run(api: &Ipasir, library: Library, calls: impl Iterator<Item = Call>) -> Result<String, String> {
    // SAFETY: see `work`.
    unsafe {
        let (init, release) = (
            library.function::<unsafe extern "C" fn() -> Solver>("ipasir_init")?,
            library.function::<unsafe extern "C" fn(Solver)>("ipasir_release")?,
        );
        let (add, assume, solve) = (
            library.function::<Action>("ipasir_add")?,
            library.function::<Action>("ipasir_assume")?,
            library.function::<unsafe extern "C" fn(Solver) -> c_int>("ipasir_solve")?,
        );
        let (val, failed, set_terminate) = (
            library.function::<WithLiteral>("ipasir_val")?,
            library.function::<WithLiteral>("ipasir_failed")?,
            library.function::<SetTerminate>("ipasir_set_terminate")?,
        );
        api.calls
            .values()
            .map(|extra| &extra.symbol)
            .chain(&api.setter)
            .try_for_each(|symbol| library.function::<Action>(symbol).map(drop))?;
        let setter = api
            .setter
            .as_deref()
            .into_iter()
            .chain(USUAL_SETTERS)
            .find_map(|name| library.function::<Setter>(name).ok());

        let mut state = Shared::default();
        let (shared, solver, mut machine, mut result) = (&raw mut state, init(), ApiState::default(), 0);
        for call in calls {
            let _ = machine.step(&call, api);
            match call {
                Call::Option(name, value) => {
                    let setter = setter.ok_or(
                        "the library has no symbol for setting options that knobhunt knows; name it as ipasir.setter",
                    )?;
                    setter(solver, CString::new(name).map_err(|error| error.to_string())?.as_ptr(), value);
                }
                Call::Add(clause) => clause.into_iter().chain([0]).for_each(|literal| add(solver, literal)),
                Call::Assume(literal) => assume(solver, literal),
                Call::Solve => {
                    result = solve(solver);
                    let shared = &mut *shared;
                    let _ = writeln!(shared.output, "@solve {result} {}", u8::from(shared.has_asked_for_end));
                    (shared.polls_left, shared.has_asked_for_end, shared.learnt) = (None, false, 0);
                }
                Call::Val(literals) if result == 10 => {
                    // A negative literal is asked with its variable, so that the two answers can be compared.
                    let asked: Vec<i32> = if literals.is_empty() {
                        machine.variables().collect()
                    } else {
                        literals.iter().flat_map(|&literal| [literal.abs(), literal]).collect()
                    };
                    let answers: String =
                        asked.into_iter().map(|literal| format!(" {literal} {}", val(solver, literal))).collect();
                    let _ = writeln!(&mut (*shared).output, "@val{answers}");
                }
                Call::Failed(literals) if result == 20 => {
                    let answers: String = if literals.is_empty() { machine.assumptions() } else { &literals }
                        .iter()
                        .map(|&literal| format!(" {literal} {}", failed(solver, literal)))
                        .collect();
                    let _ = writeln!(&mut (*shared).output, "@failed{answers}");
                }
                Call::Val(_) | Call::Failed(_) => {}
                Call::Terminate(polls) => {
                    (*shared).polls_left = Some(polls);
                    set_terminate(solver, shared.cast(), terminate);
                }
                // The first version of IPASIR has no such call.
                Call::Learn(length) => library
                    .function::<SetLearn>("ipasir_set_learn")
                    .into_iter()
                    .for_each(|set_learn| set_learn(solver, shared.cast(), length, learn)),
                Call::Extra(name, literal) if api.calls[&name].allows(result) => {
                    library.function::<Action>(&api.calls[&name].symbol)?(solver, literal.unwrap_or(0))
                }
                Call::Extra(..) => {}
            }
            result = if machine.is_solved() { result } else { 0 };
        }
        release(solver);
        Ok(state.output)
    }
}

impl super::Extra {
    /// The machine has checked all but the result of the last solve, which is 0 if calls have followed it.
    fn allows(&self, result: c_int) -> bool {
        self.states.is_empty()
            || self.states.iter().any(|state| {
                [(State::Sat, 10), (State::Unsat, 20), (State::Input, 0), (State::Solved, result)]
                    .contains(&(*state, result))
            })
    }
}

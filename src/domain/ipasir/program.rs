//! Writes a trace as repro.c, a program that makes the calls and checks the answers itself.

use super::contract::{ApiState, NO_ANSWER, SATISFIABLE, UNSATISFIABLE};
use super::trace::{Call, Trace};
use super::{Extra, Ipasir, State, USUAL_SETTERS, judge};
use crate::domain::Standalone;
use crate::domain::sat::Literal;
use crate::domain::sat::reference::Solution;
use crate::model::BUG_FOLDER;
use crate::space::Named;

/// The functions that the generated `main` calls.
const PRELUDE: &str = include_str!("repro.c");

/// Compiles the program `$0` against the library `$1`, runs it, and exits as it does.
const BUILD_AND_RUN: &str = concat!(
    r#"built=$(mktemp) || exit 2; "#,
    r#"cc -o "$built" "$0" "$1" "-Wl,-rpath,$(dirname "$1")" || exit 2; "#,
    r#""$built"; status=$?; rm -f "$built"; exit $status"#,
);

pub(super) fn standalone(api: &Ipasir, options: &Named, trace: &Trace) -> Standalone {
    let program = format!("{PRELUDE}\n{}\n{}", declarations(api), main_function(api, options, trace));
    Standalone {
        file: Some(("repro.c", program)),
        command: ["sh", "-c", BUILD_AND_RUN, &format!("{BUG_FOLDER}/repro.c"), &api.library].map(String::from).into(),
    }
}

/// Declares the functions beyond IPASIR. The setters are weak symbols, and `set_option` is the first that exists.
fn declarations(api: &Ipasir) -> String {
    let setters = match &api.setter {
        Some(setter) => vec![setter.as_str()],
        None => USUAL_SETTERS.into(),
    };
    let mut text = String::new();
    let mut first_setter = String::new();
    for setter in setters {
        text += &format!("__attribute__((weak)) void {setter}(void *, const char *, int);\n");
        first_setter += &format!("{setter} ? {setter} : ");
    }
    text += &format!("#define set_option ({first_setter}0)\n");
    for extra in api.calls.values() {
        let parameters = if extra.literal { "void *, int" } else { "void *" };
        text += &format!("void {}({parameters});\n", extra.symbol);
    }
    text
}

fn main_function(api: &Ipasir, options: &Named, trace: &Trace) -> String {
    let options = options.iter().filter_map(|(name, value)| Call::option(name, value));
    let mut expected = expected_results(trace).into_iter();
    let mut state = ApiState::default();
    let mut text = String::from("int main(void) {\n    solver = ipasir_init();\n");
    for call in options.chain(trace.calls.iter().cloned()) {
        // The trace was checked when it was read.
        let _ = state.step(&call, api);
        let statement = match &call {
            Call::Option(name, value) => format!("set_option(solver, {}, {value})", c_string(name)),
            Call::Add(clause) => format!("add({})", c_array(clause)),
            Call::Assume(literal) => format!("assume({literal})"),
            Call::Solve => format!("solve({})", expected.next().unwrap_or(NO_ANSWER)),
            Call::Val(all) if all.is_empty() => format!("val({})", c_array(&Vec::from_iter(state.variables()))),
            Call::Val(literals) => format!("val({})", c_array(literals)),
            Call::Failed(all) if all.is_empty() => format!("failed({})", c_array(state.assumptions())),
            Call::Failed(literals) => format!("failed({})", c_array(literals)),
            Call::Terminate(polls) => format!("terminate_after({polls})"),
            Call::Learn(length) => format!("learn_up_to({length})"),
            Call::Extra(name, literal) => further_call(&api.calls[name], *literal),
        };
        text += &format!("    {statement};\n");
    }
    text + "    ipasir_release(solver);\n    return check_learnt();\n}\n"
}

/// What the reference solver says to each solve.
fn expected_results(trace: &Trace) -> Vec<i32> {
    let (clauses, solves) = judge::questions(trace);
    let result = |question: &judge::Question| match judge::solve(&clauses[..question.clauses], &question.assumptions) {
        Solution::Model(_) => SATISFIABLE,
        Solution::Unsatisfiable => UNSATISFIABLE,
        Solution::Undecided => NO_ANSWER,
    };
    solves.iter().map(result).collect()
}

/// The call, under the condition that the solver is in a state that allows it.
fn further_call(extra: &Extra, literal: Option<Literal>) -> String {
    let condition = |state: &State| match state {
        State::Input => "!is_solved",
        State::Solved => "is_solved",
        State::Sat => "result == 10",
        State::Unsat => "result == 20",
    };
    let conditions: Vec<&str> = extra.states.iter().map(condition).collect();
    let guard = if conditions.is_empty() { String::new() } else { format!("if ({}) ", conditions.join(" || ")) };
    let arguments = match literal {
        Some(literal) => format!("solver, {literal}"),
        None => "solver".into(),
    };
    format!("{guard}{}({arguments});\n    leave_solved()", extra.symbol)
}

/// An array literal that ends with 0.
fn c_array(literals: &[Literal]) -> String {
    let items: String = literals.iter().map(|literal| format!("{literal}, ")).collect();
    format!("(int[]){{{items}0}}")
}

/// A string literal, with an octal escape for each byte that is not usual in a name.
fn c_string(text: &str) -> String {
    let mut escaped = String::new();
    for byte in text.bytes() {
        if byte.is_ascii_alphanumeric() || byte == b'-' || byte == b'_' {
            escaped.push(byte.into());
        } else {
            escaped += &format!("\\{byte:03o}");
        }
    }
    format!("\"{escaped}\"")
}

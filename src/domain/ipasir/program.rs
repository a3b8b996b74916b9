//! Writes a trace as repro.c, a program that makes the calls and checks the answers itself.

use super::contract::{ApiState, NO_ANSWER, SATISFIABLE, UNSATISFIABLE};
use super::setter::Returns;
use super::trace::{Call, Trace};
use super::{Extra, Ipasir, State, format, question};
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

pub(super) fn standalone(api: &Ipasir, options: &Named, trace: Trace) -> Standalone {
    let trace = trace.with_options(Call::options(options));
    let program = format!("{PRELUDE}\n{}\n{}", declarations(api), main_function(api, &trace));
    Standalone {
        file: Some(("repro.c", program)),
        command: ["sh", "-c", BUILD_AND_RUN, &format!("{BUG_FOLDER}/repro.c"), &api.library].map(String::from).into(),
    }
}

/// Declares the functions beyond IPASIR. Setters and getters are weak symbols, and `set_option` uses the first that
/// exists.
fn declarations(api: &Ipasir) -> String {
    let (returned, before_call) = match api.setter_returns {
        Returns::Nothing => ("void", ""),
        Returns::Success => ("_Bool", "is_refused = !"),
        Returns::Error => ("int", "is_refused = "),
    };
    let mut text = String::new();
    let mut body = String::new();
    for symbols in api.setters() {
        let setter = symbols.setter;
        text += &format!("__attribute__((weak)) {returned} {setter}(void *, const char *, int);\n");
        body += &format!("if ({setter}) {{\n        {before_call}{setter}(solver, name, value);\n");
        if let Some(getter) = symbols.getter {
            text += &format!("__attribute__((weak)) int {getter}(void *, const char *);\n");
            body += &format!("        if (value && {getter} && !{getter}(solver, name)) is_refused = 1;\n");
        }
        body += "    } else ";
    }
    text += "\nvoid set_option(void *solver, const char *name, int value) {\n    int is_refused = 0;\n";
    text += &format!("    {body}is_refused = 1;\n");
    text += "    if (is_refused) wrong(\"the library does not take an option\");\n}\n\n";
    for extra in api.calls.values() {
        let parameters = if extra.literal { "void *, int" } else { "void *" };
        text += &format!("void {}({parameters});\n", extra.symbol);
    }
    text
}

fn main_function(api: &Ipasir, trace: &Trace) -> String {
    let is_trivial = format::is_trivial(trace);
    let solvers: Vec<String> = trace.solvers().map(|calls| statements(api, calls, is_trivial)).collect();
    let body = solvers.join("    next_solver();\n");
    let end = "    ipasir_release(solver);\n    return check_learnt();\n";
    format!("int main(void) {{\n    solver = ipasir_init();\n{body}{end}}}\n")
}

/// The calls to one solver.
fn statements(api: &Ipasir, calls: &[Call], is_trivial: bool) -> String {
    let mut expected = expected_results(calls).into_iter();
    let mut state = ApiState::default();
    let mut text = String::new();
    if api.may_give_up(&options_in(calls), is_trivial) {
        text += "    may_give_up = 1;\n";
    }
    for call in calls {
        // The trace was checked when it was read.
        let _ = state.step(call, api);
        let statement = match call {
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
            Call::NextSolver => continue,
        };
        text += &format!("    {statement};\n");
    }
    text
}

fn options_in(calls: &[Call]) -> Vec<(String, i32)> {
    let mut options = Vec::new();
    for call in calls {
        if let Call::Option(name, value) = call {
            options.push((name.clone(), *value));
        }
    }
    options
}

/// What the reference solver says to each solve.
fn expected_results(calls: &[Call]) -> Vec<i32> {
    let (clauses, solves) = question::questions(calls);
    let result = |asked: &question::Question| match question::solve(&clauses[..asked.clauses], &asked.assumptions) {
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

//! repro.c: a trace as a C program that checks the answers itself.

use super::trace::{Call, Machine, Trace, option_value};
use super::{Ipasir, State, USUAL_SETTERS, judge};
use crate::domain::Standalone;
use crate::domain::sat::reference::Solution;
use crate::model::BUG_FOLDER;
use crate::space::Named;

const PRELUDE: &str = include_str!("repro.c");

pub(super) fn standalone(api: &Ipasir, options: &Named, trace: &Trace) -> Standalone {
    let options = options.iter().filter_map(|(name, value)| Some(Call::Option(name.clone(), option_value(value)?)));
    let ((clauses, solves), mut machine) = (judge::questions(trace), Machine::default());
    let mut expected = solves.iter().map(|(count, assumptions)| match judge::solve(&clauses[..*count], assumptions) {
        Solution::Model(_) => 10,
        Solution::Unsatisfiable => 20,
        Solution::Undecided => 0,
    });
    let list = |literals: &mut dyn Iterator<Item = &i32>| {
        format!("(int[]){{{}0}}", literals.map(|literal| format!("{literal}, ")).collect::<String>())
    };
    let mut body = String::new();
    for call in options.chain(trace.calls.iter().cloned()) {
        let _ = machine.step(&call, api);
        let statement = match &call {
            Call::Option(name, value) => format!(
                "set_option(solver, \"{}\", {value})",
                name.bytes()
                    .map(|byte| if byte.is_ascii_alphanumeric() || byte == b'-' || byte == b'_' {
                        (byte as char).to_string()
                    } else {
                        format!("\\{byte:03o}")
                    })
                    .collect::<String>()
            ),
            Call::Add(clause) => format!("add({})", list(&mut clause.iter())),
            Call::Assume(literal) => format!("assume({literal})"),
            Call::Solve => format!("solve({})", expected.next().unwrap_or(0)),
            Call::Val(literals) if literals.is_empty() => format!("val({})", list(&mut machine.variables.iter())),
            Call::Val(literals) => format!("val({})", list(&mut literals.iter())),
            Call::Failed(literals) => format!(
                "failed({})",
                list(&mut if literals.is_empty() { &machine.assumptions } else { literals }.iter())
            ),
            Call::Terminate(polls) => format!("terminate_after({polls})"),
            Call::Learn(length) => format!("learn_up_to({length})"),
            Call::Extra(name, literal) => {
                let states = api.calls[name].states.iter().map(|state| {
                    [(State::Sat, "result == 10"), (State::Unsat, "result == 20"), (State::Input, "!is_solved")]
                        .iter()
                        .find(|entry| entry.0 == *state)
                        .map_or("is_solved", |entry| entry.1)
                });
                let guard = Some(states.collect::<Vec<_>>().join(" || "))
                    .filter(|guard| !guard.is_empty())
                    .map_or(String::new(), |guard| format!("if ({guard}) "));
                format!(
                    "{guard}{}(solver{});\n    leave_solved()",
                    api.calls[name].symbol,
                    literal.map_or(String::new(), |literal| format!(", {literal}"))
                )
            }
        };
        body += &format!("    {statement};\n");
    }
    let setters: Vec<&str> = api.setter.as_deref().map_or(USUAL_SETTERS.into(), |setter| vec![setter]);
    let mut declarations: String = setters
        .iter()
        .map(|setter| format!("__attribute__((weak)) void {setter}(void *, const char *, int);\n"))
        .collect();
    declarations += &format!(
        "#define set_option ({}0)\n",
        setters.iter().map(|setter| format!("{setter} ? {setter} : ")).collect::<String>()
    );
    declarations.extend(
        api.calls
            .values()
            .map(|extra| format!("void {}(void *{});\n", extra.symbol, if extra.literal { ", int" } else { "" })),
    );
    let program = format!(
        "{PRELUDE}\n{declarations}\nint main(void) {{\n    solver = ipasir_init();\n{body}    ipasir_release(solver);\n    return check_learnt();\n}}\n"
    );
    let script = r#"built=$(mktemp) || exit 2; cc -o "$built" "$0" "$1" "-Wl,-rpath,$(dirname "$1")" || exit 2; "$built"; status=$?; rm -f "$built"; exit $status"#;
    Standalone {
        file: Some(("repro.c", program)),
        command: ["sh", "-c", script, &format!("{BUG_FOLDER}/repro.c"), &api.library].map(String::from).into(),
    }
}

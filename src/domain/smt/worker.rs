//! Chooses the back end for a scenario, and says how to repeat a run over a pipe without knobhunt.

use super::Smt;
use crate::domain::{Standalone, Worker};
use crate::space::Named;

/// Sends the options `$1` and then the script `$0` to the solver, whose command is the rest.
const PIPE_TO_SOLVER: &str = r#"options=$1; shift; { printf '%s\n' "$options"; cat "$0"; } | "$@""#;

impl Worker for Smt {
    fn job(&self) -> Vec<String> {
        match &self.library {
            Some(library) => vec!["z3".into(), library.clone()],
            None => vec!["pipe".into()],
        }
    }

    fn takes_options(&self) -> bool {
        self.library.is_some() || self.set_option
    }

    fn standalone(&self, options: &Named, _: &[u8]) -> Option<Standalone> {
        // What only the API can say needs the worker.
        if !self.uses_pipe() {
            return None;
        }
        let mut solver = self.solver.clone();
        let mut set_options = String::new();
        if self.set_option {
            solver.retain(|word| word != "{params}");
            set_options = options.iter().map(|(name, value)| format!("(set-option :{name} {value})")).collect();
        } else if !solver.iter().any(|word| word == "{params}" || word.contains("{options_file}")) {
            solver.push("{params}".into());
        }
        let shell = ["sh", "-c", PIPE_TO_SOLVER, "{instance}", &set_options].map(String::from);
        Some(Standalone { file: None, command: shell.into_iter().chain(solver).collect() })
    }
}

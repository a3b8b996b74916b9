//! Runs the grounder, and reads what it writes. An error in this file is the reason why there is no grounding.

use std::collections::{HashMap, HashSet};

use super::call::Call;
use crate::domain::JudgeContext;
use crate::domain::asp::Asp;
use crate::domain::asp::format::{self, Parsed, Syntax};
use crate::model::Draft;
use crate::process::{Ending, find_program};
use crate::text::{pattern, shell_line};

/// The most that a grounding may hold. That is some 200,000 rules, on which our judge needs seconds for one answer set.
pub(super) const MAX_BYTES: u64 = 4 << 20;

/// Those that are tried where the scenario names none.
const USUAL_GROUNDERS: [&[&str]; 2] = [&["gringo"], &["clingo", "--mode=gringo"]];

// The values of an external atom in aspif.
const FREE: &str = "0";
const TRUE: &str = "1";

fn command(domain: &Asp) -> Result<Vec<String>, String> {
    match &domain.grounder {
        Some(named) if named.0.is_empty() => Err("`asp.grounder` is empty".into()),
        Some(named) => Ok(named.0.clone()),
        None if domain.format == Syntax::Lparse => Err("`asp.grounder` names none for lparse's language".into()),
        None => match USUAL_GROUNDERS.into_iter().find(|words| find_program(words[0]).is_some()) {
            Some(words) => Ok(words.iter().map(|&word| word.into()).collect()),
            None => Err("neither gringo nor clingo is installed, and `asp.grounder` names no other".into()),
        },
    }
}

/// Grounds `input`, or else the case's own program, with what the target's command adds.
pub(super) fn run(
    domain: &Asp,
    context: &mut JudgeContext,
    call: &Call,
    input: Option<Draft>,
) -> Result<String, String> {
    let mut command = command(domain)?;
    let name = shell_line(&command);
    command.extend(call.arguments_beyond(&Call::read(&command, &domain.cwd)));
    let finished = context.rerunner.run_tool(&command, input, MAX_BYTES).map_err(|error| error.summary())?;
    match finished.ending {
        Ending::Exited(0) => {}
        Ending::TooMuchOutput => return Err(format!("its grounding is larger than {} MB", MAX_BYTES >> 20)),
        Ending::TimedOut | Ending::Stopped => return Err(format!("`{name}` does not end within the cutoff")),
        Ending::OutOfMemory => return Err(format!("`{name}` runs out of memory")),
        _ => {
            let stderr = String::from_utf8_lossy(&finished.stderr);
            let said = pattern!(r"(?i)\berror\b.*").find(&stderr).map(|found| format!(" with `{}`", found.as_str()));
            return Err(format!("`{name}` fails{}", said.unwrap_or_default()));
        }
    }
    if Syntax::of(&finished.stdout) == Syntax::Gringo {
        return Err(format!("`{name}` writes neither aspif nor the smodels format"));
    }
    String::from_utf8(finished.stdout).map_err(|_| format!("`{name}` writes symbols that are not UTF-8"))
}

/// Whether a grounding has a `#project` statement.
pub(super) fn has_projection(ground: &str) -> bool {
    Syntax::of(ground.as_bytes()) == Syntax::Aspif && ground.lines().any(|line| line.starts_with("3 "))
}

pub(super) fn read(domain: &Asp, ground: &str) -> Result<Parsed, String> {
    let is_aspif = Syntax::of(ground.as_bytes()) == Syntax::Aspif;
    let plain = if is_aspif { with_rules_alone(ground)? } else { ground.into() };
    Parsed::new(plain.as_bytes(), domain.recursive_weights).map_err(not_covered)
}

fn not_covered(construct: String) -> String {
    // The line is one of the grounding, which the user does not have.
    let construct = pattern!(r" in line \d+$").replace(&construct, "");
    format!("it has {construct}, which knobhunt's judge does not cover")
}

/// The same answer sets, in a program that is solved once. Heuristic and projection statements change none. An external
/// atom is false unless its statement makes it a fact or leaves it free.
fn with_rules_alone(aspif: &str) -> Result<String, String> {
    let mut lines: Vec<&str> = Vec::new();
    let mut externals: Vec<(&str, &str)> = Vec::new();
    for line in aspif.lines() {
        match line.split_once(' ') {
            Some(("3" | "7", _)) => {}
            Some(("5", rest)) => externals.push(rest.trim_end().split_once(' ').unwrap_or((rest, ""))),
            _ => lines.push(line),
        }
    }
    let rest = lines.join("\n");
    let values: HashMap<&str, &str> = externals.iter().copied().collect();
    if externals.iter().any(|(atom, value)| values[atom] != *value) {
        return Err("it gives an external atom two values".into());
    }
    externals.retain(|&(_, value)| value == FREE || value == TRUE);
    if externals.is_empty() {
        return Ok(rest);
    }
    // Such an atom stays external or not, depending on what the solver's preprocessing makes of its rules.
    let rules = format::read(rest.as_bytes()).map_err(not_covered)?.rules;
    let heads: HashSet<String> =
        rules.iter().flat_map(|rule| rule.head.literals()).map(|atom| atom.to_string()).collect();
    if externals.iter().any(|&(atom, _)| heads.contains(atom)) {
        return Err("it has rules for an external atom that is true or free".into());
    }
    let as_rule = |&(atom, value): &(&str, &str)| format!("1 {} 1 {atom} 0 0\n", u8::from(value == FREE));
    let (header, statements) = rest.split_once('\n').unwrap_or((&rest, ""));
    Ok(format!("{header}\n{}{statements}", externals.iter().map(as_rule).collect::<String>()))
}

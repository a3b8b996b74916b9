//! Traces as text, and the state machine that says which calls the contract allows.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::{Ipasir, State};
use crate::domain::sat::Literal;
use crate::error::{Place, suggest};
use crate::model::Draft;
use crate::{Error, Result};

const VERSION: i32 = 1;
const MAX_VARIABLE: u32 = 1 << 28;
pub(super) const WORDS: [&str; 11] =
    ["trace", "init", "option", "add", "assume", "solve", "val", "failed", "terminate", "learn", "release"];

/// `init` and `release` are implied.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Call {
    Option(String, i32),
    /// A whole clause.
    Add(Vec<Literal>),
    Assume(Literal),
    Solve,
    /// Made only if the last solve said satisfiable. With no literal, for every variable.
    Val(Vec<Literal>),
    /// Made only if it said unsatisfiable. With no literal, for every assumption.
    Failed(Vec<Literal>),
    /// During the next solve, the callback asks for an end from this poll on.
    Terminate(i32),
    /// From now on, learnt clauses up to this length are reported.
    Learn(i32),
    Extra(String, Option<Literal>),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Trace {
    pub calls: Vec<Call>,
}

pub(super) fn option_value(text: &str) -> Option<i32> {
    text.parse().ok().or_else(|| {
        ["false", "true", "off", "on", "no", "yes"]
            .iter()
            .position(|word| word.eq_ignore_ascii_case(text))
            .map(|at| at as i32 % 2)
    })
}

/// The API model.
#[derive(Default)]
pub(super) struct Machine {
    has_begun: bool,
    /// The last call that changes the state was a solve.
    pub is_solved: bool,
    /// Waiting for a solve, or those of the last one.
    pub assumptions: Vec<Literal>,
    pub variables: BTreeSet<Literal>,
    /// How often each extra call stands for each literal.
    pub standing: HashMap<(String, Literal), usize>,
}

impl Machine {
    /// Makes the call, or says why the contract forbids it.
    pub fn step(&mut self, call: &Call, api: &Ipasir) -> std::result::Result<(), &'static str> {
        match call {
            Call::Option(..) if self.has_begun => return Err("options are set before all other calls"),
            Call::Option(..) => return Ok(()),
            Call::Val(_) | Call::Failed(_) if !self.is_solved => {
                return Err("this is only allowed right after `solve`");
            }
            Call::Val(literals) if literals.iter().any(|literal| !self.variables.contains(&literal.abs())) => {
                return Err("`val` takes variables that the solver has seen");
            }
            Call::Failed(literals)
                if !literals.iter().all({
                    let assumed: HashSet<_> = self.assumptions.iter().collect();
                    move |literal| assumed.contains(literal)
                }) =>
            {
                return Err("`failed` takes assumptions of the last `solve`");
            }
            Call::Val(_) | Call::Failed(_) | Call::Terminate(_) | Call::Learn(_) => {}
            Call::Extra(name, literal) => {
                let extra = &api.calls[name];
                let allows = |state: &State| (*state == State::Input) != self.is_solved;
                if !extra.states.is_empty() && !extra.states.iter().any(allows)
                    || !self.is_solved && !self.assumptions.is_empty()
                {
                    return Err("this call is not allowed in this state, nor while assumptions wait for a `solve`");
                }
                if let Some(other) = &extra.undoes {
                    let count = self
                        .standing
                        .get_mut(&(other.clone(), literal.unwrap_or(0)))
                        .filter(|count| **count > 0)
                        .ok_or("there is nothing for this call to undo")?;
                    *count -= 1;
                }
                // One that depends on the result may be skipped, so nothing can rely on it.
                if extra.states.iter().all(|state| matches!(state, State::Input | State::Solved)) {
                    *self.standing.entry((name.clone(), literal.unwrap_or(0))).or_default() += 1;
                }
                self.leave_solved();
            }
            Call::Add(clause) => {
                self.leave_solved();
                self.variables.extend(clause.iter().map(|literal| literal.abs()));
            }
            Call::Assume(literal) => {
                self.leave_solved();
                self.assumptions.push(*literal);
                self.variables.insert(literal.abs());
            }
            Call::Solve => {
                self.leave_solved();
                self.is_solved = true;
            }
        }
        self.has_begun = true;
        Ok(())
    }

    fn leave_solved(&mut self) {
        if std::mem::take(&mut self.is_solved) {
            self.assumptions.clear();
        }
    }
}

impl Trace {
    /// Without the calls that the contract forbids.
    pub fn valid(mut calls: Vec<Call>, api: &Ipasir) -> Trace {
        let mut machine = Machine::default();
        calls.retain(|call| machine.step(call, api).is_ok());
        Trace { calls }
    }

    pub fn variables(&self) -> BTreeSet<Literal> {
        self.calls.clone().iter_mut().flat_map(Call::literals_mut).map(|literal| literal.abs()).collect()
    }

    pub fn read(file: &str, text: &[u8], api: &Ipasir) -> Result<Trace> {
        let (text, mut machine, mut calls, mut is_released) =
            (String::from_utf8_lossy(text), Machine::default(), Vec::new(), false);
        for (index, line) in text.lines().enumerate() {
            let error = |cause: &str, help: &str| Error::new(cause, help).at(Place::whole_line(file, index + 1, line));
            let mut words = line.split('#').next().unwrap_or("").split_whitespace();
            let Some(word) = words.next() else { continue };
            let name = word.eq_ignore_ascii_case("option").then(|| words.next()).flatten();
            let numbers: Option<Vec<i32>> = words
                .map(|word| {
                    if name.is_some() {
                        option_value(word)
                    } else {
                        word.parse().ok().filter(|number: &i32| number.unsigned_abs() <= MAX_VARIABLE)
                    }
                })
                .collect();
            let numbers = numbers.ok_or_else(|| {
                error("this is no integer, or too large a one", "calls take literals and other integers up to 2^28")
            })?;
            let extra = api.calls.get(word);
            let call = match (word.to_ascii_lowercase().as_str(), &numbers[..]) {
                _ if is_released => {
                    return Err(error("a call after `release`", "a trace holds the calls to one solver"));
                }
                ("trace", &[version]) if version > VERSION => {
                    return Err(error(
                        &format!("this trace has format {version}, and this version reads up to {VERSION}"),
                        "upgrade knobhunt",
                    ));
                }
                ("trace", [_]) | ("init", []) if calls.is_empty() => continue,
                ("release", []) => {
                    is_released = true;
                    continue;
                }
                ("option", &[value]) => Call::Option(name.unwrap_or("").into(), value),
                ("add", [clause @ .., 0]) if !clause.contains(&0) => Call::Add(clause.into()),
                ("assume", &[literal]) if literal != 0 => Call::Assume(literal),
                ("solve", []) => Call::Solve,
                ("val", literals) => Call::Val(literals.into()),
                ("failed", literals) => Call::Failed(literals.into()),
                ("terminate", &[polls]) if polls >= 0 => Call::Terminate(polls),
                ("learn", &[length]) if length >= 0 => Call::Learn(length),
                (_, arguments)
                    if extra.is_some_and(|extra| usize::from(extra.literal) == arguments.len())
                        && !arguments.contains(&0) =>
                {
                    Call::Extra(word.into(), arguments.first().copied())
                }
                (known, _) if WORDS.contains(&known) || extra.is_some() => {
                    return Err(error(
                        &format!("`{word}` is out of place, or has the wrong arguments"),
                        "docs/ipasir.md shows each call; a clause ends with 0",
                    ));
                }
                _ => {
                    return Err(error(
                        &format!("unknown call `{word}`"),
                        &suggest(
                            word,
                            WORDS.into_iter().chain(api.calls.keys().map(String::as_str)),
                            "declare it under [ipasir.calls] in the scenario",
                        ),
                    ));
                }
            };
            machine.step(&call, api).map_err(|why| error("the contract forbids this call", why))?;
            calls.push(call);
        }
        Ok(Trace { calls })
    }

    pub fn drafted(&self) -> Draft {
        let spelt = |literals: &[Literal]| literals.iter().map(|literal| format!(" {literal}")).collect::<String>();
        let line = |call: &Call| match call {
            Call::Option(name, value) => format!("option {name} {value}\n"),
            Call::Add(clause) => format!("add{} 0\n", spelt(clause)),
            Call::Assume(literal) => format!("assume {literal}\n"),
            Call::Solve => "solve\n".into(),
            Call::Val(literals) => format!("val{}\n", spelt(literals)),
            Call::Failed(literals) => format!("failed{}\n", spelt(literals)),
            Call::Terminate(polls) => format!("terminate {polls}\n"),
            Call::Learn(length) => format!("learn {length}\n"),
            Call::Extra(name, literal) => format!("{name}{}\n", spelt(literal.as_slice())),
        };
        format!("trace {VERSION}\n{}release\n", self.calls.iter().map(line).collect::<String>()).into()
    }
}

impl Call {
    pub fn literals_mut(&mut self) -> &mut [Literal] {
        match self {
            Call::Add(literals) | Call::Val(literals) | Call::Failed(literals) => literals,
            Call::Assume(literal) | Call::Extra(_, Some(literal)) => std::slice::from_mut(literal),
            _ => &mut [],
        }
    }
}

//! Traces of calls, and their form as text.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

use super::Ipasir;
use super::contract::ApiState;
use crate::domain::sat::Literal;
use crate::error::{Place, suggest};
use crate::model::Draft;
use crate::space::Named;
use crate::{Error, Result};

/// The latest version of the format. It adds further solvers, and a trace with one solver is written as version 1.
const VERSION: i32 = 2;
/// The largest literal or count that a trace may hold.
const MAX_NUMBER: u32 = 1 << 28;
/// The words that a line may open with, besides the scenario's own calls.
pub(super) const WORDS: [&str; 11] =
    ["trace", "init", "option", "add", "assume", "solve", "val", "failed", "terminate", "learn", "release"];

/// One call of a trace. The first `init` and the last `release` are implied.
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
    /// During the next solve, the callback lets this many polls pass and then asks for an end.
    Terminate(i32),
    /// From now on, learnt clauses up to this length are reported.
    Learn(i32),
    /// One of the scenario's further calls, by its name.
    Extra(String, Option<Literal>),
    /// Releases the solver, and makes another in the same process.
    NextSolver,
}

impl Call {
    /// The call that sets an option. None if the value is neither an integer nor a truth value.
    pub fn option(name: &str, value: &str) -> Option<Call> {
        Some(Call::Option(name.into(), option_value(value)?))
    }

    /// The calls that set the options of a case.
    pub fn options(options: &Named) -> impl Iterator<Item = Call> {
        options.iter().filter_map(|(name, value)| Call::option(name, value))
    }

    pub fn literals(&self) -> &[Literal] {
        match self {
            Call::Add(literals) | Call::Val(literals) | Call::Failed(literals) => literals,
            Call::Assume(literal) | Call::Extra(_, Some(literal)) => std::slice::from_ref(literal),
            _ => &[],
        }
    }

    pub fn literals_mut(&mut self) -> &mut [Literal] {
        match self {
            Call::Add(literals) | Call::Val(literals) | Call::Failed(literals) => literals,
            Call::Assume(literal) | Call::Extra(_, Some(literal)) => std::slice::from_mut(literal),
            _ => &mut [],
        }
    }
}

impl fmt::Display for Call {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Call::Option(name, value) => write!(out, "option {name} {value}"),
            Call::Add(clause) => write!(out, "add{} 0", numbers(clause)),
            Call::Assume(literal) => write!(out, "assume {literal}"),
            Call::Solve => write!(out, "solve"),
            Call::Val(literals) => write!(out, "val{}", numbers(literals)),
            Call::Failed(literals) => write!(out, "failed{}", numbers(literals)),
            Call::Terminate(polls) => write!(out, "terminate {polls}"),
            Call::Learn(length) => write!(out, "learn {length}"),
            Call::Extra(name, literal) => write!(out, "{name}{}", numbers(literal.as_slice())),
            Call::NextSolver => write!(out, "release\ninit"),
        }
    }
}

/// Each number with a space before it.
pub(super) fn numbers(numbers: &[i32]) -> String {
    let mut text = String::new();
    for number in numbers {
        let _ = write!(text, " {number}");
    }
    text
}

/// The integer that a setter gets for an option's value.
pub(super) fn option_value(text: &str) -> Option<i32> {
    match text.to_ascii_lowercase().as_str() {
        "false" | "off" | "no" => Some(0),
        "true" | "on" | "yes" => Some(1),
        number => number.parse().ok(),
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Trace {
    pub calls: Vec<Call>,
}

impl Trace {
    /// Reads a trace, and checks it against the contract. `file` is for messages.
    pub fn read(file: &str, text: &[u8], api: &Ipasir) -> Result<Trace> {
        let mut reader = Reader { api, state: ApiState::default(), calls: Vec::new(), is_released: false };
        for (index, line) in String::from_utf8_lossy(text).lines().enumerate() {
            reader.read_line(line).map_err(|error| error.at(Place::whole_line(file, index + 1, line)))?;
        }
        Ok(Trace { calls: reader.calls })
    }

    /// The calls to each solver. There is at least one.
    pub fn solvers(&self) -> impl DoubleEndedIterator<Item = &[Call]> {
        self.calls.split(|call| *call == Call::NextSolver)
    }

    pub fn of_solvers(solvers: &[Vec<Call>]) -> Trace {
        Trace { calls: solvers.join(&Call::NextSolver) }
    }

    /// With the options of a case. They are for the last solver, and any earlier ones have their own in the trace.
    pub fn with_options(mut self, options: impl IntoIterator<Item = Call>) -> Trace {
        let start = self.calls.iter().rposition(|call| *call == Call::NextSolver).map_or(0, |at| at + 1);
        self.calls.splice(start..start, options);
        self
    }

    pub fn variables(&self) -> BTreeSet<Literal> {
        self.calls.iter().flat_map(Call::literals).map(|literal| literal.abs()).collect()
    }

    pub fn drafted(&self) -> Draft {
        let version = if self.calls.contains(&Call::NextSolver) { VERSION } else { 1 };
        let mut text = format!("trace {version}\n");
        for call in &self.calls {
            let _ = writeln!(text, "{call}");
        }
        text += "release\n";
        text.into()
    }
}

/// A line of a trace, split into its parts.
struct Line<'a> {
    word: &'a str,
    /// The name after `option`; empty after any other word.
    option: &'a str,
    arguments: Vec<i32>,
}

impl Line<'_> {
    /// None for a line that is empty or only a comment.
    fn split(line: &str) -> Result<Option<Line<'_>>> {
        let mut words = line.split('#').next().unwrap_or("").split_whitespace();
        let Some(word) = words.next() else { return Ok(None) };
        let mut option = "";
        let arguments: Option<Vec<i32>> = if word.eq_ignore_ascii_case("option") {
            option = words.next().unwrap_or("");
            words.map(option_value).collect()
        } else {
            words.map(|word| word.parse().ok().filter(|number: &i32| number.unsigned_abs() <= MAX_NUMBER)).collect()
        };
        let arguments = arguments.ok_or_else(|| {
            Error::new("this is no integer, or too large a one", "calls take literals and other integers up to 2^28")
        })?;
        Ok(Some(Line { word, option, arguments }))
    }
}

struct Reader<'a> {
    api: &'a Ipasir,
    state: ApiState,
    calls: Vec<Call>,
    is_released: bool,
}

impl Reader<'_> {
    fn read_line(&mut self, line: &str) -> Result<()> {
        let Some(line) = Line::split(line)? else { return Ok(()) };
        let keyword = line.word.to_ascii_lowercase();
        match (keyword.as_str(), &line.arguments[..]) {
            ("init", []) if self.is_released => {
                self.is_released = false;
                self.state = ApiState::default();
                self.calls.push(Call::NextSolver);
            }
            _ if self.is_released => {
                return Err(Error::new("a call after `release`", "begin the calls to another solver with `init`"));
            }
            ("trace", &[version]) if version > VERSION => {
                let cause = format!("this trace has format {version}, and this version reads up to {VERSION}");
                return Err(Error::new(cause, "upgrade knobhunt"));
            }
            ("trace", [_]) | ("init", []) if self.calls.is_empty() => {}
            ("release", []) => self.is_released = true,
            _ => {
                let call = self.call(&keyword, &line).ok_or_else(|| self.no_such_call(&keyword, line.word))?;
                self.state.step(&call, self.api).map_err(|why| Error::new("the contract forbids this call", why))?;
                self.calls.push(call);
            }
        }
        Ok(())
    }

    /// `keyword` is the line's first word in lower case.
    fn call(&self, keyword: &str, line: &Line) -> Option<Call> {
        Some(match (keyword, &line.arguments[..]) {
            ("option", &[value]) => Call::Option(line.option.into(), value),
            ("add", [clause @ .., 0]) if !clause.contains(&0) => Call::Add(clause.into()),
            ("assume", &[literal]) if literal != 0 => Call::Assume(literal),
            ("solve", []) => Call::Solve,
            ("val", literals) if !literals.contains(&0) => Call::Val(literals.into()),
            ("failed", literals) => Call::Failed(literals.into()),
            ("terminate", &[polls]) if polls >= 0 => Call::Terminate(polls),
            ("learn", &[length]) if length >= 0 => Call::Learn(length),
            (_, []) if !self.api.calls.get(line.word)?.literal => Call::Extra(line.word.into(), None),
            (_, &[literal]) if literal != 0 && self.api.calls.get(line.word)?.literal => {
                Call::Extra(line.word.into(), Some(literal))
            }
            _ => return None,
        })
    }

    fn no_such_call(&self, keyword: &str, word: &str) -> Error {
        if WORDS.contains(&keyword) || self.api.calls.contains_key(word) {
            return Error::new(
                format!("`{word}` is out of place, or has the wrong arguments"),
                "`knobhunt manual ipasir` shows each call; a clause ends with 0",
            );
        }
        let known = WORDS.into_iter().chain(self.api.calls.keys().map(String::as_str));
        let help = suggest(word, known, "declare it under [ipasir.calls] in the scenario");
        Error::new(format!("unknown call `{word}`"), help)
    }
}

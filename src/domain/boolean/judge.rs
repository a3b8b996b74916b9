//! What the shared judge of optimizers needs to know of a formula. All of its arithmetic is in whole numbers, so a
//! solver has no tolerance.

use std::collections::HashMap;

use super::formula::{Formula, Item, Syntax, Values};
use super::{Boolean, format, search};
use crate::Kind;
use crate::domain::optimizer::rational::{self, Rational};
use crate::domain::optimizer::{self, Assignment, Checked, Named, Optimization, Variable, WitnessValues};
use crate::domain::optimum::{Problem, Searched, Witness};
use crate::domain::{Input, Judge, JudgeContext, KnownStatus};
use crate::model::{Details, ExitCodes, Failure, Instance, Verdict};

/// A solution with at most this many variables fits into the one-line description of a failure,
const MAX_INLINE_VARIABLES: usize = 12;
/// and so does a clause or a constraint of this many characters.
const MAX_INLINE_ITEM: usize = 80;

/// A formula, with all that its answers are judged by.
pub(super) struct Judged {
    pub formula: Formula,
    pub search_effort: u64,
}

impl Judge for Boolean {
    /// Those of the competitions, where 30 is an optimum. clasp adds 1 if it was interrupted.
    fn exit_codes(&self) -> ExitCodes {
        ExitCodes {
            ok: Some(vec![0]),
            sat: Some(vec![10, 30]),
            unsat: Some(vec![20]),
            unknown: Some(vec![11, 21, 31]),
            ..ExitCodes::default()
        }
    }

    fn judge(&self, context: &mut JudgeContext) -> Verdict {
        optimizer::judge::<Judged>(context, self.options.answer.as_ref(), 0.0)
    }

    fn known_status(&self, instance: &Instance, input: &Input) -> Option<KnownStatus> {
        optimizer::known_status::<Judged>(instance, input)
    }

    fn gives_up(&self, output: &[u8]) -> bool {
        optimizer::says_stopped(output, self.options.answer.as_ref())
    }
}

/// A `v` line of the competitions, without its `v`.
fn literals(formula: &Formula, values: &Values) -> String {
    let literal =
        |(&value, variable): (&bool, u32)| format!("{}{}", if value { "" } else { "-" }, formula.name(variable));
    values.0.iter().zip(1..).map(literal).collect::<Vec<_>>().join(" ")
}

/// In the form that [`Optimization::read_witness`] reads.
pub(super) fn write_witness(formula: &Formula, values: &Values) -> String {
    format!("v {}\n", literals(formula, values))
}

impl Judged {
    /// The only place where a witness is made, so that each has passed the check.
    fn verified(&self, values: Values) -> Option<Witness<Judged>> {
        let is_solution = self.formula.violated(&values).is_none();
        is_solution.then(|| Witness { cost: self.formula.cost(&values).into(), solution: values })
    }

    /// A variable that is not printed is false. One that the formula lacks is passed over, since some solvers print
    /// their own too. The error says why the solution cannot be read.
    fn values_of<'a>(&self, printed: impl Iterator<Item = Assignment<'a>>) -> Result<Values, String> {
        let by_name: HashMap<&str, usize> = self.formula.names.iter().map(|name| &**name).zip(0..).collect();
        let place_of = |name: &str| {
            if !by_name.is_empty() {
                return Ok(by_name.get(name).copied());
            }
            let number = name.strip_prefix('x').unwrap_or(name).parse::<usize>();
            number.map(|number| number.checked_sub(1)).map_err(|_| "it has a word that is no literal".to_owned())
        };
        let mut values = vec![false; self.formula.variables as usize];
        for Assignment { variable: Variable { name, position }, value } in printed {
            let place = match name {
                Some(name) => place_of(name)?,
                None => position.map(|position| position as usize),
            };
            if let Some(slot) = place.and_then(|place| values.get_mut(place)) {
                *slot = value == 1.0;
            }
        }
        Ok(Values(values))
    }

    fn violation(&self, at: usize) -> Failure {
        let item = &self.formula.items[at];
        let (noun, kind) = match item {
            Item::Linear { .. } => ("constraint", "a constraint"),
            _ => ("clause", "a hard clause"),
        };
        let text = format::show_item(&self.formula, item);
        let mut which = format!("{noun} {}", at + 1);
        if text.len() <= MAX_INLINE_ITEM {
            which += &format!(", `{text}`");
        }
        let actual = format!("prints a solution that violates {which}");
        Failure::new(Kind::WrongModel, format!("the solution violates {kind}"), "a feasible solution", actual)
            .witness(which)
    }
}

impl Problem for Judged {
    type Cost = Rational;
    type Solution = Values;

    fn is_better(&self, one: &Rational, other: &Rational) -> bool {
        one < other
    }

    fn search(&self, best: Option<&Witness<Judged>>) -> Searched<Judged> {
        let known = best.map(|best| self.formula.cost(&best.solution));
        let (truth, found) = search::solve(&self.formula, known, self.search_effort);
        Searched { truth, found: found.and_then(|values| self.verified(values)) }
    }

    fn show_cost(&self, cost: &Rational) -> String {
        rational::show(cost)
    }

    fn show_briefly(&self, values: &Values) -> String {
        match values.0.len() {
            0 => "the empty assignment".into(),
            1..=MAX_INLINE_VARIABLES => format!("`{}`", literals(&self.formula, values)),
            _ => "the witness".into(),
        }
    }

    fn attach(&self, witness: &Witness<Judged>, mut failure: Failure) -> Failure {
        failure.details.related.push((Details::WITNESS_FILE.into(), write_witness(&self.formula, &witness.solution)));
        let items = if self.formula.syntax == Syntax::Opb { "constraint" } else { "hard clause" };
        let file = Details::WITNESS_FILE;
        failure.witness(format!("the assignment in {file} meets every {items}, and its cost is {}", witness.cost))
    }
}

impl Optimization for Judged {
    /// A number with a point or an exponent has been through floating point.
    fn read_cost(&self, text: &str) -> Option<Rational> {
        text.parse::<i128>().ok().map(Rational::from)
    }

    fn check(&self, printed: &[Assignment], stated: Option<&Rational>, _: Option<&Witness<Judged>>) -> Checked<Judged> {
        if let Some(Assignment { value, .. }) = printed.iter().find(|own| own.value != 0.0 && own.value != 1.0) {
            let actual = format!("prints a solution with the value {value}");
            let failure = Failure::new(Kind::WrongModel, "a value other than 0 and 1", "0 or 1", actual);
            return Checked::Wrong(Box::new(failure.witness("its own output")));
        }
        let values = match self.values_of(printed.iter().copied()) {
            Ok(values) => values,
            Err(reason) => return Checked::Unreadable(reason),
        };
        if let Some(at) = self.formula.violated(&values) {
            return Checked::Wrong(Box::new(self.violation(at)));
        }
        let cost = Rational::from(self.formula.cost(&values));
        match stated {
            Some(stated) if *stated != cost => {
                Checked::Wrong(Box::new(optimizer::misstated_objective(&stated.to_string(), &cost)))
            }
            _ => Checked::Feasible { cost, witness: self.verified(values) },
        }
    }

    fn read_witness(&self, text: &str) -> Option<Witness<Judged>> {
        let words = text.strip_prefix('v')?.split_whitespace();
        self.verified(self.values_of(words.map(Assignment::of_literal)).ok()?)
    }

    fn witness_values(&self, witness: &Witness<Judged>) -> WitnessValues {
        let named =
            |(&value, variable)| Named { name: self.formula.name(variable), value: u8::from(value).to_string() };
        WitnessValues {
            objective: witness.cost.to_string(),
            has_integers: true,
            columns: witness.solution.0.iter().zip(1..).map(named).collect(),
            rows: Vec::new(),
        }
    }
}

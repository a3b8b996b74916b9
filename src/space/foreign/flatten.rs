//! Turns a formula into alternatives of plain tests, as far as that goes. Tests can be counted, searched and written as
//! PCS, where a formula can only be evaluated.
//!
//! A test is false while its parameter is inactive. So where a formula holds for an inactive parameter, the condition
//! of that parameter is negated and takes its place.

use std::collections::{BTreeSet, HashMap};

use crate::space::convert::product;
use crate::space::formula::{Datum, Item, Term};
use crate::space::{Clause, Condition, Formula, ParamId, Relation, Space, Test, Value, ValueSet, Values};

/// The most alternatives, or classic clauses, that one rule is multiplied out to. A larger one stays a formula.
const MAX_EXPANSION: usize = 4096;
/// The most values of one parameter that are spelt out into classic clauses.
const MAX_VALUES_SPELT_OUT: usize = 256;
/// Arithmetic on an integer range is evaluated for each value if there are at most this many.
const MAX_VALUES_EVALUATED: usize = 2048;
/// The conditions of this many generations of ancestors are negated at most.
const MAX_GENERATIONS: usize = 32;

/// Holds where all its parts do.
#[derive(Clone, Default)]
struct Alternative {
    tests: Vec<Test>,
    formulas: Vec<Formula>,
}

type Alternatives = Vec<Alternative>;

fn always() -> Alternatives {
    vec![Alternative::default()]
}

fn of_tests(parent: ParamId, relations: Vec<Relation>) -> Alternative {
    let tests = relations.into_iter().map(|relation| Test { parent, relation }).collect();
    Alternative { tests, formulas: Vec::new() }
}

/// The "and" of two formulas. Here and below, `None` stands for a result that is too large.
fn both(left: Alternatives, right: &[Alternative]) -> Option<Alternatives> {
    if left.len() * right.len() > MAX_EXPANSION {
        return None;
    }
    let mut joined = Vec::new();
    for first in left {
        for (mut alternative, second) in std::iter::repeat_n(first, right.len()).zip(right) {
            alternative.tests.extend_from_slice(&second.tests);
            alternative.formulas.extend_from_slice(&second.formulas);
            joined.push(alternative);
        }
    }
    Some(joined)
}

#[derive(Default)]
pub(super) struct Flattener {
    /// Where each parameter that has been asked for is inactive.
    inactive: HashMap<ParamId, Option<Alternatives>>,
    /// How many negated conditions the current call is inside.
    generations: usize,
}

impl Flattener {
    /// `None` for one that always holds. The space has the conditions of all its parameters already.
    pub fn condition(&mut self, term: Term, space: &Space) -> Option<Condition> {
        let flat = self.alternatives(&term, true, space);
        let Some(flat) = flat.filter(|flat| flat.iter().all(|alternative| alternative.formulas.is_empty())) else {
            return Some(Condition { alternatives: Vec::new(), formula: Some(Formula::new(term)) });
        };
        if flat.iter().any(|alternative| alternative.tests.is_empty()) {
            return None;
        }
        if flat.is_empty() {
            return Some(never(term, space));
        }
        Some(Condition::any_of(flat.into_iter().map(|alternative| alternative.tests).collect()))
    }

    /// Classic clauses wherever the values can be listed.
    pub fn clauses(&mut self, term: Term, space: &Space) -> Vec<Clause> {
        let Some(flat) = self.alternatives(&term, true, space) else {
            return vec![Clause::Compound { tests: Vec::new(), formulas: vec![Formula::new(term)] }];
        };
        let mut clauses = Vec::new();
        for Alternative { tests, formulas } in flat {
            let room = MAX_EXPANSION.saturating_sub(clauses.len());
            match classic_clauses(&tests, room, space) {
                Some(classic) if formulas.is_empty() => clauses.extend(classic),
                _ => clauses.push(Clause::Compound { tests, formulas }),
            }
        }
        clauses
    }

    /// Where the term has the `wanted` truth value. That is not the opposite of the other, since `NA` is neither.
    fn alternatives(&mut self, term: &Term, wanted: bool, space: &Space) -> Option<Alternatives> {
        let has_wanted_value = |value: Option<Value>| term.evaluate(&|_| value).truth() == Some(wanted);
        match term.params()[..] {
            [] => return Some(if has_wanted_value(None) { always() } else { Vec::new() }),
            [id] => {
                if let Some(cells) = cells(term, &space[id].values) {
                    let mut flat = accepted(id, &cells, |value| has_wanted_value(Some(value)), space);
                    if has_wanted_value(None) {
                        flat.extend(self.inactive(id, space)?);
                    }
                    return Some(flat);
                }
            }
            _ => {}
        }
        match (term, wanted) {
            (Term::Not(inner), _) => self.alternatives(inner, !wanted, space),
            (Term::All(parts), true) | (Term::Any(parts), false) => {
                let mut all = always();
                for part in parts {
                    all = both(all, &self.alternatives(part, wanted, space)?)?;
                }
                Some(all)
            }
            (Term::All(parts) | Term::Any(parts), _) => {
                let mut any = Vec::new();
                for part in parts {
                    any.extend(self.alternatives(part, wanted, space)?);
                    if any.len() > MAX_EXPANSION {
                        return None;
                    }
                }
                Some(any)
            }
            (_, true) => Some(vec![Alternative { tests: Vec::new(), formulas: vec![Formula::new(term.clone())] }]),
            (_, false) => {
                let negated = Formula::new(Term::Not(term.clone().into()));
                Some(vec![Alternative { tests: Vec::new(), formulas: vec![negated] }])
            }
        }
    }

    /// Where the parameter is inactive.
    fn inactive(&mut self, id: ParamId, space: &Space) -> Option<Alternatives> {
        let Some(condition) = &space[id].condition else { return Some(Vec::new()) };
        if let Some(known) = self.inactive.get(&id) {
            return known.clone();
        }
        if condition.formula.is_some() || self.generations == MAX_GENERATIONS {
            return None;
        }
        let all = |tests: &Vec<Test>| Term::All(tests.iter().map(holds).collect());
        let is_active = Term::Any(condition.alternatives.iter().map(all).collect());
        self.generations += 1;
        let flat = self.alternatives(&is_active, false, space);
        self.generations -= 1;
        self.inactive.insert(id, flat.clone());
        flat
    }
}

/// The test as a term that is never `NA`.
fn holds(test: &Test) -> Term {
    Term::call("isTRUE", Term::Test(test.clone()))
}

/// A condition that is never true, in a form that PCS can say if it names a parameter.
fn never(term: Term, space: &Space) -> Condition {
    let Some(&parent) = term.params().first() else {
        return Condition { alternatives: Vec::new(), formula: Some(Formula::new(term)) };
    };
    let value = space[parent].values.all().first();
    Condition::any_of(vec![of_tests(parent, vec![Relation::In(vec![value]), Relation::Not(value)]).tests])
}

/// Splits the values of a term's only parameter into sets within which the term has one value.
fn cells(term: &Term, values: &Values) -> Option<Vec<ValueSet>> {
    if !values.is_listed()
        && let Some(points) = turning_points(term, values)
    {
        return Some(values.split(points));
    }
    let most = if values.is_listed() { usize::MAX } else { MAX_VALUES_EVALUATED };
    Some(values.all().list(most)?.into_iter().map(ValueSet::only).collect())
}

/// The numbers at which the term may change its value. `None` if it does more than compare with constants.
fn turning_points(term: &Term, values: &Values) -> Option<Vec<Value>> {
    let constants = match term {
        Term::Constant(_) => Vec::new(),
        Term::Test(test) => return Some(test.mentioned().into()),
        Term::Compare(left, _, right) if is_param(left) => vec![&**right],
        Term::Compare(left, _, right) if is_param(right) => vec![&**left],
        // A sequence holds only some of the reals between its ends.
        Term::Member(_, items) if values.is_real() && items.iter().any(|item| matches!(item, Item::Sequence(..))) => {
            return None;
        }
        Term::Member(sought, _) if is_param(sought) => term.parts().split_off(1),
        Term::Call(function, arguments) if function.name == "is.na" && is_param(&arguments[0]) => Vec::new(),
        Term::Call(function, _) if function.name != "isTRUE" => return None,
        Term::Not(_) | Term::All(_) | Term::Any(_) | Term::Call(..) => {
            let parts = term.parts().into_iter().map(|part| turning_points(part, values));
            return parts.collect::<Option<Vec<_>>>().map(|lists| lists.concat());
        }
        _ => return None,
    };
    let mut points = Vec::new();
    for constant in constants {
        let (true, Datum::Number(number)) = (constant.params().is_empty(), constant.evaluate(&|_| None)) else {
            return None;
        };
        if values.is_real() {
            points.push(Value::Real(number));
        } else {
            points.extend([number.floor(), number.ceil()].map(|whole| Value::Integer(whole as i64)));
        }
    }
    Some(points)
}

fn is_param(term: &Term) -> bool {
    match term {
        Term::Call(function, arguments) => function.name == "as.numeric" && is_param(&arguments[0]),
        _ => matches!(term, Term::Param(..)),
    }
}

/// Tests for the cells whose values pass. Neighbouring cells of a range are joined.
fn accepted(id: ParamId, cells: &[ValueSet], passes: impl Fn(Value) -> bool, space: &Space) -> Alternatives {
    let param = &space[id];
    let all = param.values.all();
    let results: Vec<(&ValueSet, bool)> = cells.iter().map(|cell| (cell, passes(cell.first()))).collect();
    if param.condition.is_none() && results.iter().all(|&(_, passes)| passes) {
        return always();
    }
    let mut flat = Vec::new();
    let mut singles = Vec::new();
    for run in results.chunk_by(|one, next| one.1 == next.1 && !param.values.is_listed()).filter(|run| run[0].1) {
        let first = run[0].0.first();
        let last = run[run.len() - 1].0.last();
        if first == last {
            singles.push(first);
            continue;
        }
        let mut bounds = Vec::new();
        if first > all.first() {
            bounds.push(Relation::Above(first.previous()));
        }
        if last < all.last() {
            bounds.push(Relation::Below(last.next()));
        }
        if bounds.is_empty() {
            // Any value passes, but the parameter must be active.
            singles.push(first);
            bounds.push(Relation::Above(first));
        }
        flat.push(of_tests(id, bounds));
    }
    if !singles.is_empty() {
        flat.push(of_tests(id, vec![Relation::In(singles)]));
    }
    flat
}

/// One clause for each combination of values that passes the tests, unless there are more than `most`.
fn classic_clauses(tests: &[Test], most: usize, space: &Space) -> Option<Vec<Clause>> {
    let parents: BTreeSet<ParamId> = tests.iter().map(|test| test.parent).collect();
    let mut lists = Vec::new();
    for parent in parents {
        lists.push((parent, space.accepted(tests, parent).filter(|values| values.len() <= MAX_VALUES_SPELT_OUT)?));
    }
    Some(product(&lists, most)?.into_iter().map(Clause::Classic).collect())
}

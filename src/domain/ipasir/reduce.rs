//! Reduces a trace. Each candidate is checked against the contract, and loses the calls that have become invalid.

use super::Ipasir;
use super::contract::ApiState;
use super::trace::{Call, Trace};
use crate::domain::Reducer;
use crate::domain::sat::Literal;
use crate::model::{Draft, Instance};
use crate::shrink::{Oracle, each_without_one, minimal_sublist, one_by_one, shorter_sublist};

/// Returns a trace that still fails, and is no larger.
type Pass = fn(&Repair, Trace, &mut dyn Oracle) -> Trace;

/// Each round removes calls, and then makes these passes over the rest. The rounds end when none of these passes
/// changes anything.
const ARGUMENT_PASSES: [Pass; 4] =
    [remove_variables_with_their_clauses, remove_variables_from_clauses, simplify_arguments, renumber_variables];

fn reduce(repair: &Repair, mut trace: Trace, oracle: &mut dyn Oracle) {
    trace = remove_solvers(trace, oracle);
    while !oracle.is_spent() {
        trace = remove_calls(repair, trace, oracle);
        let before = trace.clone();
        for pass in ARGUMENT_PASSES {
            trace = pass(repair, trace, oracle);
        }
        if trace == before {
            return;
        }
    }
}

impl Reducer for Ipasir {
    fn reduce(&self, _: &Instance, text: &[u8], oracle: &mut dyn Oracle) {
        let trace = self.parse(text);
        reduce(&Repair::for_parts_of(&trace, self), trace, oracle);
    }

    fn one_less<'a>(&self, text: &'a [u8]) -> Box<dyn Iterator<Item = Draft> + 'a> {
        let trace = self.parse(text);
        let repair = Repair::for_parts_of(&trace, self);
        Box::new(each_without_one(trace.calls).map(move |calls| repair.valid(calls).drafted()))
    }
}

/// Makes a valid trace of what is left of one.
pub(super) struct Repair {
    api: Ipasir,
    /// See [`ApiState::is_beyond_variables`].
    may_ask_beyond_variables: bool,
}

impl Repair {
    pub fn for_parts_of(trace: &Trace, api: &Ipasir) -> Repair {
        let strict = Repair { api: api.clone(), may_ask_beyond_variables: false };
        let may_ask_beyond_variables = strict.valid(trace.calls.clone()) != *trace;
        Repair { may_ask_beyond_variables, ..strict }
    }

    /// Without the calls that the contract forbids.
    pub fn valid(&self, mut calls: Vec<Call>) -> Trace {
        let mut state = ApiState::default();
        calls.retain(|call| {
            (self.may_ask_beyond_variables || !state.is_beyond_variables(call)) && state.step(call, &self.api).is_ok()
        });
        Trace { calls }
    }
}

/// Removes whole solvers before the last.
fn remove_solvers(trace: Trace, oracle: &mut dyn Oracle) -> Trace {
    let mut earlier: Vec<Vec<Call>> = trace.solvers().map(Vec::from).collect();
    let last = earlier.pop().unwrap_or_default();
    if earlier.is_empty() {
        return trace;
    }
    let with_last = |earlier: &[Vec<Call>]| Trace::of_solvers(&[earlier, std::slice::from_ref(&last)].concat());
    with_last(&shorter_sublist(earlier, |kept| Some(with_last(kept).drafted()), oracle))
}

fn remove_calls(repair: &Repair, trace: Trace, oracle: &mut dyn Oracle) -> Trace {
    let kept = minimal_sublist(trace.calls, |calls| Some(repair.valid(calls.into()).drafted()), oracle);
    repair.valid(kept)
}

/// A variable goes with every call that names it.
fn remove_variables_with_their_clauses(repair: &Repair, trace: Trace, oracle: &mut dyn Oracle) -> Trace {
    remove_variables(repair, &trace, oracle, call_if_within)
}

/// The same, but the clauses of the variable stay, and get shorter.
fn remove_variables_from_clauses(repair: &Repair, trace: Trace, oracle: &mut dyn Oracle) -> Trace {
    remove_variables(repair, &trace, oracle, |call, kept| match call {
        Call::Add(clause) => Some(Call::Add(clause.iter().copied().filter(|&literal| is_in(kept, literal)).collect())),
        other => call_if_within(other, kept),
    })
}

/// Delta debugging on the variables. `restrict` says what is left of a call when only some are kept.
fn remove_variables(
    repair: &Repair,
    trace: &Trace,
    oracle: &mut dyn Oracle,
    restrict: fn(&Call, &[Literal]) -> Option<Call>,
) -> Trace {
    let with_only =
        |kept: &[Literal]| repair.valid(trace.calls.iter().filter_map(|call| restrict(call, kept)).collect());
    let variables = trace.variables().into_iter().collect();
    let kept = shorter_sublist(variables, |kept| Some(with_only(kept).drafted()), oracle);
    with_only(&kept)
}

fn call_if_within(call: &Call, variables: &[Literal]) -> Option<Call> {
    call.literals().iter().all(|&literal| is_in(variables, literal)).then(|| call.clone())
}

/// The variables are sorted.
fn is_in(variables: &[Literal], literal: Literal) -> bool {
    variables.binary_search(&literal.abs()).is_ok()
}

/// Removes single literals from clauses, and lowers the numbers of `terminate` and of options.
fn simplify_arguments(repair: &Repair, mut trace: Trace, oracle: &mut dyn Oracle) -> Trace {
    for at in 0..trace.calls.len() {
        // The trace may have lost calls meanwhile.
        let Some(call) = trace.calls.get(at) else { break };
        let with_call = |call: Call| {
            let mut calls = trace.calls.clone();
            calls[at] = call;
            repair.valid(calls)
        };
        if let Call::Add(clause) = call {
            let kept = one_by_one(clause.clone(), |kept| Some(with_call(Call::Add(kept.into())).drafted()), oracle);
            trace = with_call(Call::Add(kept));
            continue;
        }
        for simpler in with_smaller_number(call) {
            let candidate = with_call(simpler);
            if oracle.accepts(candidate.drafted()) {
                trace = candidate;
                break;
            }
        }
    }
    trace
}

/// The calls to try in the place of this one, simplest first.
fn with_smaller_number(call: &Call) -> Vec<Call> {
    match call {
        Call::Terminate(polls) if *polls > 0 => vec![Call::Terminate(0)],
        Call::Option(name, value) => {
            let smaller = [0, 1].into_iter().filter(|smaller| smaller < value);
            smaller.map(|smaller| Call::Option(name.clone(), smaller)).collect()
        }
        _ => Vec::new(),
    }
}

/// Numbers the variables from 1 without gaps, in their order.
fn renumber_variables(_: &Repair, trace: Trace, oracle: &mut dyn Oracle) -> Trace {
    let variables: Vec<Literal> = trace.variables().into_iter().collect();
    let mut renumbered = trace.clone();
    for literal in renumbered.calls.iter_mut().flat_map(Call::literals_mut) {
        let number = variables.partition_point(|&variable| variable <= literal.abs());
        *literal = literal.signum() * number as Literal;
    }
    if renumbered != trace && oracle.accepts(renumbered.drafted()) { renumbered } else { trace }
}

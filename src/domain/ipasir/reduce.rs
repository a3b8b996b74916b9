//! Reduces a trace: calls, then variables, literals, arguments and names. Each candidate goes through
//! the API model, which drops the calls that have become invalid.

use super::Ipasir;
use super::trace::{Call, Trace};
use crate::domain::sat::Literal;
use crate::shrink::{Oracle, minimal_sublist, one_by_one, shorter_sublist};

pub(super) fn reduce(api: &Ipasir, mut trace: Trace, oracle: &mut dyn Oracle) {
    let valid = |calls: Vec<Call>| Trace::valid(calls, api);
    while !oracle.is_spent() {
        trace = valid(minimal_sublist(trace.calls, |calls| Some(valid(calls.into()).drafted()), oracle));
        let before = trace.clone();

        // Without a variable: first its clauses go with it, then they stay, shorter.
        for drops_clauses in [true, false] {
            let with_only = |kept: &[Literal]| {
                let is_kept = |literal: &Literal| kept.binary_search(&literal.abs()).is_ok();
                let narrowed = trace.calls.iter().cloned().filter_map(|mut call| match &mut call {
                    Call::Add(clause) if !drops_clauses => {
                        Some(Call::Add(clause.iter().copied().filter(is_kept).collect()))
                    }
                    other => other.literals_mut().iter().all(is_kept).then_some(call),
                });
                valid(narrowed.collect())
            };
            trace = with_only(&shorter_sublist(
                trace.variables().into_iter().collect(),
                |kept| Some(with_only(kept).drafted()),
                oracle,
            ));
        }
        for at in 0..trace.calls.len() {
            let with = |call: Call| {
                valid(
                    trace
                        .calls
                        .iter()
                        .enumerate()
                        .map(|(index, own)| if index == at { call.clone() } else { own.clone() })
                        .collect(),
                )
            };
            trace = match trace.calls.get(at).cloned() {
                Some(Call::Add(clause)) => {
                    with(Call::Add(one_by_one(clause, |kept| Some(with(Call::Add(kept.into())).drafted()), oracle)))
                }
                Some(Call::Terminate(polls)) if polls > 0 && oracle.accepts(with(Call::Terminate(0)).drafted()) => {
                    with(Call::Terminate(0))
                }
                Some(Call::Option(name, value)) => {
                    let simpler = [0, 1]
                        .into_iter()
                        .filter(|simpler| *simpler < value)
                        .map(|simpler| with(Call::Option(name.clone(), simpler)));
                    simpler
                        .into_iter()
                        .find(|candidate| oracle.accepts(candidate.drafted()))
                        .unwrap_or_else(|| trace.clone())
                }
                _ => continue,
            };
        }
        let (names, mut renumbered): (Vec<Literal>, _) = (trace.variables().into_iter().collect(), trace.clone());
        renumbered.calls.iter_mut().flat_map(Call::literals_mut).for_each(|literal| {
            *literal = literal.signum() * (names.partition_point(|name| *name <= literal.abs()) as Literal)
        });
        if renumbered != trace && oracle.accepts(renumbered.drafted()) {
            trace = renumbered;
        }
        if trace == before {
            return;
        }
    }
}

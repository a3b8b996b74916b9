//! The list reducers that all domains share. They keep the order of the items.

use std::collections::VecDeque;
use std::ops::Range;

use crate::model::Draft;

/// Says whether a smaller input still fails in the same way, and remembers the last one that did.
pub(crate) trait Oracle {
    /// The index of the first candidate that fails. They may run at once.
    fn first(&mut self, candidates: Vec<Draft>) -> Option<usize>;

    /// How many candidates can run at once right now.
    fn width(&self) -> usize {
        1
    }

    fn is_spent(&self) -> bool;

    fn accepts(&mut self, candidate: Draft) -> bool {
        self.first(vec![candidate]).is_some()
    }
}

/// A stretch of the original list that may be removable.
struct Chunk {
    range: Range<usize>,
    /// It is the second half of a chunk that could not go. If the first half has gone, neither can this.
    first_half: Option<Range<usize>>,
}

impl Chunk {
    fn new(range: Range<usize>) -> Chunk {
        Chunk { range, first_half: None }
    }

    fn halves(&self) -> [Chunk; 2] {
        let middle = self.range.start.midpoint(self.range.end);
        let first = self.range.start..middle;
        [Chunk::new(first.clone()), Chunk { range: middle..self.range.end, first_half: Some(first) }]
    }

    fn must_stay(&self, present: &[bool]) -> bool {
        self.first_half.as_ref().is_some_and(|half| !present[half.clone()].contains(&true))
    }
}

/// The items that are still present, without those in `removed`.
fn remaining<T: Clone>(items: &[T], present: &[bool], removed: &Range<usize>) -> Vec<T> {
    (0..items.len()).filter(|at| present[*at] && !removed.contains(at)).map(|at| items[at].clone()).collect()
}

/// Tries the chunks in order, and queues the halves of each that must stay.
fn sweep<T: Clone>(
    items: Vec<T>,
    mut queue: VecDeque<Chunk>,
    build: &impl Fn(&[T]) -> Option<Draft>,
    oracle: &mut dyn Oracle,
) -> Vec<T> {
    let mut present = vec![true; items.len()];
    while !queue.is_empty() && !oracle.is_spent() {
        // One draft for each run that can start now, and the position in the queue of the chunk that it lacks.
        let mut drafts = Vec::new();
        let mut positions = Vec::new();
        let mut looked_at = 0;
        for chunk in &queue {
            if !chunk.must_stay(&present)
                && let Some(draft) = build(&remaining(&items, &present, &chunk.range))
            {
                positions.push(looked_at);
                drafts.push(draft);
            }
            looked_at += 1;
            if drafts.len() >= oracle.width() {
                break;
            }
        }
        // Chunks after the first success were tried on a list that is now out of date, so they stay in the queue.
        let removed = oracle.first(drafts).map(|index| positions[index]);
        let decided = removed.map_or(looked_at, |position| position + 1);
        for position in 0..decided {
            let chunk = queue.pop_front().expect("the chunk was looked at");
            if Some(position) == removed {
                present[chunk.range].fill(false);
            } else if chunk.range.len() > 1 {
                queue.extend(chunk.halves());
            }
        }
    }
    remaining(&items, &present, &(0..0))
}

/// One pass of delta debugging: removes halves, then quarters, down to single items. `build` gives
/// none for a list that makes no valid input.
pub(crate) fn shorter_sublist<T: Clone>(
    items: Vec<T>,
    build: impl Fn(&[T]) -> Option<Draft>,
    oracle: &mut dyn Oracle,
) -> Vec<T> {
    if items.is_empty() {
        return items;
    }
    let whole = Chunk::new(0..items.len());
    sweep(items, VecDeque::from([whole]), &build, oracle)
}

/// Tries to remove each item once.
pub(crate) fn one_by_one<T: Clone>(
    items: Vec<T>,
    build: impl Fn(&[T]) -> Option<Draft>,
    oracle: &mut dyn Oracle,
) -> Vec<T> {
    let singles = (0..items.len()).map(|at| Chunk::new(at..at + 1)).collect();
    sweep(items, singles, &build, oracle)
}

/// A sublist from which no single item can be removed.
pub(crate) fn minimal_sublist<T: Clone>(
    items: Vec<T>,
    build: impl Fn(&[T]) -> Option<Draft>,
    oracle: &mut dyn Oracle,
) -> Vec<T> {
    let mut items = shorter_sublist(items, &build, oracle);
    loop {
        let before = items.len();
        items = one_by_one(items, &build, oracle);
        if items.len() == before {
            return items;
        }
    }
}

/// Makes as many of the edits as can be made together, by delta debugging, and returns the edited input. `apply` gets
/// the edits in their order. `draft` gives none for an input that is not valid.
pub(crate) fn with_most_edits<Input, Edit: Clone>(
    edits: &[Edit],
    apply: impl Fn(&[Edit]) -> Input,
    draft: impl Fn(&Input) -> Option<Draft>,
    oracle: &mut dyn Oracle,
) -> Input {
    let without = |left_undone: &[usize]| {
        let made = (0..edits.len()).filter(|at| left_undone.binary_search(at).is_err());
        apply(&made.map(|at| edits[at].clone()).collect::<Vec<_>>())
    };
    let left_undone = shorter_sublist((0..edits.len()).collect(), |undone| draft(&without(undone)), oracle);
    without(&left_undone)
}

/// The list without its last item, without the one before, and so on.
pub(crate) fn each_without_one<T: Clone>(items: Vec<T>) -> impl Iterator<Item = Vec<T>> {
    (0..items.len()).rev().map(move |at| [&items[..at], &items[at + 1..]].concat())
}

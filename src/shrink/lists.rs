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

/// Tries the chunks in order, and queues the halves of each that must stay.
fn sweep<T: Clone>(
    items: Vec<T>,
    mut queue: VecDeque<Chunk>,
    build: &impl Fn(&[T]) -> Option<Draft>,
    oracle: &mut dyn Oracle,
) -> Vec<T> {
    let mut present = vec![true; items.len()];
    let without = |present: &[bool], range: &Range<usize>| -> Vec<T> {
        items
            .iter()
            .enumerate()
            .filter(|(at, _)| present[*at] && !range.contains(at))
            .map(|(_, item)| item.clone())
            .collect()
    };
    while !queue.is_empty() && !oracle.is_spent() {
        let (mut places, mut drafts, mut looked_at) = (Vec::new(), Vec::new(), 0);
        for chunk in &queue {
            let must_stay = chunk.first_half.as_ref().is_some_and(|half| !present[half.clone()].contains(&true));
            if let Some(draft) = (!must_stay).then(|| build(&without(&present, &chunk.range))).flatten() {
                places.push(looked_at);
                drafts.push(draft);
            }
            looked_at += 1;
            if drafts.len() >= oracle.width() {
                break;
            }
        }
        // What was tried after the first success was tried on a list that is now out of date.
        let removed = oracle.first(drafts).map(|index| places[index]);
        for (at, Chunk { range, .. }) in
            queue.drain(..removed.map_or(looked_at, |at| at + 1)).enumerate().collect::<Vec<_>>()
        {
            if Some(at) == removed {
                present[range].fill(false);
            } else if range.len() > 1 {
                let middle = range.start.midpoint(range.end);
                let first_half = Some(range.start..middle);
                queue.extend([
                    Chunk { range: range.start..middle, first_half: None },
                    Chunk { range: middle..range.end, first_half },
                ]);
            }
        }
    }
    without(&present, &(0..0))
}

/// One pass of delta debugging: removes halves, then quarters, down to single items. `build` gives
/// none for a list that makes no valid input.
pub(crate) fn shorter_sublist<T: Clone>(
    items: Vec<T>,
    build: impl Fn(&[T]) -> Option<Draft>,
    oracle: &mut dyn Oracle,
) -> Vec<T> {
    let whole = (!items.is_empty()).then_some(Chunk { range: 0..items.len(), first_half: None });
    sweep(items, whole.into_iter().collect(), &build, oracle)
}

/// Tries to remove each item once.
pub(crate) fn one_by_one<T: Clone>(
    items: Vec<T>,
    build: impl Fn(&[T]) -> Option<Draft>,
    oracle: &mut dyn Oracle,
) -> Vec<T> {
    let singles = (0..items.len()).map(|at| Chunk { range: at..at + 1, first_half: None }).collect();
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

/// The list without its last item, without the one before, and so on.
pub(crate) fn each_without_one<T: Clone>(items: Vec<T>) -> impl Iterator<Item = Vec<T>> {
    (0..items.len()).rev().map(move |at| [&items[..at], &items[at + 1..]].concat())
}

//! Lets a run go with no other beside it. Runs that write to one file can make each other fail.

use crate::locked::Locked;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Company {
    Any,
    Alone,
}

/// Runs pass it in the order in which they have come, so none waits for ever.
#[derive(Default)]
pub(super) struct Gate(Locked<State>);

#[derive(Default)]
struct State {
    tickets_given: u64,
    next_ticket: u64,
    running: usize,
    is_taken_by_one: bool,
    /// Every run goes alone.
    takes_turns: bool,
}

impl State {
    fn admit(&mut self, ticket: u64, company: Company) -> bool {
        let goes_alone = company == Company::Alone || self.takes_turns;
        let has_room = if goes_alone { self.running == 0 } else { !self.is_taken_by_one };
        if ticket != self.next_ticket || !has_room {
            return false;
        }
        self.next_ticket += 1;
        self.running += 1;
        self.is_taken_by_one = goes_alone;
        true
    }
}

impl Gate {
    /// Does the work once there is room. `wait` lets some time pass, and returns false when the hunt is over.
    pub fn pass<T>(&self, company: Company, wait: impl Fn() -> bool, work: impl FnOnce() -> T) -> Option<T> {
        let (ticket, mut is_admitted) = self.0.with(|state| {
            let ticket = state.tickets_given;
            state.tickets_given += 1;
            (ticket, state.admit(ticket, company))
        });
        while !is_admitted {
            if !wait() {
                return None;
            }
            is_admitted = self.0.with(|state| state.admit(ticket, company));
        }
        let result = work();
        self.0.with(|state| {
            state.running -= 1;
            state.is_taken_by_one = false;
        });
        Some(result)
    }

    /// From now on, every run goes alone.
    pub fn take_turns(&self) {
        self.0.with(|state| state.takes_turns = true);
    }

    pub fn takes_turns(&self) -> bool {
        self.0.with(|state| state.takes_turns)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    use super::*;

    #[test]
    fn run_that_goes_alone_never_meets_another() {
        let gate = Gate::default();
        let inside = AtomicUsize::new(0);
        let wait = || {
            std::thread::yield_now();
            true
        };
        let visit = || {
            let met_on_entry = inside.fetch_add(1, SeqCst);
            std::thread::yield_now();
            met_on_entry + inside.fetch_sub(1, SeqCst) - 1
        };
        std::thread::scope(|scope| {
            for _ in 0..3 {
                scope.spawn(|| (0..200).filter_map(|_| gate.pass(Company::Any, wait, visit)).count());
            }
            for _ in 0..100 {
                assert_eq!(gate.pass(Company::Alone, wait, visit), Some(0));
            }
        });
    }
}

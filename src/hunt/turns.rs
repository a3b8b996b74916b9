//! Whose turn it is, among the shards, to shrink a failure of some signature.
//!
//! This is Lamport's bakery, with journals for memory: a shard takes a ticket above all that it has
//! seen, reads the others once more, and goes when no lower ticket is left. Meanwhile it searches on,
//! and mostly finds that an earlier shard's region explains its failure.

use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

use crate::journal::Event;
use crate::model::Signature;

/// A shard waits this long at most, or as long as this many of the failing runs take. So a long queue
/// costs duplicate work, and never a bug.
const PATIENCE: (Duration, u32) = (Duration::from_secs(60), 1000);

struct Ticket {
    number: u64,
    taken: Instant,
    /// The others have been read since it was taken.
    is_compared: bool,
}

pub(super) struct Turns {
    index: u32,
    own: HashMap<Signature, Ticket>,
    /// The numbers of the other shards' tickets, by shard.
    others: HashMap<Signature, HashMap<u32, u64>>,
}

impl Turns {
    pub fn new(index: u32) -> Turns {
        Turns { index, own: HashMap::new(), others: HashMap::new() }
    }

    pub fn hear(&mut self, shard: u32, signature: Signature, ticket: Option<u64>) {
        let queue = self.others.entry(signature).or_default();
        match ticket {
            Some(number) => queue.insert(shard, number),
            None => queue.remove(&shard),
        };
    }

    /// The shard has ended, started anew or gone quiet.
    pub fn forget(&mut self, shard: u32) {
        self.others.values_mut().for_each(|queue| _ = queue.remove(&shard));
    }

    /// To be called after each reading of the others. Holds tickets for just these signatures, and
    /// returns what the others must be told.
    pub fn hold(&mut self, wanted: HashSet<Signature>) -> Vec<Event> {
        let given_up = self.own.extract_if(|signature, _| !wanted.contains(signature));
        let mut events: Vec<Event> = given_up.map(|(signature, _)| Event::Turn { signature, ticket: None }).collect();
        for signature in wanted {
            if let Some(ticket) = self.own.get_mut(&signature) {
                ticket.is_compared = true;
                continue;
            }
            let highest = self.others.get(&signature).and_then(|queue| queue.values().max());
            let number = highest.map_or(0, |highest| highest.saturating_add(1));
            self.own.insert(signature.clone(), Ticket { number, taken: Instant::now(), is_compared: false });
            events.push(Event::Turn { signature, ticket: Some(number) });
        }
        events
    }

    /// A ticket is good for one failure.
    pub fn give_up(&mut self, signature: &Signature) -> Option<Event> {
        self.own.remove_entry(signature).map(|(signature, _)| Event::Turn { signature, ticket: None })
    }

    /// For a failure whose run took `wall`.
    pub fn is_ours(&self, signature: &Signature, wall: Duration) -> bool {
        self.own.get(signature).is_some_and(|own| {
            let mut queue = self.others.get(signature).into_iter().flatten();
            own.is_compared && queue.all(|(&shard, &number)| (number, shard) > (own.number, self.index))
                || own.taken.elapsed() > PATIENCE.0.max(wall * PATIENCE.1)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Kind;
    use crate::model::Failure;

    #[test]
    fn shards_go_one_at_a_time_and_a_second_turn_comes_after_those_who_wait() {
        let signature = Failure::new(Kind::Crash, "SIGSEGV", "", "").signature;
        let mut shards = [0, 1, 2].map(Turns::new);
        let poll = |shards: &mut [Turns; 3]| {
            for _ in 0..2 {
                let said = shards.each_mut().map(|turns| turns.hold([signature.clone()].into()));
                for (from, events) in (0..).zip(said) {
                    for event in events {
                        let Event::Turn { signature, ticket } = event else { panic!("{event:?}") };
                        let others = shards.iter_mut().filter(|turns| turns.index != from);
                        others.for_each(|turns| turns.hear(from, signature.clone(), ticket));
                    }
                }
            }
            shards.each_ref().map(|turns| turns.is_ours(&signature, Duration::ZERO))
        };
        assert_eq!(poll(&mut shards), [true, false, false]);
        shards[0].give_up(&signature).unwrap();
        assert_eq!(poll(&mut shards), [false, true, false]);
        shards.iter_mut().for_each(|turns| turns.forget(1));
        assert!(poll(&mut shards)[2]);
    }
}

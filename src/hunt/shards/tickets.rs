//! Which shard is next to investigate a failure of some signature.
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
const LEAST_PATIENCE: Duration = Duration::from_secs(60);
const PATIENCE_IN_RUNS: u32 = 1000;

struct Ticket {
    number: u64,
    taken: Instant,
    /// The others have been read since it was taken.
    is_compared: bool,
}

pub(super) struct Tickets {
    /// Of our shard. Of two equal numbers, that of the lower index goes first.
    index: u32,
    own: HashMap<Signature, Ticket>,
    /// The numbers of the other shards' tickets, by shard.
    others: HashMap<Signature, HashMap<u32, u64>>,
}

impl Tickets {
    pub fn new(index: u32) -> Tickets {
        Tickets { index, own: HashMap::new(), others: HashMap::new() }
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
        for queue in self.others.values_mut() {
            queue.remove(&shard);
        }
    }

    /// To be called after each reading of the others. Holds tickets for just these signatures, and
    /// returns what the others must be told.
    pub fn hold(&mut self, wanted: HashSet<Signature>) -> Vec<Event> {
        let mut events = Vec::new();
        for (signature, _) in self.own.extract_if(|signature, _| !wanted.contains(signature)) {
            events.push(Event::Ticket { signature, ticket: None });
        }
        for signature in wanted {
            if let Some(ticket) = self.own.get_mut(&signature) {
                ticket.is_compared = true;
                continue;
            }
            let highest = self.others.get(&signature).and_then(|queue| queue.values().max());
            let number = highest.map_or(0, |highest| highest.saturating_add(1));
            self.own.insert(signature.clone(), Ticket { number, taken: Instant::now(), is_compared: false });
            events.push(Event::Ticket { signature, ticket: Some(number) });
        }
        events
    }

    /// A ticket is good for one failure.
    pub fn give_up(&mut self, signature: &Signature) -> Option<Event> {
        let (signature, _) = self.own.remove_entry(signature)?;
        Some(Event::Ticket { signature, ticket: None })
    }

    /// Whether our shard may go, with a failure whose run took `wall`.
    pub fn is_first(&self, signature: &Signature, wall: Duration) -> bool {
        let Some(own) = self.own.get(signature) else { return false };
        if own.taken.elapsed() > LEAST_PATIENCE.max(wall * PATIENCE_IN_RUNS) {
            return true;
        }
        let mut others = self.others.get(signature).into_iter().flatten();
        own.is_compared && others.all(|(&shard, &number)| (number, shard) > (own.number, self.index))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Kind;
    use crate::model::Failure;

    /// Each shard reads the others, and then they hear what it has written.
    fn exchange(shards: &mut [Tickets; 3], signature: &Signature) {
        let written = shards.each_mut().map(|tickets| tickets.hold([signature.clone()].into()));
        for (from, events) in (0..).zip(written) {
            for event in events {
                let Event::Ticket { signature, ticket } = event else { panic!("{event:?}") };
                for tickets in shards.iter_mut().filter(|tickets| tickets.index != from) {
                    tickets.hear(from, signature.clone(), ticket);
                }
            }
        }
    }

    #[test]
    fn shards_go_one_at_a_time_and_a_second_ticket_comes_after_those_who_wait() {
        let signature = Failure::new(Kind::Crash, "SIGSEGV", "", "").signature;
        let mut shards = [0, 1, 2].map(Tickets::new);
        let who_may_go = |shards: &mut [Tickets; 3]| {
            exchange(shards, &signature);
            exchange(shards, &signature);
            shards.each_ref().map(|tickets| tickets.is_first(&signature, Duration::ZERO))
        };
        assert_eq!(who_may_go(&mut shards), [true, false, false]);
        shards[0].give_up(&signature).unwrap();
        assert_eq!(who_may_go(&mut shards), [false, true, false]);
        for tickets in &mut shards {
            tickets.forget(1);
        }
        assert!(who_may_go(&mut shards)[2]);
    }
}

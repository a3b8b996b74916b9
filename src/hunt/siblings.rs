//! Shards read each other's journals, and take no locks. They share the regions of their bugs, and
//! take turns at shrinking.

use std::time::{Duration, Instant};

use super::investigate::USUAL_RUNS;
use super::ledger::{Foreign, Ledger};
use super::{Engine, State};
use crate::journal::{Event, Record, Shard, Stage, Tail};
use crate::space::Region;

/// With many shards each looks less often, so that all together open a bounded number of files a second.
fn poll_interval(shard: Shard) -> Duration {
    Duration::from_millis(200).max(Duration::from_millis(6) * shard.count)
}

pub(super) struct Siblings {
    /// Each with when its journal last grew.
    others: Vec<(u32, Tail, Instant)>,
    interval: Duration,
    quiet_after: Duration,
    next_poll: Instant,
}

pub(super) enum News {
    Event(u32, Event),
    Quiet(u32),
}

impl Siblings {
    pub fn of(record: &Record) -> Option<Siblings> {
        let (shard, parent) = (record.start.shard?, record.folder.parent()?);
        let others = (0..shard.count)
            .filter(|&index| index != shard.index)
            .map(|index| (index, Tail::new(&parent.join(index.to_string())), Instant::now()));
        let quiet_after = Duration::from_secs(30) + record.start.setup.settings.cutoff() * 2;
        Some(Siblings {
            others: others.collect(),
            interval: poll_interval(shard),
            quiet_after,
            next_poll: Instant::now(),
        })
    }

    /// None between two polls.
    pub fn poll(&mut self) -> Option<Vec<News>> {
        (Instant::now() >= self.next_poll).then_some(())?;
        self.next_poll = Instant::now() + self.interval;
        let mut news = Vec::new();
        for (index, tail, grew) in &mut self.others {
            let before = tail.offset;
            let wanted = |line: &[u8]| {
                let name = line.split(|&byte| byte == b'"').nth(1);
                matches!(name, Some(b"bug" | b"merged" | b"turn" | b"resume" | b"end"))
            };
            // A journal that cannot be read now is tried again next time.
            let _ = tail.read(wanted, |event| news.push(News::Event(*index, event)));
            if tail.offset > before {
                *grew = Instant::now();
            } else if grew.elapsed() > self.quiet_after {
                news.push(News::Quiet(*index));
            }
        }
        Some(news)
    }
}

impl State {
    /// A shard keeps its last runs for a failure that waits for its turn.
    pub(super) fn saves_for_turn(&self) -> bool {
        self.ledger.turns.is_some() && !self.ledger.waiting.is_empty() && self.budget.runs_left() <= USUAL_RUNS
    }
}

impl Engine<'_> {
    pub(super) fn hear_siblings(&self, state: &mut State, news: Vec<News>) {
        let Ledger { foreign, turns: Some(turns), .. } = &mut state.ledger else { return };
        let mut regions_changed = false;
        for item in news {
            match item {
                News::Event(index, Event::Bug(bug)) => {
                    let regions: Vec<Region> =
                        bug.regions.iter().filter_map(|region| Region::from_named(region, self.space).ok()).collect();
                    let earlier = foreign.get(&(index, bug.id.clone()));
                    regions_changed |= earlier.map_or(!regions.is_empty(), |earlier| earlier.regions != regions);
                    let is_minimized = bug.stage > Stage::Found;
                    foreign.insert((index, bug.id), Foreign { signature: bug.signature, regions, is_minimized });
                }
                News::Event(index, Event::Merged(id)) => _ = foreign.shift_remove(&(index, id)),
                News::Event(index, Event::Turn { signature, ticket }) => turns.hear(index, signature, ticket),
                News::Event(index, Event::End(_) | Event::Resume(_)) | News::Quiet(index) => turns.forget(index),
                News::Event(..) => {}
            }
        }
        if regions_changed {
            self.refresh_regions(state);
        }
        self.queue_up(state);
    }

    /// Holds a ticket for each signature that we work on or want to.
    fn queue_up(&self, state: &mut State) {
        let mut waiting = std::mem::take(&mut state.ledger.waiting);
        waiting.retain(|suspect| !self.settle(state, suspect));
        state.ledger.waiting = waiting;
        let due = state.ledger.waiting.iter().filter(|suspect| !self.crowds(state, suspect));
        let wanted = due.map(|suspect| &suspect.failure.signature).chain(&state.ledger.investigated).cloned().collect();
        let events = state.ledger.turns.as_mut().map(|turns| turns.hold(wanted));
        events.into_iter().flatten().for_each(|event| state.emit(event));
    }
}

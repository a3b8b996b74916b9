//! Shards read each other's journals, and take no locks.
//!
//! A shard that meets a new signature saves it, and waits until the others can have seen that. Of
//! those that saved it at about the same time, the one with the lowest index shrinks it; the rest
//! search on, and take its region when it is there. The claim of a shard that has ended, or has gone
//! quiet, lapses.

use std::time::{Duration, Instant};

use super::ledger::Foreign;
use super::{Engine, State};
use crate::journal::{Event, Record, Shard, Stage, Tail};
use crate::shrink::Region;

/// With many shards each looks less often, so that all together open a bounded number of files a second.
fn poll_interval(shard: Shard) -> Duration {
    Duration::from_millis(200).max(Duration::from_millis(6) * shard.count)
}

pub(super) fn claim_delay(shard: Shard) -> Duration {
    poll_interval(shard) * 3 / 2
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
                [&b"{\"bug\""[..], b"{\"merged\"", b"{\"end\""].iter().any(|start| line.starts_with(start))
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

impl Engine<'_> {
    pub(super) fn hear_siblings(&self, state: &mut State, news: Vec<News>) {
        let own_index = state.record.start.shard.map_or(0, |shard| shard.index);
        let mut regions_changed = false;
        for item in news {
            let ledger = &mut state.ledger;
            match item {
                News::Event(index, Event::Bug(bug)) => {
                    let regions: Vec<Region> =
                        bug.regions.iter().filter_map(|region| Region::from_named(region, self.space).ok()).collect();
                    let earlier = ledger.foreign.get(&(index, bug.id.clone()));
                    regions_changed |= earlier.map_or(!regions.is_empty(), |earlier| earlier.regions != regions);
                    let goes_first = index < own_index
                        || earlier.map_or(!ledger.knows(&bug.signature), |earlier| earlier.goes_first);
                    ledger.foreign.insert(
                        (index, bug.id),
                        Foreign { signature: bug.signature, regions, in_work: bug.stage == Stage::Found, goes_first },
                    );
                }
                News::Event(index, Event::Merged(id)) => _ = ledger.foreign.shift_remove(&(index, id)),
                News::Event(index, Event::End(_)) | News::Quiet(index) => {
                    ledger.foreign.retain(|(shard, _), bug| *shard != index || !bug.in_work)
                }
                News::Event(..) => {}
            }
        }
        if regions_changed {
            self.refresh_regions(state);
        }
    }
}

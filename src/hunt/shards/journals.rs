//! Follows the journals of the other shards as they grow.

use std::time::{Duration, Instant};

use crate::journal::{Event, Record, Tail};

/// The others are read this often. With many shards each reads less often, so that all together open a bounded number
/// of files a second.
const LEAST_INTERVAL: Duration = Duration::from_millis(200);
const INTERVAL_PER_SHARD: Duration = Duration::from_millis(6);
/// A shard whose journal has not grown for this long and two cutoffs is taken to be dead.
const QUIET_AFTER: Duration = Duration::from_secs(30);

/// Each with the index of its shard.
pub(in crate::hunt) enum News {
    Event(u32, Event),
    Quiet(u32),
}

struct Other {
    index: u32,
    tail: Tail,
    last_grew: Instant,
}

pub(in crate::hunt) struct OtherJournals {
    others: Vec<Other>,
    interval: Duration,
    quiet_after: Duration,
    next_reading: Instant,
}

/// Most lines are counts, which are not worth parsing. A line begins with the name of its event, in quotes.
fn concerns_others(line: &[u8]) -> bool {
    let name = line.split(|&byte| byte == b'"').nth(1);
    matches!(name, Some(b"bug" | b"merged" | b"turn" | b"resume" | b"end"))
}

impl OtherJournals {
    /// None unless the record is a shard's.
    pub fn of(record: &Record) -> Option<OtherJournals> {
        let own = record.start.shard?;
        let parent = record.folder.parent()?;
        let mut others = Vec::new();
        for index in (0..own.count).filter(|&index| index != own.index) {
            others.push(Other { index, tail: Tail::new(&parent.join(index.to_string())), last_grew: Instant::now() });
        }
        Some(OtherJournals {
            others,
            interval: LEAST_INTERVAL.max(INTERVAL_PER_SHARD * own.count),
            quiet_after: QUIET_AFTER + record.start.setup.settings.cutoff() * 2,
            next_reading: Instant::now(),
        })
    }

    /// None between two readings.
    pub fn read_if_due(&mut self) -> Option<Vec<News>> {
        if Instant::now() < self.next_reading {
            return None;
        }
        self.next_reading = Instant::now() + self.interval;
        let mut news = Vec::new();
        for other in &mut self.others {
            let offset_before = other.tail.offset();
            // A journal that cannot be read now is tried again next time.
            let _ = other.tail.read(concerns_others, |event| news.push(News::Event(other.index, event)));
            if other.tail.offset() > offset_before {
                other.last_grew = Instant::now();
            } else if other.last_grew.elapsed() > self.quiet_after {
                news.push(News::Quiet(other.index));
            }
        }
        Some(news)
    }
}

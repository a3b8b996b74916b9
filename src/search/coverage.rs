//! Which values, and which pairs of values, the search has tried, and how that went.

use std::io::{Read, Write};

use rand::prelude::*;
use serde::{Deserialize, Serialize};

use super::Buckets;
use super::needs::Needs;
use crate::model::Verdict;
use crate::space::{Clause, Config, ParamId, Space, ValueSet};
use crate::{Kind, Random};

/// Pairs are tracked among this many buckets, the first in the file: 2 MB of bits.
const MAX_PAIRED: usize = 4096;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "[u64; 3]", into = "[u64; 3]")]
pub(crate) struct Uses {
    pub runs: u64,
    pub failures: u64,
    pub timeouts: u64,
}

impl From<[u64; 3]> for Uses {
    fn from([runs, failures, timeouts]: [u64; 3]) -> Uses {
        Uses { runs, failures, timeouts }
    }
}

impl From<Uses> for [u64; 3] {
    fn from(uses: Uses) -> [u64; 3] {
        [uses.runs, uses.failures, uses.timeouts]
    }
}

#[derive(Clone)]
pub(crate) struct Coverage {
    pub buckets: Buckets,
    /// For each bucket.
    pub uses: Vec<Uses>,
    /// Row a has bit b set, for b < a, while that pair of buckets is possible and has not been tried.
    untried: Vec<Vec<u64>>,
    /// The same without the pairs of runs that gave up, which the search would otherwise aim at for ever.
    to_aim_at: Vec<Vec<u64>>,
    possible: u64,
    /// The rows of `to_aim_at` that still had a bit set when they were last looked at.
    open_rows: Vec<usize>,
}

/// Coverage as the journal keeps it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Snapshot {
    uses: Vec<Uses>,
    /// The rows' words in little-endian order, deflated, in hexadecimal.
    untried: String,
}

/// A row with its first `count` bits set.
fn full_row(count: usize) -> Vec<u64> {
    (0..count.div_ceil(64)).map(|word| u64::MAX >> ((word + 1) * 64).saturating_sub(count)).collect()
}

fn clear(row: &mut [u64], bits: &[u64]) {
    for (word, bits) in row.iter_mut().zip(bits) {
        *word &= !bits;
    }
}

fn is_empty(row: &[u64]) -> bool {
    row.iter().all(|&word| word == 0)
}

impl Coverage {
    pub fn new(space: &Space) -> Coverage {
        let buckets = Buckets::new(space);
        let paired = &buckets.all[..buckets.all.len().min(MAX_PAIRED)];
        // A bucket pairs with those of all earlier parameters.
        let untried: Vec<Vec<u64>> = paired.iter().map(|&(id, _)| full_row(buckets.range(id).start)).collect();
        let mut coverage = Coverage {
            uses: vec![Uses::default(); buckets.all.len()],
            buckets,
            open_rows: (0..untried.len()).collect(),
            untried,
            to_aim_at: Vec::new(),
            possible: 0,
        };
        coverage.rule_out_by_conditions(space);
        coverage.rule_out_by_forbidden_clauses(space);
        coverage.possible = coverage.count_untried();
        coverage.to_aim_at.clone_from(&coverage.untried);
        coverage
    }

    /// Takes a pair of buckets out, if it is tracked.
    fn rule_out(&mut self, one: usize, other: usize) {
        let column = one.min(other);
        if let Some(word) = self.untried.get_mut(one.max(other)).and_then(|row| row.get_mut(column / 64)) {
            *word &= !(1 << (column % 64));
        }
    }

    /// Two values cannot meet if one makes the other's parameter inactive, or if their conditions contradict.
    fn rule_out_by_conditions(&mut self, space: &Space) {
        let paired_params = self.buckets.all[..self.untried.len()].last().map_or(0, |(last, _)| last.0 + 1);
        let needs: Vec<Needs> = (0..paired_params).map(|id| Needs::of(space, &self.buckets, ParamId(id))).collect();
        for bucket in 0..self.untried.len() {
            let id = self.buckets.all[bucket].0;
            let own_bit = 1 << (bucket - self.buckets.range(id).start);
            let own_needs = &needs[id.0];
            for (earlier, their_needs) in needs[..id.0].iter().enumerate() {
                if own_needs.is_empty() && their_needs.is_empty() {
                    continue;
                }
                let never_together = their_needs.allowed(id) & own_bit == 0 || own_needs.excludes(their_needs);
                let allowed = if never_together { 0 } else { own_needs.allowed(ParamId(earlier)) };
                for (bit, other) in self.buckets.range(ParamId(earlier)).enumerate() {
                    if allowed & (1 << bit) == 0 {
                        self.rule_out(bucket, other);
                    }
                }
            }
        }
    }

    /// Only clauses of one or two values count, and only where each value has a bucket to itself.
    fn rule_out_by_forbidden_clauses(&mut self, space: &Space) {
        for clause in space.forbidden() {
            let Clause::Classic(values) = clause else { continue };
            let buckets: Vec<usize> = values.iter().map(|&(id, value)| self.buckets.find(id, value)).collect();
            if buckets.iter().any(|&bucket| self.buckets.all[bucket].1.len() != Some(1)) {
                continue;
            }
            match buckets[..] {
                [only] => {
                    for other in 0..self.untried.len() {
                        self.rule_out(only, other);
                    }
                }
                [one, other] => self.rule_out(one, other),
                _ => {}
            }
        }
    }

    fn count_untried(&self) -> u64 {
        self.untried.iter().flatten().map(|word| u64::from(word.count_ones())).sum()
    }

    /// The pairs that have been tried, and those that could be.
    pub fn pairs(&self) -> (u64, u64) {
        (self.possible - self.count_untried(), self.possible)
    }

    pub fn record(&mut self, config: &Config, verdict: &Verdict) {
        let timed_out = matches!(verdict, Verdict::Timeout);
        let was_refused = verdict.failure().is_some_and(|failure| failure.signature.kind == Kind::Rejected);
        // A run that was refused, gave up or met a limit has not tried its pairs.
        let has_tried_pairs = verdict.is_pass() || (verdict.failure().is_some() && !was_refused);
        let mut earlier_buckets = vec![0u64; self.untried.len().div_ceil(64)];
        for bucket in self.buckets.of(config) {
            let uses = &mut self.uses[bucket];
            uses.runs += 1;
            uses.failures += u64::from(verdict.failure().is_some());
            uses.timeouts += u64::from(timed_out);
            if bucket >= self.untried.len() || timed_out || was_refused {
                continue;
            }
            clear(&mut self.to_aim_at[bucket], &earlier_buckets);
            if has_tried_pairs {
                clear(&mut self.untried[bucket], &earlier_buckets);
            }
            earlier_buckets[bucket / 64] |= 1 << (bucket % 64);
        }
        self.prune_open_rows();
    }

    /// Looking at all rows after each run would be slow. So one is sampled, and only if that is empty are all checked.
    fn prune_open_rows(&mut self) {
        if self.open_rows.is_empty() {
            return;
        }
        let sample = self.open_rows[self.uses[0].runs as usize % self.open_rows.len()];
        if is_empty(&self.to_aim_at[sample]) {
            self.open_rows.retain(|&row| !is_empty(&self.to_aim_at[row]));
        }
    }

    pub fn untried_pair(&self, rng: &mut Random) -> Option<[&(ParamId, ValueSet); 2]> {
        let &row = self.open_rows.choose(rng)?;
        let (word_index, word) = self.to_aim_at[row].iter().enumerate().filter(|(_, word)| **word != 0).choose(rng)?;
        // The first bit that is set, from a random place on.
        let start = rng.random_range(0..64);
        let bit = (word.rotate_right(start).trailing_zeros() + start) % 64;
        Some([&self.buckets.all[row], &self.buckets.all[word_index * 64 + bit as usize]])
    }

    pub fn snapshot(&self) -> Snapshot {
        let bytes: Vec<u8> = self.untried.iter().flatten().flat_map(|word| word.to_le_bytes()).collect();
        Snapshot { uses: self.uses.clone(), untried: pack(&bytes) }
    }

    /// Adds what a snapshot of the same space has covered.
    pub fn absorb(&mut self, snapshot: &Snapshot) {
        for (own, theirs) in self.uses.iter_mut().zip(&snapshot.uses) {
            own.runs += theirs.runs;
            own.failures += theirs.failures;
            own.timeouts += theirs.timeouts;
        }
        let bytes = unpack(&snapshot.untried);
        let (words, _) = bytes.as_chunks::<8>();
        for (own, theirs) in self.untried.iter_mut().flatten().zip(words) {
            *own &= u64::from_le_bytes(*theirs);
        }
        self.to_aim_at.clone_from(&self.untried);
    }
}

/// Deflated, in hexadecimal.
fn pack(bytes: &[u8]) -> String {
    let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).expect("writing to memory cannot fail");
    let deflated = encoder.finish().expect("writing to memory cannot fail");
    let digit = |nibble: u8| char::from_digit(nibble.into(), 16).expect("a nibble is below 16");
    deflated.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]).collect()
}

/// Of damaged text, what can be read. The pairs in the rest then count as untried.
fn unpack(text: &str) -> Vec<u8> {
    let byte = |digits: &[u8]| u8::from_str_radix(std::str::from_utf8(digits).ok()?, 16).ok();
    let deflated: Vec<u8> = text.as_bytes().chunks(2).filter_map(byte).collect();
    let mut bytes = Vec::new();
    let most = (MAX_PAIRED * MAX_PAIRED) as u64;
    let _ = flate2::read::DeflateDecoder::new(&deflated[..]).take(most).read_to_end(&mut bytes);
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::space::Enumeration;

    #[test]
    fn pair_of_a_run_that_gave_up_is_not_tried_and_not_aimed_at_again() {
        let space = crate::space::arbitrary::space("a {0, 1} [0]\nb {0, 1} [0]").space;
        let mut coverage = Coverage::new(&space);
        for config in Enumeration::new(space.clone()) {
            coverage.record(&config, &Verdict::Unknown);
        }
        assert_eq!(coverage.pairs(), (0, 4));
        assert!(coverage.untried_pair(&mut Random::seed_from_u64(1)).is_none());
    }

    #[test]
    fn trying_everything_covers_all_possible_pairs_and_survives_a_snapshot() {
        let space = crate::space::arbitrary::space("c {0, 1} [0]\na {x, y, z} [x]\nb {0, 1} [0]\nd {0, 1} [0]\nb | a in {y}\nc | a in {z}\n{a=z, d=1}\n{c=1, d=1}\n{c=0, d=1}").space;
        let mut coverage = Coverage::new(&space);
        for config in Enumeration::new(space.clone()) {
            coverage.record(&config, &Verdict::VERIFIED);
        }
        // a-b 2, a-c 2, a-d 5, b-d 4, c-d 2.
        assert_eq!(coverage.pairs(), (15, 15));
        let mut restored = Coverage::new(&space);
        assert_eq!(restored.pairs(), (0, 15));
        restored.absorb(&coverage.snapshot());
        assert_eq!((restored.pairs(), restored.uses), (coverage.pairs(), coverage.uses));
    }
}

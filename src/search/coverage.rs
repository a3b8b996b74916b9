//! Which values, and which pairs of values, the search has tried, and how that went.

use std::io::{Read, Write};

use rand::prelude::*;
use serde::{Deserialize, Serialize};

use super::Buckets;
use super::needs::Needs;
use crate::Random;
use crate::model::Verdict;
use crate::space::{Clause, Config, ParamId, Space, ValueSet};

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
    /// Row a has bit b set, for b < a, while that pair is possible and has not been tried.
    untried: Vec<Vec<u64>>,
    possible: u64,
    /// The rows that still have a bit set.
    open_rows: Vec<usize>,
}

/// Coverage as the journal keeps it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Snapshot {
    uses: Vec<Uses>,
    /// The rows' words in little-endian order, deflated, in hexadecimal.
    untried: String,
}

impl Coverage {
    pub fn new(space: &Space) -> Coverage {
        let buckets = Buckets::new(space);
        let paired = &buckets.all[..buckets.all.len().min(MAX_PAIRED)];
        let needs: Vec<_> = paired
            .last()
            .map_or(0..0, |(last, _)| 0..last.0 + 1)
            .map(|id| Needs::of(space, &buckets, ParamId(id)))
            .collect();
        let mut untried: Vec<Vec<u64>> = Vec::with_capacity(paired.len());
        for (a, &(id, _)) in paired.iter().enumerate() {
            let before = buckets.range(id).start;
            untried.push(
                (0..before.div_ceil(64)).map(|word| u64::MAX >> ((word + 1) * 64).saturating_sub(before)).collect(),
            );
            let own = 1 << (a - before);
            for other in (0..id.0).filter(|&other| !needs[other].is_empty() || !needs[id.0].is_empty()) {
                let clash = needs[other].allowed(id) & own == 0 || needs[id.0].excludes(&needs[other]);
                let allowed = if clash { 0 } else { needs[id.0].allowed(ParamId(other)) };
                buckets
                    .range(ParamId(other))
                    .enumerate()
                    .filter(|(bit, _)| allowed >> bit & 1 == 0)
                    .for_each(|(_, b)| untried[a][b / 64] &= !(1 << (b % 64)));
            }
        }
        for clause in space.forbidden() {
            let Clause::Classic(pairs) = clause else { continue };
            let mut ends: Vec<usize> = pairs.iter().map(|&(id, value)| buckets.find(id, value)).collect();
            ends.sort_unstable();
            let mut rule_out = |a: usize, b: usize| {
                untried
                    .get_mut(a)
                    .and_then(|row| row.get_mut(b / 64))
                    .into_iter()
                    .for_each(|word| *word &= !(1 << (b % 64)))
            };
            match ends[..] {
                _ if ends.iter().any(|&end| buckets.all[end].1.len() != Some(1)) => {}
                [only] => (0..paired.len()).for_each(|other| rule_out(other.max(only), other.min(only))),
                [b, a] => rule_out(a, b),
                _ => {}
            }
        }
        let mut coverage = Coverage {
            uses: vec![Uses::default(); buckets.all.len()],
            buckets,
            open_rows: (0..untried.len()).collect(),
            untried,
            possible: 0,
        };
        coverage.possible = coverage.left();
        coverage
    }

    fn left(&self) -> u64 {
        self.untried.iter().flatten().map(|word| u64::from(word.count_ones())).sum()
    }

    /// The pairs that have been tried, and those that could be.
    pub fn pairs(&self) -> (u64, u64) {
        (self.possible - self.left(), self.possible)
    }

    pub fn record(&mut self, config: &Config, verdict: &Verdict) {
        let (failed, timed_out) = (verdict.failure().is_some(), matches!(verdict, Verdict::Timeout));
        let mut present = vec![0u64; self.untried.len().div_ceil(64)];
        for bucket in self.buckets.of(config) {
            let uses = &mut self.uses[bucket];
            *uses = Uses {
                runs: uses.runs + 1,
                failures: uses.failures + u64::from(failed),
                timeouts: uses.timeouts + u64::from(timed_out),
            };
            // A run that was refused or cut short has not tried its other values.
            if let Some(row) = self.untried.get_mut(bucket).filter(|_| {
                !timed_out && verdict.failure().is_none_or(|failure| failure.signature.kind != crate::Kind::Rejected)
            }) {
                row.iter_mut().zip(&present).for_each(|(word, present)| *word &= !present);
                present[bucket / 64] |= 1 << (bucket % 64);
            }
        }
        if let Some(at) = (!self.open_rows.is_empty()).then(|| self.uses[0].runs as usize % self.open_rows.len())
            && self.untried[self.open_rows[at]].iter().all(|&word| word == 0)
        {
            self.open_rows.retain(|&row| self.untried[row].iter().any(|&word| word != 0));
        }
    }

    pub fn untried_pair(&self, rng: &mut Random) -> Option<[&(ParamId, ValueSet); 2]> {
        let &a = self.open_rows.choose(rng)?;
        let (at, word) = self.untried[a].iter().enumerate().filter(|(_, word)| **word != 0).choose(rng)?;
        let turn = rng.random_range(0..64);
        let b = at * 64 + ((word.rotate_right(turn).trailing_zeros() + turn) % 64) as usize;
        Some([&self.buckets.all[a], &self.buckets.all[b]])
    }

    pub fn snapshot(&self) -> Snapshot {
        let mut packer = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::fast());
        let bytes: Vec<u8> = self.untried.iter().flatten().flat_map(|word| word.to_le_bytes()).collect();
        let packed = packer.write_all(&bytes).and_then(|()| packer.finish()).expect("memory takes all");
        let digit = |nibble: u8| char::from_digit(nibble.into(), 16).expect("below 16");
        Snapshot {
            uses: self.uses.clone(),
            untried: packed.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]).collect(),
        }
    }

    /// Adds what a snapshot of the same space has covered.
    pub fn absorb(&mut self, snapshot: &Snapshot) {
        for (own, theirs) in self.uses.iter_mut().zip(&snapshot.uses) {
            *own = Uses {
                runs: own.runs + theirs.runs,
                failures: own.failures + theirs.failures,
                timeouts: own.timeouts + theirs.timeouts,
            };
        }
        let packed: Vec<u8> = snapshot
            .untried
            .as_bytes()
            .chunks(2)
            .filter_map(|pair| u8::from_str_radix(std::str::from_utf8(pair).ok()?, 16).ok())
            .collect();
        let mut bytes = Vec::new();
        let _ = flate2::read::DeflateDecoder::new(&packed[..])
            .take((MAX_PAIRED * MAX_PAIRED) as u64)
            .read_to_end(&mut bytes);
        self.untried
            .iter_mut()
            .flatten()
            .zip(bytes.as_chunks::<8>().0)
            .for_each(|(own, theirs)| *own &= u64::from_le_bytes(*theirs));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::space::Enumeration;

    #[test]
    fn trying_everything_covers_all_possible_pairs_and_survives_a_snapshot() {
        let space = crate::space::arbitrary::space("c {0, 1} [0]\na {x, y, z} [x]\nb {0, 1} [0]\nd {0, 1} [0]\nb | a in {y}\nc | a in {z}\n{a=z, d=1}\n{c=1, d=1}\n{c=0, d=1}").space;
        let mut coverage = Coverage::new(&space);
        Enumeration::new(space.clone()).for_each(|config| coverage.record(&config, &Verdict::Ok));
        // a-b 2, a-c 2, a-d 5, b-d 4, c-d 2.
        assert_eq!(coverage.pairs(), (15, 15));
        let mut restored = Coverage::new(&space);
        assert_eq!(restored.pairs(), (0, 15));
        restored.absorb(&coverage.snapshot());
        assert_eq!((restored.pairs(), restored.uses), (coverage.pairs(), coverage.uses));
    }
}

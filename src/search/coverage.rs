//! Which values, and which pairs of values, the search has tried, and how that went.

use std::collections::BTreeSet;
use std::io::{Read, Write};
use std::ops::Range;
use std::sync::Arc;

use rand::prelude::*;
use serde::{Deserialize, Serialize};

use super::Buckets;
use super::needs::Needs;
use super::paired::{MAX_PAIRED, PairSample, Paired, Selection};
use super::setbacks::SlowValues;
use crate::model::Verdict;
use crate::space::{Clause, Config, ParamId, Space, ValueSet};
use crate::{Kind, Random};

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
    paired: Paired,
    /// Row a has bit b set, for b < a, while the pair of their buckets is possible and has not been tried.
    untried: Vec<Vec<u64>>,
    /// The same without the pairs of runs that gave up, which the search would otherwise aim at for ever.
    to_aim_at: Vec<Vec<u64>>,
    possible: u64,
    /// The rows of `to_aim_at` that still had a bit set when they were last looked at.
    open_rows: Vec<usize>,
    /// The latest runs that have timed out, and the buckets that snapshots have blamed for theirs.
    timeouts: SlowValues,
    earlier_slow_buckets: BTreeSet<usize>,
}

/// Coverage as the journal keeps it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Snapshot {
    uses: Vec<Uses>,
    /// The rows' words in little-endian order, deflated, in hexadecimal.
    untried: String,
    /// Only where pairs are left out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    selection: Option<Selection>,
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    slow_buckets: BTreeSet<usize>,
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
        Coverage::with_selection(space, Selection::Random)
    }

    /// What these snapshots of the space have covered together. It counts the pairs that the first one has counted.
    pub fn restored(space: &Space, snapshots: &[Arc<Snapshot>]) -> Coverage {
        let Some(first) = snapshots.first() else { return Coverage::new(space) };
        let mut coverage = Coverage::with_selection(space, first.selection.unwrap_or_default());
        for snapshot in snapshots {
            coverage.absorb(snapshot);
        }
        coverage
    }

    fn with_selection(space: &Space, selection: Selection) -> Coverage {
        let buckets = Buckets::new(space);
        let paired = Paired::new(space, &buckets, selection);
        let mut untried = Vec::new();
        for (_, rows) in paired.params() {
            // A bucket pairs with those of all earlier parameters.
            untried.resize(rows.end, full_row(rows.start));
        }
        let mut coverage = Coverage {
            uses: vec![Uses::default(); buckets.all.len()],
            buckets,
            paired,
            open_rows: (0..untried.len()).collect(),
            untried,
            to_aim_at: Vec::new(),
            possible: 0,
            timeouts: SlowValues::default(),
            earlier_slow_buckets: BTreeSet::new(),
        };
        coverage.rule_out_by_conditions(space);
        coverage.rule_out_by_forbidden_clauses(space);
        coverage.possible = coverage.count_untried();
        coverage.to_aim_at.clone_from(&coverage.untried);
        coverage
    }

    /// Takes the pair of two rows out.
    fn rule_out(&mut self, one: usize, other: usize) {
        let column = one.min(other);
        if let Some(word) = self.untried[one.max(other)].get_mut(column / 64) {
            *word &= !(1 << (column % 64));
        }
    }

    /// Two values cannot meet if one makes the other's parameter inactive, or if their conditions contradict.
    fn rule_out_by_conditions(&mut self, space: &Space) {
        let params = self.paired.params().to_vec();
        let needs: Vec<Needs> = params.iter().map(|&(id, _)| Needs::of(space, &self.buckets, id)).collect();
        for (at, ((id, own_rows), own_needs)) in params.iter().zip(&needs).enumerate() {
            for ((earlier, their_rows), their_needs) in params[..at].iter().zip(&needs) {
                if own_needs.is_empty() && their_needs.is_empty() {
                    continue;
                }
                let own_allowed = if own_needs.excludes(their_needs) { 0 } else { their_needs.allowed(*id) };
                let their_allowed = own_needs.allowed(*earlier);
                for (bit, row) in own_rows.clone().enumerate() {
                    let allowed = if own_allowed & (1 << bit) == 0 { 0 } else { their_allowed };
                    self.rule_out_all_but(row, their_rows.clone(), allowed);
                }
            }
        }
    }

    /// Takes out the pairs of a row with those of the `others` whose bit is not set in `allowed`.
    fn rule_out_all_but(&mut self, row: usize, others: Range<usize>, allowed: u32) {
        for (bit, other) in others.enumerate() {
            if allowed & (1 << bit) == 0 {
                self.rule_out(row, other);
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
            let rows: Vec<Option<usize>> = buckets.iter().map(|&bucket| self.paired.row(bucket)).collect();
            match rows[..] {
                [Some(only)] => {
                    for other in 0..self.untried.len() {
                        self.rule_out(only, other);
                    }
                }
                [Some(one), Some(other)] => self.rule_out(one, other),
                _ => {}
            }
        }
    }

    fn count_untried(&self) -> u64 {
        self.untried.iter().flatten().map(|word| u64::from(word.count_ones())).sum()
    }

    /// None if all pairs are counted.
    pub fn sample(&self) -> Option<PairSample> {
        self.paired.sample()
    }

    /// The pairs that have been tried, and those that could be. Where there is a [`Coverage::sample`], only its own.
    pub fn pairs(&self) -> (u64, u64) {
        (self.possible - self.count_untried(), self.possible)
    }

    pub fn record(&mut self, config: &Config, verdict: &Verdict) {
        let timed_out = matches!(verdict, Verdict::Timeout);
        let was_refused = verdict.failure().is_some_and(|failure| failure.signature.kind == Kind::Rejected);
        // A run that was refused, gave up or met a limit has not tried its pairs.
        let has_tried_pairs = verdict.is_pass() || (verdict.failure().is_some() && !was_refused);
        let mut earlier_rows = vec![0u64; self.untried.len().div_ceil(64)];
        for bucket in self.buckets.of(config) {
            let uses = &mut self.uses[bucket];
            uses.runs += 1;
            uses.failures += u64::from(verdict.failure().is_some());
            uses.timeouts += u64::from(timed_out);
            if timed_out || was_refused {
                continue;
            }
            let Some(row) = self.paired.row(bucket) else { continue };
            clear(&mut self.to_aim_at[row], &earlier_rows);
            if has_tried_pairs {
                clear(&mut self.untried[row], &earlier_rows);
            }
            earlier_rows[row / 64] |= 1 << (row % 64);
        }
        if timed_out {
            self.timeouts.record(self.buckets.of(config).collect());
        }
        self.prune_open_rows();
    }

    /// The buckets that explain timeouts which no bucket with a higher rate of them explains.
    pub fn slow_buckets(&self) -> BTreeSet<usize> {
        let own = self.timeouts.causes_now(self).into_iter().map(|(id, set)| self.buckets.find(id, set.first()));
        own.chain(self.earlier_slow_buckets.iter().copied()).collect()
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
        Some([row, word_index * 64 + bit as usize].map(|row| &self.buckets.all[self.paired.bucket(row)]))
    }

    pub fn snapshot(&self) -> Snapshot {
        let bytes: Vec<u8> = self.untried.iter().flatten().flat_map(|word| word.to_le_bytes()).collect();
        let selection = self.sample().map(|sample| sample.selection);
        Snapshot { uses: self.uses.clone(), untried: pack(&bytes), selection, slow_buckets: self.slow_buckets() }
    }

    /// Adds what a snapshot of the same space has covered. If it has counted other pairs, ours stay untried.
    fn absorb(&mut self, snapshot: &Snapshot) {
        for (own, theirs) in self.uses.iter_mut().zip(&snapshot.uses) {
            own.runs += theirs.runs;
            own.failures += theirs.failures;
            own.timeouts += theirs.timeouts;
        }
        self.earlier_slow_buckets.extend(&snapshot.slow_buckets);
        if self.sample().is_some_and(|sample| sample.selection != snapshot.selection.unwrap_or_default()) {
            return;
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
    use crate::space::{Enumeration, Value};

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

    /// 3,000 switches, of which 1,024 are paired.
    fn large_space() -> Arc<Space> {
        crate::space::arbitrary::space(&(0..3000).map(|at| format!("p{at} {{0, 1}} [0]\n")).collect::<String>()).space
    }

    /// After the default, and a run that changes the last 1,000 switches.
    fn after_two_runs(space: &Space, selection: Selection) -> Coverage {
        let mut coverage = Coverage::with_selection(space, selection);
        coverage.record(&space.default_config(), &Verdict::VERIFIED);
        coverage
            .record(&space.with_changes(space.ids().skip(2000).map(|id| (id, Value::Choice(1)))), &Verdict::VERIFIED);
        coverage
    }

    fn stored(coverage: &Coverage) -> serde_json::Value {
        serde_json::to_value(coverage.snapshot()).unwrap()
    }

    fn restored(space: &Space, stored: &[&serde_json::Value]) -> Coverage {
        let snapshots: Vec<_> = stored.iter().map(|json| Arc::new(Snapshot::deserialize(*json).unwrap())).collect();
        Coverage::restored(space, &snapshots)
    }

    #[test]
    fn sample_of_a_large_space_estimates_the_share_of_all_its_pairs() {
        let space = large_space();
        let coverage = after_two_runs(&space, Selection::Random);
        assert_eq!(coverage.sample(), Some(PairSample { parameters: 1024, of: 3000, selection: Selection::Random }));
        // Two switches have four pairs of values. Both runs try one, the same one if both are among the first 2,000.
        let among = |switches: f64| switches * (switches - 1.0) / 2.0;
        let exact = (2.0 * among(3000.0) - among(2000.0)) / (4.0 * among(3000.0));
        let (tried, possible) = coverage.pairs();
        assert!((tried as f64 / possible as f64 - exact).abs() < 0.01, "{tried} of {possible}, for {exact}");
        assert_eq!(restored(&space, &[&stored(&coverage)]).pairs(), (tried, possible));
    }

    #[test]
    fn snapshot_that_names_no_selection_has_counted_the_first_parameters() {
        let space = large_space();
        let first = after_two_runs(&space, Selection::First);
        let mut old = stored(&first);
        old.as_object_mut().unwrap().remove("selection").unwrap();
        let resumed = restored(&space, &[&old]);
        assert_eq!((resumed.pairs(), resumed.sample().unwrap().selection), (first.pairs(), Selection::First));

        let random = stored(&after_two_runs(&space, Selection::Random));
        let merged = restored(&space, &[&old, &random]);
        assert_eq!((merged.pairs(), merged.uses[0].runs), (first.pairs(), 4));
    }
}

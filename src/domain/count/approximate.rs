//! An approximate counter promises to be within a factor of 1 + epsilon with probability 1 - delta, so
//! one miss proves nothing.
//!
//! After a miss the case is repeated with fresh seeds, and the likelihood of the misses under higher
//! miss rates is compared with that under delta. For a counter that keeps its promise that ratio is a
//! supermartingale, so by Ville's inequality it ever reaches `1 / FALSE_ALARM` with probability at most `FALSE_ALARM`.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Count;
use super::answer;
use super::judge::wrong_answer;
use super::number::Number;
use crate::domain::{JudgeContext, Reply};
use crate::model::{Evidence, Failure, Reason, Verdict};

/// The most probability with which a miss by a counter that keeps its promise leads to a report.
const FALSE_ALARM: f64 = 1e-9;
/// Below this ratio the miss is put down to chance.
const CHANCE_RATIO: f64 = 0.15;
/// A test that is still open after this many repeats reports nothing.
const MAX_REPEATS: u64 = 300;
/// The higher miss rates lie this far along the way from delta to 1. They suit a slight fault, a clear one and one
/// that nearly always shows.
const HIGHER_RATES: [f64; 3] = [0.25, 0.5, 0.95];
/// Seeds go from 1 to this, which fits any counter's type for them.
const MAX_SEED: u64 = 999_999_999;

#[derive(Clone, Copy)]
pub(super) struct Guarantee {
    pub epsilon: f64,
    pub delta: f64,
}

/// The count of one run.
pub(super) struct Sample {
    /// For a report.
    pub count: String,
    pub is_miss: bool,
}

/// Reads the count of a reply, and says whether it misses the truth by more than a factor. `None` without a count.
pub(super) type Sampler<'a> = &'a dyn Fn(&Reply, f64) -> Option<Sample>;

/// `truth` is for a report, and `evidence` is what stands behind it. A count that misses it stays unchecked, unless
/// repeats convict the counter.
pub(super) fn judge(
    domain: &Count,
    context: &mut JudgeContext,
    truth: &str,
    sample: Sampler,
    evidence: Evidence,
) -> Verdict {
    let guarantee = domain.options.guarantee().expect("the counter is an approximate one");
    let Some(said) = sample(context.reply, 1.0 + guarantee.epsilon) else { return Verdict::Unknown };
    if !said.is_miss {
        return Verdict::Passed(evidence);
    }
    match repeat_after_miss(context, &said.count, truth, sample, guarantee) {
        Some(failure) => failure.into(),
        None => Verdict::unchecked(Reason::TooHard),
    }
}

/// The same for an unweighted count.
pub(super) fn judge_number(domain: &Count, context: &mut JudgeContext, truth: &Number, evidence: Evidence) -> Verdict {
    let sample = |reply: &Reply, factor: f64| {
        let number = answer::read(reply, domain.pattern.as_ref()).number()?;
        Some(Sample { count: number.to_string(), is_miss: !number.is_within(factor, truth) })
    };
    judge(domain, context, &truth.to_string(), &sample, evidence)
}

/// The failure, if repeats show that the counter misses `truth` too often.
fn repeat_after_miss(
    context: &mut JudgeContext,
    said: &str,
    truth: &str,
    sample: Sampler,
    Guarantee { epsilon, delta }: Guarantee,
) -> Option<Failure> {
    let factor = 1.0 + epsilon;
    let mut test = SequentialTest::new(delta);
    let mut misses = Vec::new();
    for repeat in 1..=MAX_REPEATS {
        let seed = (xxh3_64_with_seed(&repeat.to_le_bytes(), context.fingerprint) % MAX_SEED) as u32 + 1;
        let reply = context.rerunner.rerun(None, Some(seed))?;
        let Sample { count, is_miss } = sample(&reply, factor)?;
        if is_miss {
            misses.push(format!("{count} (seed {seed})"));
        }
        test.observe(is_miss);
        if test.ratio() < CHANCE_RATIO {
            return None;
        }
        if test.ratio() >= 1.0 / FALSE_ALARM {
            let expected = format!("within a factor of {factor} of {truth}, for all but {delta} of the seeds");
            let actual = format!(
                "counts {said} where the count is {truth}, and misses again with {} of {repeat} fresh seeds: {}",
                misses.len(),
                misses.join(", ")
            );
            return Some(wrong_answer("the (epsilon, delta) guarantee is broken", expected, actual));
        }
    }
    None
}

struct SequentialTest {
    delta: f64,
    /// For each of the [`HIGHER_RATES`], how much likelier the repeats so far are under it than under delta.
    ratios: [f64; HIGHER_RATES.len()],
}

impl SequentialTest {
    fn new(delta: f64) -> SequentialTest {
        SequentialTest { delta, ratios: [1.0; HIGHER_RATES.len()] }
    }

    fn observe(&mut self, is_miss: bool) {
        for (ratio, way) in self.ratios.iter_mut().zip(HIGHER_RATES) {
            let rate = self.delta + (1.0 - self.delta) * way;
            *ratio *= if is_miss { rate / self.delta } else { (1.0 - rate) / (1.0 - self.delta) };
        }
    }

    fn ratio(&self) -> f64 {
        self.ratios.iter().sum::<f64>() / self.ratios.len() as f64
    }
}

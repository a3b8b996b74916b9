//! An approximate counter promises to be within a factor of 1 + epsilon with probability 1 - delta, so
//! one miss proves nothing.
//!
//! After a miss the case is repeated with fresh seeds, and the likelihood of the misses under higher
//! miss rates is compared with that under delta. For a counter that keeps its promise that ratio is a
//! supermartingale, so by Ville's inequality it ever reaches `1 / FALSE_ALARM` with probability at most `FALSE_ALARM`.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Count;
use super::answer::{self, Answer, Number};
use super::judge::wrong;
use crate::domain::JudgeContext;
use crate::model::Failure;

const FALSE_ALARM: f64 = 1e-9;
/// Below this ratio the miss is put down to chance.
const ACQUITTAL: f64 = 0.15;
const MAX_REPEATS: u64 = 300;

pub(super) fn broken(
    domain: &Count,
    context: &mut JudgeContext,
    said: &Number,
    truth: &Number,
    (epsilon, delta): (f64, f64),
) -> Option<Failure> {
    let misses = |number: &Number| !number.agrees(truth, 1.0 + epsilon);
    misses(said).then_some(())?;
    let mut ratios = [0.25, 0.5, 0.95].map(|step| (delta + (1.0 - delta) * step, 1.0));
    let mut missed = Vec::new();
    for repeat in 1..=MAX_REPEATS {
        let seed = (xxh3_64_with_seed(&repeat.to_le_bytes(), context.fingerprint) % 999_999_999) as u32 + 1;
        let Answer::Count(number) = answer::read(&context.rerunner.rerun(None, Some(seed))?, domain.pattern.as_ref())
        else {
            return None;
        };
        let is_miss = misses(&number);
        missed.extend(is_miss.then(|| format!("{number} (seed {seed})")));
        ratios
            .iter_mut()
            .for_each(|(rate, ratio)| *ratio *= if is_miss { *rate / delta } else { (1.0 - *rate) / (1.0 - delta) });
        match ratios.iter().map(|(_, ratio)| ratio).sum::<f64>() / ratios.len() as f64 {
            ratio if ratio < ACQUITTAL => return None,
            ratio if ratio < 1.0 / FALSE_ALARM => {}
            _ => {
                let expected =
                    format!("within a factor of {} of {truth}, for all but {delta} of the seeds", 1.0 + epsilon);
                let actual = format!(
                    "counts {said} where the count is {truth}, and misses again with {} of {repeat} fresh seeds: {}",
                    missed.len(),
                    missed.join(", ")
                );
                return Some(wrong("the (epsilon, delta) guarantee is broken", expected, actual));
            }
        }
    }
    None
}

//! Compares a bug whose input has become small with all the others, and joins it to one that has the same cause.

use std::time::Duration;

use super::Hunt;
use super::stages::compare::{self, Comparison};
use super::stages::{OldBug, Prober, Rate};
use crate::Kind;
use crate::journal::Relation;

pub(super) fn run(hunt: &Hunt, id: &str) {
    let Some((own, others)) = hunt.triage.with(|triage| triage.bugs().with_its_peers(id)) else { return };
    for other in others {
        let mut prober =
            Prober::new(hunt.stage_context(), own.case.clone(), own.bug.failure(), limit(hunt, &own, &other));
        prober.set_rate(Rate::of(own.bug.repeats));
        match compare::with(&prober, &own.regions, &other) {
            Comparison::Same => {
                // A bug can be the link between two that had not seemed alike, so the comparisons go on.
                let survivor = hunt.triage.with(|triage| triage.join(id, &other.bug.id));
                hunt.feedback.refresh_regions();
                if survivor.is_some_and(|survivor| survivor != id) {
                    return;
                }
            }
            Comparison::Related(reason) => {
                hunt.triage.with(|triage| triage.bugs().relate(id, Relation { id: other.bug.id, reason }));
            }
            Comparison::Unrelated => {}
        }
    }
}

fn limit(hunt: &Hunt, own: &OldBug, other: &OldBug) -> Duration {
    // What a hang took is only the limit that it had.
    let wall = if own.bug.signature.kind == Kind::Hang { Duration::ZERO } else { own.wall.max(other.wall) };
    hunt.search.with(|search| search.clock.probe_limit(wall, search.pool.usual_time(&own.case.instance)))
}

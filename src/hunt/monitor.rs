//! The thread that started the hunt: it keeps the time, the exports and the user up to date.

use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::Engine;
use super::siblings::Siblings;
use crate::journal::{Bug, End, Event, Record, Tally};
use crate::report::Exporter;
use crate::{Error, Result};

const TICK: Duration = Duration::from_millis(20);
/// With nothing new but counts, the exports are rewritten this often at most.
const EXPORT_INTERVAL: Duration = Duration::from_secs(2);

pub(crate) enum Notice {
    Started {
        seed: u64,
    },
    /// Its changes are minimal, and it is in the exports.
    Found(Box<Bug>),
    Warning(Error),
    /// One run, for an observer that wants them.
    Ran(String),
}

pub(crate) struct Progress {
    pub tally: Tally,
    pub bugs: usize,
    /// The part of the budget that is spent.
    pub done: f64,
}

pub(crate) trait Observer {
    fn notice(&mut self, notice: Notice);
    fn progress(&mut self, progress: &Progress);

    fn wants_runs(&self) -> bool {
        false
    }
}

pub(crate) struct Silent;

impl Observer for Silent {
    fn notice(&mut self, _: Notice) {}
    fn progress(&mut self, _: &Progress) {}
}

impl Engine<'_> {
    /// Returns when `workers` closes.
    pub(super) fn monitor(&self, workers: &Receiver<()>, exporter: &mut Option<Exporter>, observer: &mut dyn Observer) {
        let mut siblings = Siblings::of(&self.state().record);
        let (mut next_export, mut not_before, mut next_snapshot) =
            (Instant::now(), Instant::now(), Duration::from_secs(1));
        let mut snapshot_runs = 0;
        while workers.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            let news = siblings.as_mut().and_then(Siblings::poll);
            let mut state = self.state();
            news.into_iter().for_each(|news| self.hear_siblings(&mut state, news));
            let elapsed = self.started.elapsed();
            if state.budget.time_left(elapsed).is_zero() || state.end == Some(End::Aborted) {
                state.end.get_or_insert(End::Budget);
                self.stop.end();
            }
            state.tally.wall_ms = (state.budget.before + elapsed).as_millis() as u64;
            // Ever more rarely, since one can take a few hundred kilobytes.
            if elapsed >= next_snapshot && state.tally.total() > snapshot_runs {
                (next_snapshot, snapshot_runs) = (elapsed * 3 / 2, state.tally.total());
                let snapshot = state.search.coverage.snapshot();
                state.emit(Event::Coverage(snapshot));
            }
            let is_due = Instant::now() >= if state.dirty { not_before } else { next_export };
            if is_due && state.tally.total() > state.runs_written {
                state.write_tally();
            }
            let record = (is_due && exporter.is_some()).then(|| state.record.clone());
            state.dirty &= !is_due;
            let notices = if is_due || !state.dirty { std::mem::take(&mut state.notices) } else { Vec::new() };
            let progress = Progress {
                tally: state.tally,
                bugs: state.record.new_bugs().len(),
                done: state.budget.spent_part(&state.tally),
            };
            drop(state);
            if let Some((exporter, record)) = exporter.as_mut().zip(record) {
                let began = Instant::now();
                exporter.export(&record).unwrap_or_else(|error| self.state().abort(error));
                // Exports of a huge space take a while, and must not take the hunt's time.
                (not_before, next_export) =
                    (Instant::now() + began.elapsed() * 4, Instant::now() + EXPORT_INTERVAL.max(began.elapsed() * 100));
            }
            notices.into_iter().for_each(|notice| observer.notice(notice));
            observer.progress(&progress);
        }
    }

    /// Closes the journal and writes the exports for the last time.
    pub(super) fn finish(&self, exporter: &mut Option<Exporter>, observer: &mut dyn Observer) -> Result<Record> {
        let state = &mut *self.state();
        for suspect in std::mem::take(&mut state.ledger.waiting).iter().filter(|suspect| suspect.saved_as.is_none()) {
            let is_elsewhere = state.ledger.foreign.values().any(|bug| bug.signature == suspect.failure.signature);
            if !state.ledger.knows(&suspect.failure.signature) && !is_elsewhere {
                self.keep_unfinished(state, suspect, suspect, Default::default());
            }
        }
        let hit = state.ledger.entries.iter().filter(|(_, entry)| entry.new_hits > 0);
        let updated: Vec<Bug> = hit
            .filter_map(|(id, entry)| {
                state.record.bugs.get(id).map(|bug| Bug { hits: bug.hits + entry.new_hits, ..bug.clone() })
            })
            .collect();
        updated.into_iter().for_each(|bug| state.emit(Event::Bug(Box::new(bug))));
        state.tally.wall_ms = (state.budget.before + self.started.elapsed()).as_millis() as u64;
        state.write_tally();
        let snapshot = state.search.coverage.snapshot();
        state.emit(Event::Coverage(snapshot));
        let end =
            state.end.filter(|&end| end == End::Aborted || !self.stop.is_interrupted()).unwrap_or(End::Interrupted);
        state.emit(Event::End(end));
        let exported = exporter.as_mut().map_or(Ok(()), |exporter| exporter.export(&state.record));
        std::mem::take(&mut state.notices).into_iter().for_each(|notice| observer.notice(notice));
        state.fault.take().map_or(exported, Err).map(|()| state.record.clone())
    }
}

//! The thread that started the hunt: it keeps the time, the exports and the user up to date.

use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::recorder::{Recorder, Written};
use super::shards::OtherJournals;
use super::{Hunt, Observer, Progress};
use crate::Result;
use crate::journal::{Event, Observations, Record};
use crate::locked::Locked;
use crate::report::{Exporter, found_in_words};

const TICK: Duration = Duration::from_millis(20);
/// With nothing new but counts, the exports are rewritten this often at most.
const EXPORT_INTERVAL: Duration = Duration::from_secs(2);
/// The exports of a huge space take a while, and must not take the hunt's time. So the pause after one is at least this
/// many times what it took: the first factor if there is news, the second if there is not.
const PAUSE_FACTOR_WITH_NEWS: u32 = 25;
const PAUSE_FACTOR: u32 = 100;
/// A snapshot of the coverage can take a few hundred kilobytes of the journal, so they come ever more rarely: each when
/// the sitting has lasted this many times as long as at the one before.
const FIRST_SNAPSHOT: Duration = Duration::from_secs(1);
const SNAPSHOT_GROWTH: f64 = 1.5;

pub(super) struct Monitor<'a> {
    hunt: &'a Hunt<'a>,
    recorder: &'a Recorder,
    written: &'a Locked<Written>,
    observer: &'a mut dyn Observer,
    /// None for a shard, and for a hunt that leaves no folder.
    exporter: Option<Exporter>,
    other_shards: Option<OtherJournals>,
    started: Instant,
    next_export: Instant,
    next_export_of_news: Instant,
    next_snapshot: Duration,
    runs_at_snapshot: u64,
}

impl<'a> Monitor<'a> {
    /// The journal must have its first lines.
    pub fn new(
        hunt: &'a Hunt<'a>,
        recorder: &'a Recorder,
        written: &'a Locked<Written>,
        observer: &'a mut dyn Observer,
        exporter: Option<Exporter>,
    ) -> Monitor<'a> {
        let now = Instant::now();
        Monitor {
            hunt,
            recorder,
            written,
            observer,
            exporter,
            other_shards: written.with(|written| OtherJournals::of(&written.record)),
            started: now,
            next_export: now,
            next_export_of_news: now,
            next_snapshot: FIRST_SNAPSHOT,
            runs_at_snapshot: 0,
        }
    }

    /// Returns when the other end of `working` is dropped.
    pub fn watch(&mut self, working: &Receiver<()>) {
        while working.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            self.hear_other_shards();
            if self.hunt.runner.time_left().is_zero() {
                self.hunt.ending.time_is_up();
            }
            self.snapshot_if_due();
            self.update_user();
        }
    }

    fn hear_other_shards(&mut self) {
        let Some(news) = self.other_shards.as_mut().and_then(OtherJournals::read_if_due) else { return };
        let regions_have_changed = self.hunt.triage.with(|triage| triage.hear(news));
        if regions_have_changed {
            self.hunt.feedback.refresh_regions();
        }
        self.hunt.dispatcher.hold_tickets();
    }

    fn snapshot_if_due(&mut self) {
        let elapsed = self.started.elapsed();
        let runs = self.hunt.runner.spending().runs_made;
        if elapsed >= self.next_snapshot && runs > self.runs_at_snapshot {
            self.next_snapshot = elapsed.mul_f64(SNAPSHOT_GROWTH);
            self.runs_at_snapshot = runs;
            self.record_coverage();
        }
    }

    fn record_coverage(&self) {
        let snapshot = self.hunt.search.with(|search| search.coverage.snapshot());
        self.recorder.event(Event::Coverage(snapshot));
    }

    fn update_user(&mut self) {
        let has_news = self.written.with(|written| written.has_news);
        let due = if has_news { self.next_export_of_news } else { self.next_export };
        if Instant::now() >= due {
            if self.hunt.runner.has_unrecorded_runs() {
                self.hunt.runner.record_tally();
            }
            if let Err(error) = self.export() {
                self.hunt.ending.abort(error);
            }
        } else {
            // A notice may be about the news, and then has to wait for their export.
            let notices = self
                .written
                .with(|written| if written.has_news { Vec::new() } else { std::mem::take(&mut written.notices) });
            for notice in notices {
                self.observer.notice(notice);
            }
        }
        let progress = Progress {
            tally: self.hunt.runner.tally(),
            found: self.written.with(|written| found_in_words(&written.record.new_bugs())),
            done: self.hunt.runner.spending().spent_part,
        };
        self.observer.progress(&progress);
    }

    /// Exports what the journal holds, then gives the notices that came with it.
    pub fn export(&mut self) -> Result<()> {
        let began = Instant::now();
        let (record, notices) = self.written.with(|written| {
            written.has_news = false;
            let record = if self.exporter.is_some() { Some(written.record.clone()) } else { None };
            (record, std::mem::take(&mut written.notices))
        });
        let mut result = Ok(());
        if let (Some(exporter), Some(record)) = (&mut self.exporter, record) {
            // While the hunt runs, the latest counts may still be on their way to the journal.
            let tallies = if record.end.is_some() { record.tallies.clone() } else { vec![self.hunt.runner.tally()] };
            result = exporter.export(&Record { tallies, ..record });
            let took = began.elapsed();
            self.next_export_of_news = Instant::now() + took * PAUSE_FACTOR_WITH_NEWS;
            self.next_export = Instant::now() + EXPORT_INTERVAL.max(took * PAUSE_FACTOR);
        }
        for notice in notices {
            self.observer.notice(notice);
        }
        result
    }

    /// The last lines of a sitting.
    pub fn record_end(&self) {
        self.hunt.runner.record_tally();
        self.record_coverage();
        if let Some(fault) = self.hunt.ending.fault() {
            self.recorder.observe(Observations { fault: Some(fault.to_string()), ..Observations::default() });
        }
        self.recorder.event(Event::End(self.hunt.ending.reason()));
    }
}

//! The way from the threads of a hunt to its journal.
//!
//! A [`Recorder`] only puts a message on a channel, so it may be used under any lock. One [`Writer`] takes the
//! messages in order and writes them to disk. What it has written, the monitor finds in [`Written`].

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender};

use super::Notice;
use super::ending::Ending;
use crate::Result;
use crate::journal::{Event, Journal, MovedFiles, Observations, Record, bug_folder, write_bug_file};
use crate::locked::Locked;

/// Larger files are only in the bug's folder, not in the journal too.
const MAX_EMBEDDED_BYTES: usize = 32 << 10;

/// A file for a bug's folder.
#[derive(Clone, Debug)]
pub(super) struct BugFile {
    pub name: String,
    pub content: Vec<u8>,
}

enum Message {
    Event(Event),
    File { bug: String, file: BugFile },
    CopyFiles { from: String, to: String, moved: MovedFiles },
    Notice(Notice),
    Pause,
}

#[derive(Clone)]
pub(super) struct Recorder {
    messages: Sender<Message>,
    runs_on_disk: Arc<AtomicU64>,
}

/// The other end of a [`Recorder`], for a [`Writer`].
pub(super) struct Inbox {
    messages: Receiver<Message>,
    runs_on_disk: Arc<AtomicU64>,
}

impl Recorder {
    pub fn new() -> (Recorder, Inbox) {
        let (sender, receiver) = mpsc::channel();
        let runs_on_disk = Arc::new(AtomicU64::new(u64::MAX));
        let recorder = Recorder { messages: sender, runs_on_disk: runs_on_disk.clone() };
        (recorder, Inbox { messages: receiver, runs_on_disk })
    }

    /// How many of the runs made a kill would now forget. It is 0 until a journal has got its first counts.
    pub fn runs_not_on_disk(&self, runs_made: u64) -> u64 {
        runs_made.saturating_sub(self.runs_on_disk.load(Relaxed))
    }

    pub fn event(&self, event: Event) {
        self.send(Message::Event(event));
    }

    pub fn observe(&self, observations: Observations) {
        self.event(Event::Observed(Box::new(observations)));
    }

    pub fn file(&self, bug: &str, file: BugFile) {
        self.send(Message::File { bug: bug.into(), file });
    }

    /// Gives the bug `to` those files of `from` that its new routes need.
    pub fn copy_files(&self, from: &str, to: &str, moved: MovedFiles) {
        self.send(Message::CopyFiles { from: from.into(), to: to.into(), moved });
    }

    /// The user gets it once all that was recorded before it is in the exports.
    pub fn notice(&self, notice: Notice) {
        self.send(Message::Notice(notice));
    }

    /// Makes [`Writer::write_until_paused`] return.
    pub fn pause(&self) {
        self.send(Message::Pause);
    }

    fn send(&self, message: Message) {
        // The writer outlives all who record, so this cannot fail in a hunt.
        let _ = self.messages.send(message);
    }
}

/// What the journal holds so far, and the notices that came with it.
#[derive(Default)]
pub(super) struct Written {
    pub record: Record,
    /// More than the counts has changed since the last export.
    pub has_news: bool,
    pub notices: Vec<Notice>,
}

pub(super) struct Writer<'a> {
    inbox: Inbox,
    /// None for a hunt that leaves no folder.
    journal: Option<Journal>,
    written: &'a Locked<Written>,
    ending: &'a Ending,
}

impl<'a> Writer<'a> {
    pub fn new(inbox: Inbox, journal: Option<Journal>, written: &'a Locked<Written>, ending: &'a Ending) -> Writer<'a> {
        Writer { inbox, journal, written, ending }
    }

    pub fn write_until_paused(&mut self) {
        loop {
            match self.inbox.messages.recv() {
                Ok(Message::Pause) | Err(_) => return,
                Ok(message) => self.write(message),
            }
        }
    }

    /// Writes what has been recorded so far.
    pub fn catch_up(&mut self) {
        while let Ok(message) = self.inbox.messages.try_recv() {
            self.write(message);
        }
    }

    fn write(&mut self, message: Message) {
        match message {
            Message::Event(event) => self.write_event(event),
            Message::File { bug, file } => {
                if let Err(error) = self.write_file(bug, file) {
                    self.ending.abort(error);
                }
            }
            Message::CopyFiles { from, to, moved } => {
                if let Err(error) = self.copy_files(&from, &to, &moved) {
                    self.ending.abort(error);
                }
            }
            Message::Notice(notice) => self.written.with(|written| written.notices.push(notice)),
            Message::Pause => {}
        }
    }

    fn write_event(&mut self, event: Event) {
        if let Some(journal) = &mut self.journal {
            if let Err(error) = journal.append(&event) {
                self.ending.abort(error);
            }
            if let Event::Tally(tally) = &event {
                self.inbox.runs_on_disk.store(tally.total(), Relaxed);
            }
        }
        self.written.with(|written| {
            if !matches!(event, Event::Tally(_) | Event::Coverage(_) | Event::Ticket { .. }) {
                written.has_news = true;
            }
            written.record.apply(event);
        });
    }

    fn copy_files(&mut self, from: &str, to: &str, moved: &MovedFiles) -> Result<()> {
        let files: Vec<_> = self.written.with(|written| {
            let of_bug = written.record.files.iter().filter(|((bug, _), _)| bug == from);
            of_bug.map(|((_, name), stored)| (name.clone(), stored.clone())).collect()
        });
        for (name, stored) in files {
            if let (Some(name), Some(content)) = (moved.new_name(&name), stored.content()) {
                self.write_file(to.into(), BugFile { name, content })?;
            }
        }
        Ok(())
    }

    fn write_file(&mut self, bug: String, BugFile { name, content }: BugFile) -> Result<()> {
        let earlier = self.written.with(|written| written.record.files.get(&(bug.clone(), name.clone())).cloned());
        if earlier.and_then(|earlier| earlier.content()).as_ref() == Some(&content) {
            return Ok(());
        }
        let text = if content.len() <= MAX_EMBEDDED_BYTES { String::from_utf8(content.clone()).ok() } else { None };
        if text.is_none() && self.journal.is_some() {
            let folder = self.written.with(|written| written.record.folder.join(bug_folder(&bug)));
            write_bug_file(&folder, &name, &content)?;
        }
        self.write_event(Event::File { bug, name, text });
        Ok(())
    }
}

//! journal.jsonl: one event a line, written with one call each, by one process at a time.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{BufRead, BufReader, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::{Event, FORMAT, Record};
use crate::error::Place;
use crate::{Error, Result};

pub(crate) const JOURNAL: &str = "journal.jsonl";
/// A journal holds a hunt once it has its format and its start.
const OPENING_LINES: usize = 2;
/// How much of a damaged line an error shows.
const SHOWN_CHARACTERS: usize = 80;

pub(crate) struct Journal {
    file: File,
    path: PathBuf,
    /// A failed write may have left half a line, after which nothing may follow.
    torn: bool,
}

impl Journal {
    /// Whether a hunt has got as far as its first lines in this folder.
    pub fn exists(folder: &Path) -> bool {
        let mut tail = Tail::new(folder);
        tail.read(|_| false, |_| {}).is_err() || tail.lines >= OPENING_LINES
    }

    /// Locks the folder's journal, reads it, and cuts off a torn last line. Makes it if there is none.
    pub fn open(folder: &Path) -> Result<(Journal, Option<Record>)> {
        std::fs::create_dir_all(folder).map_err(|error| Error::io("create", folder, &error))?;
        let path = folder.join(JOURNAL);
        let file = OpenOptions::new()
            .append(true)
            .create(true)
            .open(&path)
            .map_err(|error| Error::io("write", &path, &error))?;
        // Some network file systems have no locks; a shard has its folder to itself anyway.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::new(
                format!("another hunt is writing to {}", folder.display()),
                "wait for it to end, or choose another --out",
            ));
        }
        let (record, whole) = read(folder)?;
        file.set_len(if record.is_some() { whole } else { 0 }).map_err(|error| Error::io("write", &path, &error))?;
        Ok((Journal { file, path, torn: false }, record))
    }

    pub fn append(&mut self, event: &Event) -> Result<()> {
        if self.torn {
            return Ok(());
        }
        let mut line = serde_json::to_vec(event).expect("events hold text and finite numbers");
        line.push(b'\n');
        let must_survive_power_loss = matches!(event, Event::Bug(_) | Event::End(_));
        let mut written = self.file.write_all(&line);
        if written.is_ok() && must_survive_power_loss {
            written = self.file.sync_data();
        }
        self.torn = written.is_err();
        written.map_err(|error| {
            Error::io("write", &self.path, &error)
                .note("all that was written before is kept, and --resume goes on from there")
        })
    }
}

/// The record, unless the journal ends before its start, and the length of its whole lines.
pub(super) fn read(folder: &Path) -> Result<(Option<Record>, u64)> {
    let mut record = Record { folder: folder.into(), ..Record::default() };
    let mut tail = Tail::new(folder);
    tail.read(|_| true, |event| record.apply(event))?;
    Ok(((tail.lines >= OPENING_LINES).then_some(record), tail.offset))
}

/// Reads a journal as it grows.
pub(crate) struct Tail {
    path: PathBuf,
    offset: u64,
    /// The lines before the offset, without the blank ones.
    lines: usize,
}

impl Tail {
    pub fn new(folder: &Path) -> Tail {
        Tail { path: folder.join(JOURNAL), offset: 0, lines: 0 }
    }

    /// How many bytes have been read.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Takes the whole lines that are new and `wanted`. The file is opened anew each time, which is
    /// what makes NFS show another machine's writes.
    pub fn read(&mut self, wanted: impl Fn(&[u8]) -> bool, mut take: impl FnMut(Event)) -> Result<()> {
        let mut reader = match File::open(&self.path) {
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => return Ok(()),
            opened => BufReader::new(opened.map_err(|error| Error::io("read", &self.path, &error))?),
        };
        reader.seek(SeekFrom::Start(self.offset)).map_err(|error| Error::io("read", &self.path, &error))?;
        let mut line = Vec::new();
        loop {
            line.clear();
            reader.read_until(b'\n', &mut line).map_err(|error| Error::io("read", &self.path, &error))?;
            if line.last() != Some(&b'\n') {
                return Ok(());
            }
            let text = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line).trim_ascii();
            if !text.is_empty() && (self.lines == 0 || wanted(text)) {
                match serde_json::from_slice(text) {
                    Ok(Event::Format(format)) if format > FORMAT => return Err(self.too_new(format)),
                    Ok(event) if has_safe_names(&event) => take(event),
                    // A crash of the machine can leave anything in the last line.
                    _ if self.lines > 0 && reader.fill_buf().is_ok_and(<[u8]>::is_empty) => return Ok(()),
                    Ok(_) => return Err(self.damaged(text, "it names a file outside the bug's folder")),
                    Err(error) => return Err(self.damaged(text, &error.to_string())),
                }
            }
            self.offset += line.len() as u64;
            self.lines += usize::from(!text.is_empty());
        }
    }

    fn too_new(&self, format: u32) -> Error {
        let cause = format!("{} has format {format}, and this version reads up to {FORMAT}", self.path.display());
        Error::new(cause, "upgrade knobhunt")
    }

    fn damaged(&self, line: &[u8], cause: &str) -> Error {
        let start: String = String::from_utf8_lossy(line).chars().take(SHOWN_CHARACTERS).collect();
        let place = Place::whole_line(&self.path.display().to_string(), self.lines + 1, &start);
        let cause = format!("this line of the journal is damaged: {cause}");
        Error::new(cause, "restore the file from a copy, or delete the line").at(place)
    }
}

/// Ids and names become paths, and a journal may come from somebody else.
fn has_safe_names(event: &Event) -> bool {
    let is_plain = |name: &str| {
        !name.is_empty()
            && !name.starts_with('.')
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
    };
    match event {
        Event::Bug(bug) | Event::Unconfirmed(bug) => is_plain(&bug.id),
        Event::File { bug, name, .. } => is_plain(bug) && name.split('/').all(is_plain),
        Event::Merged(id) => is_plain(id),
        _ => true,
    }
}

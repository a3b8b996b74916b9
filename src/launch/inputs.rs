//! Makes instances ready for the target, and keeps the most recent ones ready.
//!
//! The target gets the user's own file wherever it can. One that is compressed or oddly encoded, or
//! that the domain must rewrite, is replaced by a temporary copy.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;

use crate::domain::{Domain, Input, Prepared};
use crate::locked::Locked;
use crate::model::{Content, Instance};
use crate::{Error, Result, text};

/// The most instances that are kept ready.
const MAX_READY: usize = 256;
/// The most text that they may have together. Its parsed form takes a few times as much.
const MAX_READY_BYTES: usize = 128 << 20;
/// What follows the last dot of a name is no extension if it is longer than this.
const MAX_EXTENSION_LENGTH: usize = 8;

/// An instance that the target can be given. Its temporary files last as long as it does.
pub(super) struct Ready {
    input: Input,
    /// The size of its text, where that was read.
    bytes: usize,
    temporary: Vec<PathBuf>,
}

impl Ready {
    pub fn input(&self) -> &Input {
        &self.input
    }
}

impl Drop for Ready {
    fn drop(&mut self) {
        for path in &self.temporary {
            let _ = std::fs::remove_file(path);
        }
    }
}

/// Why an instance cannot be made ready.
#[derive(Clone)]
pub(super) enum Fault {
    Instance(Error),
    /// A copy could not be written.
    Machine(Error),
}

/// Filled in by the first thread that needs it, while the others wait.
type Entry = Arc<OnceLock<std::result::Result<Arc<Ready>, Fault>>>;

/// A file's content, decompressed and decoded.
struct FileText {
    text: Vec<u8>,
    /// It is not what the file holds byte for byte.
    is_converted: bool,
}

pub(super) struct Inputs {
    domain: Arc<dyn Domain>,
    /// Where copies go.
    folder: PathBuf,
    cwd: PathBuf,
    /// A wrapper gets the user's file as it is, and it may be anything.
    for_wrapper: bool,
    /// By the instance's key, oldest first.
    entries: Locked<IndexMap<u64, Entry>>,
    copies: AtomicU64,
}

impl Inputs {
    pub fn new(domain: Arc<dyn Domain>, folder: &Path, cwd: &Path, for_wrapper: bool) -> Inputs {
        Inputs {
            domain,
            folder: folder.into(),
            cwd: cwd.into(),
            for_wrapper,
            entries: Locked::default(),
            copies: AtomicU64::new(0),
        }
    }

    pub fn get(&self, instance: &Instance) -> std::result::Result<Arc<Ready>, Fault> {
        self.entry(instance.key()).get_or_init(|| self.make_ready(instance).map(Arc::new)).clone()
    }

    /// The text that the target gets, but decompressed for a wrapper too.
    pub fn text(&self, instance: &Instance) -> Option<Vec<u8>> {
        let ready = self.get(instance).ok()?;
        Some(self.read(ready.input.path.as_ref()?).ok()?.text)
    }

    /// Some programs tell formats by it, so a copy keeps that of its original.
    pub fn extension(&self, instance: &Instance, text: &[u8]) -> String {
        self.domain.format().extension(text).or(own_extension(&instance.name)).unwrap_or("txt").into()
    }

    fn entry(&self, key: u64) -> Entry {
        // Dropping an entry removes its files, so these outlive the lock.
        let mut evicted = Vec::new();
        self.entries.with(|entries| {
            if !entries.contains_key(&key) {
                evicted = make_room(entries);
            }
            entries.entry(key).or_default().clone()
        })
    }

    /// Whether the domain reads instances at all.
    fn has_format(&self) -> bool {
        !self.domain.format().extensions().is_empty()
    }

    fn read(&self, path: &Path) -> Result<FileText> {
        let (bytes, was_compressed) = text::decompressed(path)?;
        if self.has_format()
            && let Cow::Owned(decoded) = text::decode(&bytes)
        {
            return Ok(FileText { text: decoded.into_bytes(), is_converted: true });
        }
        Ok(FileText { text: bytes, is_converted: was_compressed })
    }

    fn make_ready(&self, instance: &Instance) -> std::result::Result<Ready, Fault> {
        match &instance.content {
            Content::Absent | Content::Name => Ok(self.original(instance, None, Prepared::default(), 0)),
            Content::File(path) if self.is_passed_unread(path) => {
                let is_empty = path.metadata().is_ok_and(|file| file.is_file() && file.len() == 0);
                Ok(self.original(instance, Some(path), Prepared { is_empty, ..Prepared::default() }, 0))
            }
            Content::File(path) if self.for_wrapper => {
                let text = self.read(path).map(|file| file.text).unwrap_or_default();
                let prepared = self.domain.format().prepare(&instance.name, &text).unwrap_or_default();
                Ok(self.original(instance, Some(path), prepared, text.len()))
            }
            Content::File(path) => {
                let file = self.read(path).map_err(Fault::Instance)?;
                let usable_file = if file.is_converted { None } else { Some(path.as_path()) };
                self.prepare(instance, &file.text, usable_file)
            }
            Content::Text(text) => self.prepare(instance, text, None),
        }
    }

    fn is_passed_unread(&self, path: &Path) -> bool {
        path.is_dir() || (!self.has_format() && (self.for_wrapper || !text::is_compressed(path)))
    }

    /// Has the domain read the text. `file` holds exactly that text, and is used if the domain changes nothing.
    fn prepare(&self, instance: &Instance, text: &[u8], file: Option<&Path>) -> std::result::Result<Ready, Fault> {
        let mut prepared = self.domain.format().prepare(&instance.name, text).map_err(Fault::Instance)?;
        let rewritten = prepared.rewritten.take();
        let final_text = rewritten.as_deref().unwrap_or(text);
        if file.is_some() && final_text == text && prepared.companion.is_none() {
            return Ok(self.original(instance, file, prepared, text.len()));
        }
        self.copy(instance, final_text, prepared).map_err(Fault::Machine)
    }

    /// The user's own instance. It is passed under the name that the user wrote, where the target can find it so.
    fn original(&self, instance: &Instance, path: Option<&Path>, prepared: Prepared, bytes: usize) -> Ready {
        let name_leads_to = |path: &Path| self.cwd.join(&instance.name).components().eq(path.components());
        let argument = match path {
            Some(path) if instance.name.starts_with('-') || !name_leads_to(path) => path.display().to_string(),
            _ => instance.name.clone(),
        };
        let input = Input { argument, path: path.map(PathBuf::from), is_copy: false, prepared };
        Ready { input, bytes, temporary: Vec::new() }
    }

    /// Writes the text, and any companion, to the temporary folder.
    fn copy(&self, instance: &Instance, text: &[u8], prepared: Prepared) -> Result<Ready> {
        let write =
            |path: &Path, content| std::fs::write(path, content).map_err(|error| Error::io("write", path, &error));
        let number = self.copies.fetch_add(1, Relaxed);
        let path = self.folder.join(format!("input-{number}.{}", self.extension(instance, text)));
        write(&path, text)?;
        let mut temporary = vec![path.clone()];
        if let Some((suffix, content)) = &prepared.companion {
            let companion = PathBuf::from(format!("{}.{suffix}", path.display()));
            write(&companion, content)?;
            temporary.push(companion);
        }
        let input = Input { argument: path.display().to_string(), path: Some(path), is_copy: true, prepared };
        Ok(Ready { input, bytes: text.len(), temporary })
    }
}

/// Takes out the oldest entries until one more fits, and returns them. The latest stays, however large it is.
fn make_room(entries: &mut IndexMap<u64, Entry>) -> Vec<Entry> {
    let size = |entry: &Entry| match entry.get() {
        Some(Ok(ready)) => ready.bytes,
        _ => 0,
    };
    let mut total: usize = entries.values().map(size).sum();
    let mut evicted = Vec::new();
    while entries.len() >= MAX_READY || (total > MAX_READY_BYTES && entries.len() > 1) {
        if let Some((_, oldest)) = entries.shift_remove_index(0) {
            // It may have become ready since the sum was taken.
            total = total.saturating_sub(size(&oldest));
            evicted.push(oldest);
        }
    }
    evicted
}

/// The extension of a file's name, before that of any compression.
fn own_extension(name: &str) -> Option<&str> {
    let extension = Path::new(text::without_compressed_ending(name)).extension()?.to_str()?;
    let is_usual =
        extension.len() <= MAX_EXTENSION_LENGTH && extension.bytes().all(|byte| byte.is_ascii_alphanumeric());
    is_usual.then_some(extension)
}

//! Makes instances ready for the target, and keeps the most recent ones ready.
//!
//! The target gets the user's own file wherever it can. One that is compressed or oddly encoded, or
//! that the domain must rewrite, is replaced by a temporary copy.

use std::borrow::Cow;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use indexmap::IndexMap;

use crate::domain::{Domain, Input, Prepared};
use crate::model::{Content, Instance};
use crate::{Error, Result, text};

const MAX_READY: usize = 256;
/// Of text. Its parsed form takes a few times as much.
const MAX_READY_BYTES: usize = 128 << 20;

pub(super) struct Ready {
    pub input: Input,
    bytes: usize,
    temporary: Vec<PathBuf>,
}

impl Drop for Ready {
    fn drop(&mut self) {
        self.temporary.iter().for_each(|path| _ = std::fs::remove_file(path));
    }
}

type Entry = Arc<OnceLock<std::result::Result<Arc<Ready>, Fault>>>;

#[derive(Clone)]
pub(super) enum Fault {
    Instance(Error),
    /// A copy could not be written.
    Machine(Error),
}

pub(super) struct Inputs {
    domain: Arc<dyn Domain>,
    folder: PathBuf,
    cwd: PathBuf,
    /// A wrapper gets the user's file as it is, and it may be anything.
    for_wrapper: bool,
    ready: Mutex<IndexMap<u64, Entry>>,
    copies: AtomicU64,
}

impl Inputs {
    pub fn new(domain: Arc<dyn Domain>, folder: &Path, cwd: &Path, for_wrapper: bool) -> Inputs {
        Inputs {
            domain,
            folder: folder.into(),
            cwd: cwd.into(),
            for_wrapper,
            ready: Mutex::default(),
            copies: AtomicU64::new(0),
        }
    }

    pub fn get(&self, instance: &Instance) -> std::result::Result<Arc<Ready>, Fault> {
        let entry = {
            let mut ready = self.ready.lock().expect("not poisoned");
            if !ready.contains_key(&instance.key()) {
                let bytes =
                    |entry: &Entry| entry.get().and_then(|result| result.as_ref().ok()).map_or(0, |ready| ready.bytes);
                let mut total: usize = ready.values().map(bytes).sum();
                while ready.len() >= MAX_READY || total > MAX_READY_BYTES && ready.len() > 1 {
                    total -= ready.shift_remove_index(0).map_or(0, |(_, oldest)| bytes(&oldest)).min(total);
                }
            }
            ready.entry(instance.key()).or_default().clone()
        };
        entry.get_or_init(|| self.make_ready(instance).map(Arc::new)).clone()
    }

    /// The text that the target gets, but decompressed for a wrapper too.
    pub fn text(&self, instance: &Instance) -> Option<Vec<u8>> {
        let path = self.get(instance).ok().and_then(|ready| Some((ready.input.path.clone()?, ready)))?;
        Some(self.content(&path.0).ok()?.0)
    }

    /// Decompressed and decoded, and whether that changed it.
    fn content(&self, path: &Path) -> Result<(Vec<u8>, bool)> {
        let (bytes, unpacked) = text::decompressed(path)?;
        let decoded = match (!self.domain.format().extensions().is_empty()).then(|| text::decode(&bytes)) {
            Some(Cow::Owned(decoded)) => Some(decoded.into_bytes()),
            _ => None,
        };
        Ok(decoded.map_or((bytes, unpacked), |decoded| (decoded, true)))
    }

    fn make_ready(&self, instance: &Instance) -> std::result::Result<Ready, Fault> {
        let as_it_is = |path: Option<&PathBuf>, prepared, bytes| {
            // Handed over as written, where the target can find it so.
            let as_written = !instance.name.starts_with('-')
                && path.is_none_or(|path| self.cwd.join(&instance.name).components().eq(path.components()));
            let argument =
                path.filter(|_| !as_written).map_or_else(|| instance.name.clone(), |path| path.display().to_string());
            Ready {
                input: Input { argument, path: path.cloned(), is_copy: false, prepared },
                bytes,
                temporary: Vec::new(),
            }
        };
        let takes_anything = self.domain.format().extensions().is_empty();
        let (text, original) = match &instance.content {
            Content::Absent | Content::Name => return Ok(as_it_is(None, Prepared::default(), 0)),
            Content::File(path) if path.is_dir() || takes_anything && (self.for_wrapper || !is_compressed(path)) => {
                return Ok(as_it_is(Some(path), Prepared::default(), 0));
            }
            Content::File(path) if self.for_wrapper => {
                let text = self.content(path).map_or_else(|_| Vec::new(), |(text, _)| text);
                let prepared = self.domain.format().prepare(&instance.name, &text).unwrap_or_default();
                return Ok(as_it_is(Some(path), prepared, text.len()));
            }
            Content::File(path) => self
                .content(path)
                .map(|(text, changed)| (Cow::Owned(text), (!changed).then_some(path)))
                .map_err(Fault::Instance)?,
            Content::Text(text) => (Cow::Borrowed(&text[..]), None),
        };
        let mut prepared = self.domain.format().prepare(&instance.name, &text).map_err(Fault::Instance)?;
        let rewritten = prepared.rewritten.take().filter(|rewritten| *rewritten != *text);
        if original.is_some() && rewritten.is_none() && prepared.companion.is_none() {
            return Ok(as_it_is(original, prepared, text.len()));
        }
        let text = rewritten.as_deref().unwrap_or(&text);
        let path =
            self.folder.join(format!("input-{}.{}", self.copies.fetch_add(1, Relaxed), self.extension(instance, text)));
        let companion = prepared
            .companion
            .as_ref()
            .map(|(name, content)| (PathBuf::from(format!("{}.{name}", path.display())), &content[..]));
        let mut temporary = Vec::new();
        for (path, content) in [(path.clone(), text)].into_iter().chain(companion) {
            std::fs::write(&path, content).map_err(|error| Fault::Machine(Error::io("write", &path, &error)))?;
            temporary.push(path);
        }
        Ok(Ready {
            input: Input { argument: path.display().to_string(), path: Some(path), is_copy: true, prepared },
            bytes: text.len(),
            temporary,
        })
    }

    /// Some programs tell formats by it, so a copy keeps that of its original.
    pub fn extension(&self, instance: &Instance, text: &[u8]) -> String {
        let name = [".gz", ".xz", ".bz2"]
            .iter()
            .find_map(|packed| instance.name.strip_suffix(packed))
            .unwrap_or(&instance.name);
        let own = Path::new(name)
            .extension()
            .and_then(|own| own.to_str())
            .filter(|own| own.len() <= 8 && own.bytes().all(|byte| byte.is_ascii_alphanumeric()));
        self.domain.format().extension(text).or(own).unwrap_or("txt").into()
    }
}

fn is_compressed(path: &Path) -> bool {
    let mut head = [0; 3];
    std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
        && matches!(&head, [0x1f, 0x8b, _] | b"\xfd7z" | b"BZh")
}

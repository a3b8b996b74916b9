//! Which build of the target a run has used. A user may compile the solver again while a hunt is under way.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::inspect::sha256;
use crate::locked::Locked;

/// What changes whenever a file is written or replaced, and is cheap enough to read before every run.
#[derive(Clone, Copy, PartialEq)]
struct Stamp {
    inode: u64,
    size: u64,
    changed: (i64, i64),
}

impl Stamp {
    fn of(file: &Path) -> Option<Stamp> {
        let metadata = file.metadata().ok()?;
        Some(Stamp { inode: metadata.ino(), size: metadata.size(), changed: (metadata.ctime(), metadata.ctime_nsec()) })
    }
}

pub(super) struct Builds {
    file: PathBuf,
    /// The hash that the file had when it had this stamp.
    latest: Locked<Option<(Stamp, Arc<str>)>>,
}

impl Builds {
    pub fn new(file: PathBuf) -> Builds {
        Builds { file, latest: Locked::default() }
    }

    /// The SHA-256 of the file as it is now. None if it cannot be read, as a library that only the loader finds.
    pub fn current(&self) -> Option<Arc<str>> {
        let stamp = Stamp::of(&self.file)?;
        if let Some((known_stamp, hash)) = self.latest.with(|latest| latest.clone())
            && known_stamp == stamp
        {
            return Some(hash);
        }
        let hash: Arc<str> = sha256(&self.file)?.into();
        self.latest.with(|latest| *latest = Some((stamp, hash.clone())));
        Some(hash)
    }
}

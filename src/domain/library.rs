//! A shared library under test. Only workers use this.

use std::cell::RefCell;
use std::collections::HashMap;

use crate::process::in_library;

/// A worker's exit code for a set-up that cannot work, as a shell's for a missing program.
pub(crate) const CANNOT_START: u8 = 127;

#[derive(Clone, Copy)]
pub(super) struct Library(&'static libloading::Library);

impl Library {
    /// Loaded once for each process, and never unloaded.
    pub fn open(path: &str) -> Result<Library, String> {
        thread_local!(static OPEN: RefCell<HashMap<String, Library>> = RefCell::default());
        if let Some(library) = OPEN.with_borrow(|open| open.get(path).copied()) {
            return Ok(library);
        }
        // SAFETY: whatever the library does on loading happens in a worker, which is there to be lost.
        let loaded = in_library(|| unsafe { libloading::Library::new(path) })
            .map_err(|error| format!("cannot load the library {path}: {error}"))?;
        let library = Library(Box::leak(Box::new(loaded)));
        OPEN.with_borrow_mut(|open| open.insert(path.into(), library));
        Ok(library)
    }

    /// # Safety
    /// `F` must be the type of the function.
    pub unsafe fn function<F: Copy>(self, name: &str) -> Result<F, String> {
        // SAFETY: as the caller promises; the library stays loaded.
        unsafe { self.0.get::<F>(name.as_bytes()) }
            .map(|symbol| *symbol)
            .map_err(|_| format!("the library has no symbol `{name}`"))
    }
}

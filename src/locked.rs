//! A lock that cannot be handed on.
#![expect(clippy::disallowed_types, reason = "this is the one wrapper of `Mutex`")]

use std::sync::{Mutex, PoisonError};

/// A value behind a lock of its own. The lock is held for one closure, so no caller ever gets a guard. That closure
/// never runs the target and never touches a file.
#[derive(Default)]
pub(crate) struct Locked<T>(Mutex<T>);

impl<T> Locked<T> {
    pub const fn new(value: T) -> Locked<T> {
        Locked(Mutex::new(value))
    }

    pub fn with<R>(&self, use_it: impl FnOnce(&mut T) -> R) -> R {
        // After a panic in another thread the hunt aborts, and what it has found so far must still be saved.
        let mut value = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        use_it(&mut value)
    }
}

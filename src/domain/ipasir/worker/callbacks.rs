//! The functions that the library calls back, and the state that they share with the worker.
//!
//! A parallel solver may call them from any thread, from several at once, and after `ipasir_solve` has returned. So
//! the state is static, and is only ever reached through shared references.

use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicUsize, Ordering::Relaxed};

use crate::domain::ipasir::trace::numbers;
use crate::locked::Locked;

/// The most learnt clauses that are printed for one solve. It bounds the output.
const MAX_LEARNT: usize = 64;

/// A countdown that does not run: no poll asks for an end.
const NEVER: i32 = -1;
/// A countdown that has run out: a poll has asked for an end, and so will all others in this solve.
const HAS_ASKED: i32 = -2;

pub(super) struct Shared {
    /// How many more polls let the solve go on, or [`NEVER`], or [`HAS_ASKED`].
    countdown: AtomicI32,
    /// How many clauses have been reported since the last solve ended.
    learnt: AtomicUsize,
    /// The length up to which learnt clauses are asked for.
    max_length: AtomicI32,
    /// A clause over that length has been printed. One is enough.
    has_overlong: AtomicBool,
    /// What the worker will print. The lock is never held during a call into the library.
    output: Locked<String>,
}

impl Shared {
    /// The process's one state, reset for a new solver.
    pub fn reset() -> &'static Shared {
        static SHARED: Shared = Shared {
            countdown: AtomicI32::new(NEVER),
            learnt: AtomicUsize::new(0),
            max_length: AtomicI32::new(0),
            has_overlong: AtomicBool::new(false),
            output: Locked::new(String::new()),
        };
        SHARED.end_solve();
        SHARED.has_overlong.store(false, Relaxed);
        SHARED.take_output();
        &SHARED
    }

    /// The pointer to register with [`terminate`] and [`learn`].
    pub fn as_data(&'static self) -> *mut c_void {
        std::ptr::from_ref(self).cast_mut().cast()
    }

    /// Lets this many polls pass, and then asks for an end. A request that has been made stands.
    pub fn terminate_after(&self, polls: i32) {
        let _ = self.countdown.fetch_update(Relaxed, Relaxed, |countdown| (countdown != HAS_ASKED).then_some(polls));
    }

    pub fn learn_up_to(&self, max_length: i32) {
        self.max_length.store(max_length, Relaxed);
    }

    /// Counts one poll. True if the solve is to end.
    fn poll(&self) -> bool {
        let before = self.countdown.fetch_update(Relaxed, Relaxed, |countdown| match countdown {
            NEVER | HAS_ASKED => None,
            0 => Some(HAS_ASKED),
            _ => Some(countdown - 1),
        });
        matches!(before, Ok(0) | Err(HAS_ASKED))
    }

    /// Gets ready for the next solve. True if the last one was asked to end.
    pub fn end_solve(&self) -> bool {
        self.learnt.store(0, Relaxed);
        self.countdown.swap(NEVER, Relaxed) == HAS_ASKED
    }

    pub fn print(&self, line: &str) {
        self.output.with(|output| {
            output.push_str(line);
            output.push('\n');
        });
    }

    pub fn take_output(&self) -> String {
        self.output.with(std::mem::take)
    }
}

/// # Safety
/// `data` must come from [`Shared::as_data`].
pub(super) unsafe extern "C" fn terminate(data: *mut c_void) -> c_int {
    // SAFETY: the pointer is to a static that is `Sync`, and no exclusive reference to that exists.
    let shared = unsafe { &*data.cast::<Shared>() };
    shared.poll().into()
}

/// # Safety
/// `data` must come from [`Shared::as_data`], and `clause` must point to literals that end with 0.
pub(super) unsafe extern "C" fn learn(data: *mut c_void, clause: *const c_int) {
    // SAFETY: the pointer is to a static that is `Sync`, and no exclusive reference to that exists.
    let shared = unsafe { &*data.cast::<Shared>() };
    // SAFETY: nothing is read past the 0 that ends the clause.
    let literals = unsafe {
        let length = (0..).take_while(|&at| *clause.add(at) != 0).count();
        std::slice::from_raw_parts(clause, length)
    };
    let max_length = shared.max_length.load(Relaxed);
    if literals.len() > max_length as usize && !shared.has_overlong.swap(true, Relaxed) {
        shared.print(&format!("@overlong {max_length}{}", numbers(literals)));
    }
    if shared.learnt.fetch_add(1, Relaxed) < MAX_LEARNT {
        shared.print(&format!("@learn{}", numbers(literals)));
    }
}

//! Signals: their names, and the request to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed, Ordering::SeqCst};

/// Tells all runs to end now. Clones share one state.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stop {
    /// From outside: a signal, or the library's user.
    interrupted: Arc<AtomicBool>,
    /// SIGHUP was among the signals.
    hung_up: Arc<AtomicBool>,
    /// From inside: the budget is spent.
    ended: Arc<AtomicBool>,
}

impl Stop {
    pub fn when(interrupted: Arc<AtomicBool>) -> Stop {
        Stop { interrupted, ..Stop::default() }
    }

    /// Set by Ctrl-C, SIGTERM and, unless `nohup` has it ignored, SIGHUP.
    pub fn on_signals() -> Stop {
        let stop = Stop::default();
        let mut signals = vec![libc::SIGINT, libc::SIGTERM];
        if !is_ignored(libc::SIGHUP) {
            // This comes first, so that a hangup is never seen as an interrupt alone.
            signal_hook::flag::register(libc::SIGHUP, stop.hung_up.clone()).expect("this signal can be caught");
            signals.push(libc::SIGHUP);
        }
        for signal in signals {
            signal_hook::flag::register(signal, stop.interrupted.clone()).expect("these signals can be caught");
        }
        stop
    }

    pub fn end(&self) {
        self.ended.store(true, Relaxed);
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(SeqCst)
    }

    /// Whether the interrupt means that the terminal is gone, rather than that the user wants to stop.
    pub fn is_hung_up(&self) -> bool {
        self.hung_up.load(SeqCst)
    }

    pub fn is_set(&self) -> bool {
        self.is_interrupted() || self.ended.load(Relaxed)
    }
}

fn is_ignored(signal: i32) -> bool {
    // SAFETY: all-zero bytes are a valid `sigaction`. With a null action, the call only fills in the current one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// A shell reports the signal that ended its command as 128 plus the signal's number.
pub(crate) fn signal_of_exit_code(code: i32) -> Option<i32> {
    const BASE: i32 = 128;
    const LAST_STANDARD_SIGNAL: i32 = 31;
    (BASE + 1..=BASE + LAST_STANDARD_SIGNAL).contains(&code).then(|| code - BASE)
}

pub(crate) fn signal_name(signal: i32) -> String {
    signal_hook::low_level::signal_name(signal).map_or_else(|| format!("signal {signal}"), String::from)
}

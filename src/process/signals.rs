//! Signals: their names, and the request to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Tells all runs to end now. Clones share one state.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stop {
    /// From outside: a signal, or the library's user.
    interrupted: Arc<AtomicBool>,
    /// From inside: the budget is spent.
    ended: Arc<AtomicBool>,
}

impl Stop {
    pub fn when(interrupted: Arc<AtomicBool>) -> Stop {
        Stop { interrupted, ended: Arc::default() }
    }

    /// Set by Ctrl-C, SIGTERM and, unless `nohup` has it ignored, SIGHUP.
    pub fn on_signals() -> Stop {
        let stop = Stop::default();
        // SAFETY: with a null action, `sigaction` only fills in the current one.
        let hangup_ignored = unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(libc::SIGHUP, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
        };
        for signal in [libc::SIGINT, libc::SIGTERM].into_iter().chain((!hangup_ignored).then_some(libc::SIGHUP)) {
            signal_hook::flag::register(signal, stop.interrupted.clone()).expect("these signals can be caught");
        }
        stop
    }

    pub fn end(&self) {
        self.ended.store(true, Relaxed);
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Relaxed)
    }

    pub fn is_set(&self) -> bool {
        self.is_interrupted() || self.ended.load(Relaxed)
    }
}

pub(crate) fn signal_name(signal: i32) -> String {
    signal_hook::low_level::signal_name(signal).map_or_else(|| format!("signal {signal}"), String::from)
}

//! Tells a crash of our own code in a worker from a crash of the library under test.
//!
//! A panic is always ours: a library that is written in Rust has a runtime of its own. A stack overflow is ours if our
//! code has used up the stack. Any other fault is left to the library, even outside its calls, since it may have
//! damaged the heap.

use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Once, OnceLock};

use rustix::process::{Resource, getrlimit};

use super::{Ending, Finished, os};

/// The worker's last words begin with this line. The exit code alone could be the target's.
const MARK: &str = "\nknobhunt's own code has crashed in its worker: ";
/// The same as for any other error of knobhunt.
const EXIT_CODE: u8 = 2;
/// The handler needs little, and the kernel some kilobytes for the registers.
const HANDLER_STACK_BYTES: usize = 1 << 16;
/// A frame that overflows the stack faults within this many bytes past its end.
const OVERFLOW_REACH: usize = 1 << 20;
/// Stands for "in no call into the library".
const OUTSIDE: usize = 0;

/// The stack of the worker's main thread, which grows down from `top`.
struct Stack {
    top: usize,
    size: usize,
    /// What a segmentation fault did before our handler was installed, such as print a sanitizer's report.
    former_action: libc::sigaction,
}

static STACK: OnceLock<Stack> = OnceLock::new();
/// Where on the stack the current call into the library began, or [`OUTSIDE`].
static LIBRARY_ENTRY: AtomicUsize = AtomicUsize::new(OUTSIDE);

/// From now on, a crash of our own code ends this process in a way that [`own_crash`] knows. Only for the main thread
/// of a worker.
pub(crate) fn watch_for_own_crash() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        std::panic::set_hook(Box::new(|panic| end_with(&panic.to_string().replace('\n', " "))));
        install_fault_handler();
    });
}

/// Makes a call into the library under test, so that a stack overflow in it is the library's.
pub(crate) fn in_library<T>(call: impl FnOnce() -> T) -> T {
    LIBRARY_ENTRY.store(stack_position(), Relaxed);
    let result = call();
    LIBRARY_ENTRY.store(OUTSIDE, Relaxed);
    result
}

/// What has happened, if our own code has crashed in this worker.
pub(crate) fn own_crash(finished: &Finished) -> Option<String> {
    if finished.ending != Ending::Exited(EXIT_CODE.into()) {
        return None;
    }
    let stderr = String::from_utf8_lossy(&finished.stderr);
    let (_, last_words) = stderr.rsplit_once(MARK)?;
    last_words.lines().next().map(String::from)
}

fn stack_position() -> usize {
    let local = 0u8;
    std::ptr::from_ref(std::hint::black_box(&local)).addr()
}

/// It is async-signal-safe.
fn end_with(cause: &str) -> ! {
    for part in [MARK, cause, "\n"] {
        // SAFETY: the pointer and the length are those of one string.
        unsafe { libc::write(libc::STDERR_FILENO, part.as_ptr().cast(), part.len()) };
    }
    os::exit_at_once(EXIT_CODE)
}

/// A stack without a limit does not overflow: the run reaches its limit on memory first.
fn install_fault_handler() {
    let Some(size) = getrlimit(Resource::Stack).current else { return };
    // SAFETY: all-zero bytes are valid for both structures, and the handler's stack is never freed.
    unsafe {
        let mut handler_stack: libc::stack_t = std::mem::zeroed();
        libc::sigaltstack(std::ptr::null(), &mut handler_stack);
        if handler_stack.ss_flags & libc::SS_DISABLE != 0 {
            handler_stack.ss_sp = vec![0u8; HANDLER_STACK_BYTES].leak().as_mut_ptr().cast();
            handler_stack.ss_size = HANDLER_STACK_BYTES;
            handler_stack.ss_flags = 0;
            libc::sigaltstack(&handler_stack, std::ptr::null_mut());
        }
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = on_fault as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        let mut former_action = std::mem::zeroed();
        libc::sigaction(libc::SIGSEGV, std::ptr::null(), &mut former_action);
        STACK.get_or_init(|| Stack { top: stack_position(), size: size as usize, former_action });
        libc::sigaction(libc::SIGSEGV, &action, std::ptr::null_mut());
    }
}

extern "C" fn on_fault(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    let stack = STACK.get().expect("it is set before the handler is installed");
    // SAFETY: the kernel passes a valid record, and all of these calls are async-signal-safe.
    unsafe {
        let was_sent = (*info).si_code <= 0;
        if !was_sent && stack.is_own_overflow((*info).si_addr().addr()) {
            end_with("its stack has overflowed");
        }
        // A real fault comes again when we return, and then takes its usual course.
        libc::sigaction(signal, &stack.former_action, std::ptr::null_mut());
        if was_sent {
            libc::raise(signal);
        }
    }
}

impl Stack {
    /// An overflow during a call into the library is ours if we had used more than half of the stack before.
    fn is_own_overflow(&self, address: usize) -> bool {
        let depth = |address: usize| self.top.saturating_sub(address);
        let is_overflow = depth(address).abs_diff(self.size) <= OVERFLOW_REACH;
        let entry = LIBRARY_ENTRY.load(Relaxed);
        is_overflow && (entry == OUTSIDE || depth(entry) > self.size / 2)
    }
}

#[cfg(test)]
pub(super) mod tests {
    use std::time::Duration;

    use super::*;
    use crate::process::{Keepers, Launch, Limits, Stop, WORKER_MARK, own_executable};

    /// The first word of a job that [`misbehave`] does.
    pub const JOB: &str = "misbehave";

    fn recurse(at_each_level: fn()) -> u8 {
        at_each_level();
        let frame = std::hint::black_box([0u8; 256]);
        if frame[0] == 0 { recurse(at_each_level) + std::hint::black_box(frame)[1] } else { 0 }
    }

    fn use_much_stack() {
        std::hint::black_box([0u8; 1 << 14]);
    }

    pub fn misbehave(words: &[String]) -> u8 {
        watch_for_own_crash();
        match words[1].as_str() {
            "panic" => panic!("on purpose"),
            "overflow" => recurse(|| ()),
            "overflow-at-a-call" => recurse(|| in_library(use_much_stack)),
            "library-overflow" => in_library(|| recurse(|| ())),
            // SAFETY: it takes a plain number.
            "library-signal" => in_library(|| unsafe { libc::raise(libc::SIGSEGV) as u8 }),
            _ => EXIT_CODE,
        }
    }

    #[test]
    fn our_crash_is_told_from_the_librarys_in_both_kinds_of_worker() {
        let keepers = Keepers::new(Stop::default()).unwrap();
        for is_resident in [true, false] {
            let run = |how: &str| {
                let launch = Launch {
                    program: own_executable().unwrap(),
                    args: ["knobhunt", "worker", JOB, how].map(String::from).into_iter().collect(),
                    env: if is_resident { Vec::new() } else { vec![(WORKER_MARK.into(), "1".into())] },
                    is_resident,
                    ..Launch::default()
                };
                keepers.slot().unwrap().run(&launch, &Limits::brief(Duration::from_secs(60))).unwrap()
            };
            assert!(own_crash(&run("panic")).unwrap().contains("on purpose"));
            for how in ["overflow", "overflow-at-a-call"] {
                assert_eq!(own_crash(&run(how)).unwrap(), "its stack has overflowed");
            }
            for how in ["library-overflow", "library-signal"] {
                assert_eq!(run(how).ending, Ending::Signalled(libc::SIGSEGV));
            }
            assert_eq!(own_crash(&run("exit")), None);
        }
    }
}

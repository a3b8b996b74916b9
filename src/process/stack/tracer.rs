//! Runs a command under ptrace until it ends, and unwinds the first thread that gets a fatal signal.

use std::ffi::c_void;
use std::io;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::ptr::null_mut;

use super::unwind::{self, Registers};
use crate::process::os::Pid;
use crate::process::stack::{Origin, Stack};

const FATAL_SIGNALS: [i32; 5] = [libc::SIGSEGV, libc::SIGABRT, libc::SIGFPE, libc::SIGBUS, libc::SIGILL];
/// Every new process and thread is traced too, and all of them die with the tracer.
const OPTIONS: i32 = libc::PTRACE_O_TRACEFORK
    | libc::PTRACE_O_TRACEVFORK
    | libc::PTRACE_O_TRACECLONE
    | libc::PTRACE_O_TRACEEXEC
    | libc::PTRACE_O_EXITKILL;
/// A handler may return to the failing instruction once, or fail itself. A program that survives more faults than
/// these uses them on purpose, as a garbage collector does, so its first one says nothing.
const MOST_FAULTS: u32 = 3;
/// A fault this many bytes or fewer from the stack pointer is an overflow of the stack.
const OVERFLOW_DISTANCE: u64 = 4096;

/// None if no process has crashed, or if the system does not allow tracing.
pub fn trace(command: Command) -> Option<Stack> {
    let leader = start(command).ok()?;
    let mut first = None;
    let mut faults = 0;
    while let Some((thread, status)) = wait(-1) {
        if !libc::WIFSTOPPED(status) {
            if thread == leader {
                break;
            }
            continue;
        }
        let signal = signal_to_pass_on(status);
        if FATAL_SIGNALS.contains(&signal)
            && let Some(info) = signal_info(thread)
        {
            faults += u32::from(is_fault(&info));
            if first.is_none() {
                first = Some(stack_of(thread, &info));
            }
        }
        resume(thread, signal);
    }
    if faults > MOST_FAULTS { None } else { first? }
}

fn start(mut command: Command) -> io::Result<Pid> {
    let ask_to_be_traced = || {
        // SAFETY: this request takes no arguments.
        let result = unsafe { libc::ptrace(libc::PTRACE_TRACEME, 0, null_mut::<c_void>(), null_mut::<c_void>()) };
        if result < 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
    };
    // SAFETY: the closure makes one system call, and allocates nothing.
    unsafe { command.pre_exec(ask_to_be_traced) };
    let leader = command.spawn()?.id() as Pid;
    // It stops once it has become the program.
    wait(leader).ok_or_else(io::Error::last_os_error)?;
    // SAFETY: the last argument is read as a number.
    unsafe { libc::ptrace(libc::PTRACE_SETOPTIONS, leader, null_mut::<c_void>(), OPTIONS as usize) };
    resume(leader, 0);
    Ok(leader)
}

/// The thread that has stopped or ended, and its status.
fn wait(thread: Pid) -> Option<(Pid, i32)> {
    let mut status = 0;
    // SAFETY: the status lives across the call.
    let waited = unsafe { libc::waitpid(thread, &mut status, libc::__WALL) };
    (waited > 0).then_some((waited, status))
}

fn resume(thread: Pid, signal: i32) {
    // SAFETY: the last argument is read as a number.
    unsafe { libc::ptrace(libc::PTRACE_CONT, thread, null_mut::<c_void>(), signal as usize) };
}

/// 0 for the stops that tracing itself causes: at a fork or an exec, and the SIGSTOP with which a new thread begins.
fn signal_to_pass_on(status: i32) -> i32 {
    let is_event = status >> 16 != 0;
    let signal = libc::WSTOPSIG(status);
    if is_event || signal == libc::SIGSTOP { 0 } else { signal }
}

fn signal_info(thread: Pid) -> Option<libc::siginfo_t> {
    // SAFETY: all zeros are a valid `siginfo_t`, and the kernel writes no more than one.
    unsafe {
        let mut info: libc::siginfo_t = std::mem::zeroed();
        let result = libc::ptrace(libc::PTRACE_GETSIGINFO, thread, null_mut::<c_void>(), &raw mut info);
        (result == 0).then_some(info)
    }
}

/// The kernel gives a positive code to the signals that an instruction has caused.
fn is_fault(info: &libc::siginfo_t) -> bool {
    info.si_code > 0
}

fn stack_of(thread: Pid, info: &libc::siginfo_t) -> Option<Stack> {
    let registers = Registers::of(thread)?;
    let origin = if is_fault(info) {
        // SAFETY: the information of a fault has an address.
        let address = unsafe { info.si_addr() } as u64;
        if address.abs_diff(registers.stack_pointer()) <= OVERFLOW_DISTANCE { Origin::Overflow } else { Origin::Fault }
    } else {
        // SAFETY: the information of a signal that was sent has its sender.
        let sender = unsafe { info.si_pid() };
        // A signal from another process finds the thread anywhere.
        if !std::path::Path::new(&format!("/proc/{sender}/task/{thread}")).exists() {
            return None;
        }
        Origin::Raised
    };
    Some(Stack { origin, frames: unwind::frames(thread, registers)? })
}

//! Tells crashes with one message apart by where they happen.
//!
//! A crash whose words fit many causes, such as a bare SIGSEGV, is run once more under a tracer. The innermost frame
//! that is the program's own becomes the place of its signature.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use super::execution::Execution;
use super::solver::is_interpreter;
use crate::locked::Locked;
use crate::model::{Failure, Signature, Site};
use crate::process::{Frame, Origin, Stack, traced};
use crate::text::pattern;
use crate::{Kind, Result};

/// With the place, these callers are the top frames.
pub(super) const CALLERS: usize = 2;
/// In a static program without symbols, `abort` and what leads to it look like its own code. That takes up to 8 frames.
const CALLERS_WITHOUT_SYMBOLS: usize = 10;
/// A message is not traced any more once this many tries, and all of them, have given no place.
const FRUITLESS_TRIES: u32 = 3;
/// A traced run gets the time of the one that has crashed, and this much to read the symbols.
const TRACER_TIME: Duration = Duration::from_secs(2);
/// In an endless recursion, a function has at least this many of the frames.
const LEAST_TURNS: usize = 3;
const STACK_FILE: &str = "stack.json";

/// By message, how many tries have given no place. None once one has.
#[derive(Default)]
pub(super) struct Tries(Locked<HashMap<String, Option<u32>>>);

impl Tries {
    fn is_hopeless(&self, message: &str) -> bool {
        self.0.with(|tries| tries.get(message).copied().flatten().is_some_and(|count| count >= FRUITLESS_TRIES))
    }

    fn note(&self, message: &str, has_place: bool) {
        self.0.with(|tries| {
            let count = tries.entry(message.into()).or_insert(Some(0));
            *count = if has_place { None } else { count.map(|count| count + 1) };
        });
    }
}

/// Gives a crash its place, callers and backtrace, if it needs those and a traced run shows them.
pub(super) fn locate(execution: &mut Execution, failure: &mut Failure, stderr: &[u8]) -> Result<()> {
    let tries = execution.executor().tracing_tries();
    if !is_vague(&failure.signature, stderr) || tries.is_hopeless(&failure.signature.text) {
        return Ok(());
    }
    if let Some(stack) = take_stack(execution)? {
        add_stack(failure, &stack);
    }
    tries.note(&failure.signature.text, failure.signature.place.is_some());
    Ok(())
}

/// The frames of a crash for its report. Empty if a traced run shows none.
pub(super) fn frames(execution: &mut Execution) -> Vec<String> {
    let stack = take_stack(execution).ok().flatten();
    stack.filter(|stack| !is_of_script(stack)).map_or(Vec::new(), |stack| in_words(&stack))
}

/// The budget pays for this run as for one of a judge.
fn take_stack(execution: &mut Execution) -> Result<Option<Stack>> {
    execution.use_fresh_worker();
    let file = execution.scratch_file(STACK_FILE);
    let Some(launch) = traced(execution.launch()?, &file) else { return Ok(None) };
    if !(execution.allowance().extra_run)() {
        return Ok(None);
    }
    execution.start(&launch, execution.allowance().time + TRACER_TIME)?;
    Ok(Stack::take_from(&file))
}

fn in_words(stack: &Stack) -> Vec<String> {
    stack.frames.iter().map(|frame| format!("{} in {}", exact(frame), module(frame))).collect()
}

/// The stack of a script is that of its interpreter, whichever line of it has run.
fn is_of_script(stack: &Stack) -> bool {
    stack.frames.iter().find(|frame| !is_of_runtime(frame)).is_some_and(is_of_interpreter)
}

/// An assertion, a sanitizer and a traceback say where they come from. A signal and a C++ exception do not.
fn is_vague(signature: &Signature, stderr: &[u8]) -> bool {
    if signature.kind != Kind::Crash || signature.place.is_some() || !signature.identifies_cause {
        return signature.lacks_place();
    }
    let (_, message) = signature.text.split_once(": ").unwrap_or_default();
    let is_from_handler =
        pattern!(r"(?i)\bsignal\b|\bSIG(SEGV|ABRT|FPE|BUS|ILL)\b|segfault|segmentation").is_match(message);
    let is_exception = pattern!("terminate called|uncaught exception of").is_match(&String::from_utf8_lossy(stderr));
    is_from_handler || is_exception
}

fn add_stack(failure: &mut Failure, stack: &Stack) {
    let Some(first_own) = stack.frames.iter().position(|frame| !is_of_runtime(frame)) else { return };
    let (runtime, own) = stack.frames.split_at(first_own);
    if is_of_script(stack) {
        return;
    }
    failure.details.frames = in_words(stack);
    // The allocator fails where it notices damage, not where that was done.
    if runtime.iter().any(is_of_allocator) {
        return;
    }
    let own: Vec<&Frame> = without_worker(own).iter().filter(|frame| !is_of_runtime(frame)).collect();
    let (place, site) = top_frames(stack.origin, &own, runtime.is_empty());
    failure.signature.place = Some(place);
    // An exception is named by its message and by where it is thrown, as an assertion is. A handler's words name nothing.
    failure.signature.identifies_cause &= stack.origin == Origin::Raised;
    failure.details.site = Some(site);
}

/// A library under test is called by our own worker, whose frames say nothing of its crash.
fn without_worker(frames: &[Frame]) -> &[Frame] {
    let Ok(ours) = std::env::current_exe() else { return frames };
    match frames.iter().position(|frame| Path::new(&frame.module) == ours) {
        Some(first) if first > 0 => &frames[..first],
        _ => frames,
    }
}

/// The place and its site, from the program's own frames. `is_innermost` says that none was left out before them.
fn top_frames(origin: Origin, own: &[&Frame], is_innermost: bool) -> (String, Site) {
    if origin == Origin::Overflow
        && let Some(function) = recursing_function(&own.iter().map(|frame| function(frame)).collect::<Vec<_>>())
    {
        return (function, Site { instruction: "an endless recursion".into(), callers: Vec::new() });
    }
    let (count, name): (usize, fn(&Frame) -> String) = match origin {
        Origin::Fault | Origin::Overflow => (CALLERS, function),
        // One function may abort for many others, so here it matters from which line it was called.
        Origin::Raised if is_innermost => (CALLERS_WITHOUT_SYMBOLS, exact),
        Origin::Raised => (CALLERS, exact),
    };
    let callers = own[1..].iter().take(count).map(|frame| name(frame)).collect();
    (function(own[0]), Site { instruction: exact(own[0]), callers })
}

/// The stack may end in any of the functions that call each other, so this is the first of them by name.
pub(super) fn recursing_function(names: &[String]) -> Option<String> {
    names.iter().filter(|name| names.iter().filter(|other| other == name).count() >= LEAST_TURNS).min().cloned()
}

fn module(frame: &Frame) -> &str {
    frame.module.rsplit('/').next().unwrap_or_default()
}

/// `rebuild+0x1c`, or without a symbol `solver+0x51bc`.
fn exact(frame: &Frame) -> String {
    match &frame.function {
        Some(name) => format!("{name}+{:#x}", frame.offset),
        None => format!("{}+{:#x}", module(frame), frame.start + frame.offset),
    }
}

/// `rebuild`, or without a symbol `solver+0x51a0`, where that function begins.
fn function(frame: &Frame) -> String {
    frame.function.clone().unwrap_or_else(|| format!("{}+{:#x}", module(frame), frame.start))
}

/// Whether a function of this name belongs to the runtime of C, C++ or a sanitizer.
pub(super) fn is_runtime_function(name: &str) -> bool {
    let of_c = pattern!(
        r"^(__|_Unwind_|_IO_|_int_|(_start|raise|gsignal|abort|kill|pthread_kill|(m|c|re)alloc|malloc_\w+|c?free|mem(cpy|set|move|cmp)|str(n?cpy|len|n?cmp))($|\.))"
    );
    // Cython and Fortran begin the program's own names with underscores too.
    let is_generated = name.starts_with("__pyx") || name.contains("_MOD_");
    (of_c.is_match(name) && !is_generated) || pattern!(r"^(operator (new|delete)|std::)").is_match(name)
}

fn is_of_runtime(frame: &Frame) -> bool {
    let library = pattern!(r"^(lib(c|m|pthread|gcc_s|stdc\+\+|c\+\+|c\+\+abi|unwind|[at]san|ubsan)|ld)[-.]");
    library.is_match(module(frame)) || frame.function.as_deref().is_some_and(is_runtime_function)
}

fn is_of_allocator(frame: &Frame) -> bool {
    let allocator = pattern!(r"^(_int_|__libc_)?((m|c|re)alloc|c?free)($|\.)|^operator (new|delete)");
    frame.function.as_deref().is_some_and(|name| allocator.is_match(name))
}

fn is_of_interpreter(frame: &Frame) -> bool {
    let part_of_one = pattern!(r"/lib-dynload/|/lib(python|pypy|perl|ruby|node|jvm|julia|R\.|ffi)[^/]*$");
    is_interpreter(module(frame)) || part_of_one.is_match(&frame.module)
}

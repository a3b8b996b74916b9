//! Takes the stack of a program at the moment at which it crashes.
//!
//! A *tracer* is a further copy of this executable. It starts the program under ptrace, follows all its processes and
//! threads, and stops the first that gets a fatal signal, before any handler of the program's own. So the program needs
//! no change, and may be static or stand behind a script. To the keeper, a tracer is a target like any other.

#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"), not(feature = "portable")))]
#[path = "."]
mod system {
    mod module;
    mod tracer;
    mod unwind;

    pub const CAN_TRACE: bool = true;
    pub use tracer::trace;
}

#[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"), not(feature = "portable"))))]
mod system {
    pub const CAN_TRACE: bool = false;

    pub fn trace(_: std::process::Command) -> Option<super::Stack> {
        None
    }
}

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use serde::{Deserialize, Serialize};

use super::{Launch, own_executable};

/// In the environment of a tracer alone. Its value is the file for the stack.
pub(super) const MARK: &str = "KNOBHUNT_TRACER";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Frame {
    /// Without return type and parameters. None where the module has no symbol for it.
    pub function: Option<String>,
    /// The path of the executable or library.
    pub module: String,
    /// Where the function begins in the module, and how far into it the frame is.
    pub start: u64,
    pub offset: u64,
}

/// Where the signal came from.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Origin {
    /// The instruction in the first frame has failed.
    Fault,
    /// The same, for lack of stack.
    Overflow,
    /// The program has sent it to itself, as `abort` does.
    Raised,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stack {
    pub origin: Origin,
    /// The innermost first.
    pub frames: Vec<Frame>,
}

impl Stack {
    /// What a tracer has left in this file. None if nothing has crashed.
    pub fn take_from(file: &Path) -> Option<Stack> {
        let text = std::fs::read(file).ok()?;
        let _ = std::fs::remove_file(file);
        serde_json::from_slice(&text).ok()
    }
}

/// The same process under a tracer, which writes the stack to `file`. None where there can be no tracer.
pub(crate) fn traced(launch: Launch, file: &Path) -> Option<Launch> {
    if !system::CAN_TRACE || launch.server_job.is_some() {
        return None;
    }
    let own_words = ["knobhunt-tracer", launch.program.to_str()?];
    let args = own_words.into_iter().chain(launch.args.iter()).map(String::from).collect();
    let mut env = launch.env;
    env.push((MARK.into(), file.into()));
    Some(Launch {
        program: own_executable().ok()?,
        args,
        env,
        cwd: launch.cwd,
        stdin: launch.stdin,
        ..Launch::default()
    })
}

/// The life of a tracer. Its arguments are the program, and then the words that the program sees.
pub(super) fn work(file: &Path) {
    let mut words = std::env::args_os().skip(1);
    let (Some(program), Some(name)) = (words.next(), words.next()) else { return };
    let mut command = Command::new(program);
    command.arg0(name).args(words);
    if let Some(stack) = system::trace(command) {
        let _ = std::fs::write(file, serde_json::to_vec(&stack).expect("it is plain data"));
    }
}

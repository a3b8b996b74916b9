//! The library that makes a fork server of an unmodified program: which programs take it, and what it is sent.
//!
//! `preload.c` is its source. The build compiles that, and the binary carries the result.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use object::{ReadCache, ReadRef};
use rustix::fs::{Access, access};

use super::elf::Program;
use super::{Ending, Finished, Launch, signal_name};
use crate::text;

/// Empty on a system for which it is not built.
const LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/preload.so"));

/// These three are in `preload.c` too, which explains them.
const SERVER_ARGUMENT: &str = "--knobhunt-fork-server";
const SCAN_VARIABLE: &str = "KNOBHUNT_SCAN_LIBRARIES";
const UNFIT: i32 = 97;

const PRELOAD_VARIABLE: &str = "LD_PRELOAD";
/// Has the loader look up every function once, in the server. Otherwise each run would look up those that it calls.
const BIND_VARIABLE: &str = "LD_BIND_NOW";

/// A longer command is started afresh, where the kernel says whether it takes it. Linux always takes this much.
const MAX_ARGUMENT_BYTES: usize = 128 << 10;
const SETUID_OR_SETGID: u32 = 0o6000;

/// Writes the library into the folder, and returns its path. The error says why this program cannot take it.
pub(crate) fn install(program: &Path, folder: &Path) -> Result<PathBuf, String> {
    let Some(ours) = Program::read(LIBRARY) else { return Err("this build of knobhunt has no fork server".into()) };
    check(program, &ours)?;
    let path = folder.join("preload.so");
    if path.as_os_str().as_bytes().iter().any(|byte| b" :$".contains(byte)) {
        return Err("the path of the temporary folder has a blank, a colon or a dollar sign".into());
    }
    write_library(&path).map_err(|error| format!("{} cannot be written: {error}", path.display()))?;
    // On a file system that is mounted `noexec`, no file has this permission.
    access(&path, Access::EXEC_OK).map_err(|_| "the temporary folder does not allow programs (noexec)")?;
    Ok(path)
}

fn write_library(path: &Path) -> io::Result<()> {
    std::fs::write(path, LIBRARY)?;
    std::fs::set_permissions(path, std::fs::Permissions::from_mode(0o700))
}

/// A loader that does not take the library would run the program with the server's argument.
fn check(program: &Path, ours: &Program) -> Result<(), String> {
    let unreadable = |error: io::Error| format!("the target cannot be read: {error}");
    let file = File::open(program).map_err(unreadable)?;
    let mode = file.metadata().map_err(unreadable)?.mode();
    let file = ReadCache::new(file);
    let Some(theirs) = Program::read(&file) else {
        let is_elf = file.read_at::<[u8; 4]>(0) == Ok(&object::elf::ELFMAG);
        return Err(if is_elf { "the target is built for another machine" } else { "the target is a script" }.into());
    };
    if theirs.machine != ours.machine {
        return Err("the target is built for another machine".into());
    }
    if mode & SETUID_OR_SETGID != 0 {
        return Err("the target is setuid or setgid".into());
    }
    match theirs.loader {
        None => Err("the target is linked statically".into()),
        Some(loader) if loader.contains("/ld-linux") => Ok(()),
        Some(loader) => Err(format!("the target is not linked against glibc, but loaded by {loader}")),
    }
}

/// Whether a server can do this run.
pub(super) fn fits(launch: &Launch) -> bool {
    let (text, ends) = launch.args.parts();
    let variables: usize = launch.env.iter().map(|(name, value)| name.len() + value.len()).sum();
    text.len() + size_of_val(ends) + variables < MAX_ARGUMENT_BYTES && !text.contains('\0')
}

/// How the server for this run is started. The first server of a keeper also looks through the program's libraries.
pub(super) fn server_launch(launch: &Launch, library: &Path, is_first: bool) -> Launch {
    // Ours comes first, so that a library of the user that also wraps the start gets the arguments of each run.
    let mut libraries = OsString::from(library);
    let of_scenario = launch.env.iter().find(|(name, _)| name == PRELOAD_VARIABLE).map(|(_, value)| value.clone());
    if let Some(own) = of_scenario.or_else(|| std::env::var_os(PRELOAD_VARIABLE)) {
        libraries.push(":");
        libraries.push(own);
    }
    let mut env = launch.env.clone();
    env.retain(|(name, _)| name != PRELOAD_VARIABLE && name != BIND_VARIABLE);
    env.push((PRELOAD_VARIABLE.into(), libraries));
    env.push((BIND_VARIABLE.into(), "1".into()));
    if is_first {
        env.push((SCAN_VARIABLE.into(), "1".into()));
    }
    let args = [launch.args.get(0), SERVER_ARGUMENT].map(String::from).into_iter().collect();
    Launch { args, env, ..launch.clone() }
}

/// One run, as `struct Header` in `preload.c` describes it. It gets the environment that a fresh start would.
pub(super) fn job(launch: &Launch) -> io::Result<Vec<u8>> {
    let mut strings = Vec::new();
    let folder = launch.cwd.as_deref().unwrap_or(Path::new("."));
    let input = launch.stdin.as_deref().unwrap_or(Path::new("/dev/null"));
    for path in [folder, input] {
        strings.extend(std::path::absolute(path)?.as_os_str().as_bytes());
        strings.push(0);
    }
    strings.extend(launch.args.terminated('\0').as_bytes());

    let mut changes: Vec<(OsString, Option<OsString>)> = Vec::new();
    for name in [PRELOAD_VARIABLE, BIND_VARIABLE, SCAN_VARIABLE] {
        if !launch.env.iter().any(|(own, _)| own == name) {
            changes.push((name.into(), std::env::var_os(name)));
        }
    }
    changes.extend(launch.env.iter().map(|(name, value)| (name.clone(), Some(value.clone()))));
    for (name, value) in &changes {
        strings.extend(name.as_bytes());
        if let Some(value) = value {
            strings.push(b'=');
            strings.extend(value.as_bytes());
        }
        strings.push(0);
    }
    let header = [strings.len(), launch.args.len(), changes.len()].map(|number| (number as u32).to_ne_bytes());
    Ok([header.as_flattened(), &strings].concat())
}

/// What becomes of a run whose server has ended like this before it was ready. See [`Launch::preload`].
pub(super) fn without_server(server: Finished) -> Finished {
    let said = String::from_utf8_lossy(&server.stderr);
    let cause = match server.ending {
        Ending::Stopped => return server,
        Ending::Exited(UNFIT) => text::tail(&server.stderr, 1),
        _ if said.contains("ASan runtime") => "the target's sanitizer refuses a preloaded library".into(),
        // The invalid pointer in the place of the server's argument.
        Ending::Signalled(libc::SIGSEGV) => "the target reads its arguments before `main`, or crashes there".into(),
        Ending::Signalled(signal) => format!("the target ends with {} before `main`", signal_name(signal)),
        Ending::Exited(code) => {
            let words = text::tail(&server.stderr, 1);
            format!("with a preloaded library, the target exits with {code} before `main`. {words}").trim_end().into()
        }
        Ending::NotStarted(errno) => format!("the target cannot be started: {}", io::Error::from_raw_os_error(errno)),
        _ => "the target reaches a limit before `main`".into(),
    };
    no_server(&cause)
}

pub(super) fn no_server(cause: &str) -> Finished {
    Finished { stderr: cause.into(), ..Finished::without_output(Ending::NotStarted(libc::ENOEXEC)) }
}

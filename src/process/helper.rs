//! Finds programs, and calls trusted ones, such as `sbatch`, that need no keeper.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::Duration;

use rustix::fs::{Access, access};
use wait_timeout::ChildExt;

/// The executable that a bare name stands for on PATH.
pub(crate) fn find_program(name: &str) -> Option<PathBuf> {
    let runs = |path: &Path| path.is_file() && access(path, Access::EXEC_OK).is_ok();
    let found =
        std::env::split_paths(&std::env::var_os("PATH")?).map(|folder| folder.join(name)).find(|path| runs(path))?;
    std::path::absolute(found).ok()
}

/// Runs a command to its end, or kills it when `patience` is over.
pub(crate) fn call_helper(command: &mut Command, patience: Duration) -> io::Result<Output> {
    // Files, because a full pipe would block it while we wait.
    let stdout = tempfile::tempfile()?;
    let stderr = tempfile::tempfile()?;
    let mut child = command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?).spawn()?;
    let Some(status) = child.wait_timeout(patience)? else {
        child.kill()?;
        child.wait()?;
        return Err(io::ErrorKind::TimedOut.into());
    };
    Ok(Output { status, stdout: read_from_start(stdout)?, stderr: read_from_start(stderr)? })
}

fn read_from_start(mut file: File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

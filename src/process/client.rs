//! Our side of the keepers: lends one out for a run, with a fresh scratch folder.

use std::io::{self, BufReader, ErrorKind, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use tempfile::TempDir;
use wait_timeout::ChildExt;

use super::{Ending, Finished, Launch, Limits, Stop, keeper, os, wire};
use crate::locked::Locked;
use crate::{Error, Result};

/// How soon a waiting run notices that the hunt is to stop.
const STOP_LATENCY: Duration = Duration::from_millis(50);

/// After a run shorter than this, the keeper is pinned to our CPU. In longer runs, waking it on another does not show.
const SHORT_RUN: Duration = Duration::from_millis(4);

/// How long a keeper may take to clear up after it is told to quit.
const QUIT_PATIENCE: Duration = Duration::from_secs(5);

/// Our side of one keeper.
struct Keeper {
    process: Child,
    socket: BufReader<UnixStream>,
    /// Holds the scratch folder of the current run.
    home: TempDir,
    runs: u64,
    pin: os::CpuPin,
    last_run_was_short: bool,
    earlier_jobs: u64,
}

/// Where a run took place.
#[derive(Clone, Copy, Default)]
pub(crate) struct Service {
    /// Tells one keeper from the others.
    pub keeper: u32,
    /// How many jobs the keeper's resident worker had done before this one. 0 for a new process.
    pub earlier_jobs: u64,
}

impl Keeper {
    fn start(root: &Path) -> io::Result<Keeper> {
        let (ours, theirs) = UnixStream::pair()?;
        let mut command = Command::new(os::own_executable()?);
        command.arg0("kh-keeper").env(keeper::MARK, root).stdin(OwnedFd::from(theirs)).stdout(Stdio::null());
        let home = tempfile::Builder::new().prefix("w").tempdir_in(root)?;
        Ok(Keeper {
            process: command.spawn()?,
            socket: BufReader::with_capacity(wire::BUFFER_SIZE, ours),
            home,
            runs: 0,
            pin: os::CpuPin::default(),
            last_run_was_short: false,
            earlier_jobs: 0,
        })
    }

    /// A folder with only files in it is emptied and renamed, which costs far less than removing it and making another.
    fn fresh_scratch(&mut self) -> io::Result<PathBuf> {
        let old = self.home.path().join(self.runs.to_string());
        self.runs += 1;
        let new = self.home.path().join(self.runs.to_string());
        if remove_files_in(&old).is_ok() {
            std::fs::rename(old, &new)?;
        } else {
            let _ = std::fs::remove_dir_all(old);
            std::fs::create_dir(&new)?;
        }
        Ok(new)
    }

    fn run(&mut self, launch: &Launch, limits: &Limits, stop: &Stop) -> io::Result<Finished> {
        let _pinned = self.pin.update(self.process.id() as os::Pid, self.last_run_was_short);
        self.socket.get_mut().write_all(&wire::request(launch, limits))?;
        let mut cancelled = false;
        while !wire::await_message(&self.socket, Some(STOP_LATENCY)) {
            if stop.is_set() && !cancelled {
                cancelled = true;
                self.socket.get_mut().write_all(&[wire::CANCEL])?;
            }
        }
        let (finished, earlier_jobs) = wire::read_reply(&mut self.socket)?;
        self.earlier_jobs = earlier_jobs;
        self.last_run_was_short = finished.wall < SHORT_RUN;
        Ok(finished)
    }
}

/// Fails if that does not leave an empty folder. A link that a target has put in the folder's place is not followed.
fn remove_files_in(folder: &Path) -> io::Result<()> {
    if !folder.symlink_metadata()?.is_dir() {
        return Err(ErrorKind::NotADirectory.into());
    }
    for entry in std::fs::read_dir(folder)? {
        std::fs::remove_file(entry?.path())?;
    }
    Ok(())
}

impl Drop for Keeper {
    fn drop(&mut self) {
        let _ = self.socket.get_mut().write_all(&[wire::QUIT]);
        if !matches!(self.process.wait_timeout(QUIT_PATIENCE), Ok(Some(_))) {
            let _ = self.process.kill();
            let _ = self.process.wait();
        }
    }
}

/// As many keepers as there have been runs at once, and one temporary folder for all our files.
pub(crate) struct Keepers {
    idle: Locked<Vec<Keeper>>,
    root: TempDir,
    stop: Stop,
}

impl Keepers {
    pub fn new(stop: Stop) -> Result<Keepers> {
        let root = std::path::absolute(std::env::temp_dir())
            .and_then(|base| tempfile::Builder::new().prefix(keeper::FOLDER_PREFIX).tempdir_in(base));
        let root = root.map_err(|error| {
            Error::new(format!("cannot make a temporary folder: {error}"), "set TMPDIR to a folder that you can write")
        })?;
        Ok(Keepers { idle: Locked::default(), root, stop })
    }

    /// Removed with all its content at the end, also when knobhunt is killed.
    pub fn folder(&self) -> &Path {
        self.root.path()
    }

    pub fn is_stopped(&self) -> bool {
        self.stop.is_set()
    }

    /// Takes an idle keeper, or starts one.
    pub fn slot(&self) -> Result<Slot<'_>> {
        let mut keeper = match self.idle.with(Vec::pop) {
            Some(keeper) => keeper,
            None => Keeper::start(self.folder()).map_err(no_keeper)?,
        };
        let scratch =
            keeper.fresh_scratch().map_err(|error| Error::io("make a scratch folder in", self.folder(), &error))?;
        Ok(Slot { owner: self, keeper: Some(keeper), scratch })
    }
}

fn no_keeper(error: io::Error) -> Error {
    Error::new(
        format!("cannot start the process that watches the target: {error}"),
        "check the limits on processes and open files, or lower --jobs",
    )
}

/// A keeper and an empty scratch folder, for one run and the checkers that look at its files.
pub(crate) struct Slot<'a> {
    owner: &'a Keepers,
    /// None once it has died.
    keeper: Option<Keeper>,
    scratch: PathBuf,
}

impl Slot<'_> {
    pub fn scratch(&self) -> &Path {
        &self.scratch
    }

    /// Of the last run.
    pub fn service(&self) -> Service {
        let Some(keeper) = &self.keeper else { return Service::default() };
        Service { keeper: keeper.process.id(), earlier_jobs: keeper.earlier_jobs }
    }

    pub fn run(&mut self, launch: &Launch, limits: &Limits) -> Result<Finished> {
        let stop = &self.owner.stop;
        let keeper = self.keeper.as_mut().ok_or_else(|| no_keeper(ErrorKind::BrokenPipe.into()))?;
        let Ok(mut finished) = keeper.run(launch, limits, stop) else {
            // Somebody killed the keeper, and its target with it. That says nothing of the case.
            self.keeper = None;
            return Ok(Finished::without_output(Ending::Stopped));
        };
        // A batch system that ends a job signals all its processes, the target maybe before us. So wait for our own signal.
        let was_interrupted = matches!(finished.ending, Ending::Signalled(libc::SIGINT | libc::SIGHUP));
        if was_interrupted || finished.ending.may_be_signal(libc::SIGTERM) {
            std::thread::sleep(STOP_LATENCY * 2);
        }
        if stop.is_set() {
            finished.ending = Ending::Stopped;
        }
        Ok(finished)
    }
}

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        self.owner.idle.with(|idle| idle.extend(self.keeper.take()));
    }
}

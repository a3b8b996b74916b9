//! A fork server: a program that is started once, does what is slow, and then forks for each run.
//!
//! Its standard input is a socket. It sends the number 0 once it is ready. To each job it replies with the id of
//! the forked process, and later with the wait status of that. The forked process leads a group of its own, and is
//! watched like any target.
//!
//! There are two kinds. Python's takes each job as a line of JSON. The other is the target itself with a preloaded
//! library, for which `preload` writes the jobs.

use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use serde_json::{Map, Value};

use super::os::{self, Pid, System};
use super::stream::redirect;
use super::{Launch, preload};

/// The time that it has to get ready, which counts for no run. Large libraries take long on a network drive.
const PYTHON_START_LIMIT: Duration = Duration::from_secs(300);
/// The same for a program, of which fresh starts have already ended in less time than the cutoff.
const PROGRAM_START_LIMIT: Duration = Duration::from_secs(10);
/// All runs of one server have the same addresses, on which a memory fault can depend. So a program's server is
/// replaced after this many runs of its keeper. That costs about two fresh starts.
pub(super) const RUNS_PER_LAYOUT: u64 = 250;

pub(super) fn start_limit(launch: &Launch) -> Duration {
    if launch.preload.is_some() { PROGRAM_START_LIMIT } else { PYTHON_START_LIMIT }
}

/// The keeper's side of it.
pub(super) struct Server {
    pid: Pid,
    socket: UnixStream,
    /// The server, and the processes that it has started while it got ready. They belong to no run.
    own_processes: Vec<Pid>,
    /// A reply is still to come.
    is_busy: bool,
    /// The runs of the keeper until it is replaced. None for Python's, which is too slow to start for that.
    runs_left: Option<u64>,
}

impl Server {
    /// `null` is the keeper's usual standard input.
    pub fn start(system: &mut System, launch: &Launch, null: BorrowedFd) -> io::Result<Server> {
        let (ours, theirs) = UnixStream::pair()?;
        // The folder for temporary files is that of one run.
        let env = launch.env.iter().filter(|(name, _)| name != "TMPDIR").cloned().collect();
        redirect(theirs.as_fd(), libc::STDIN_FILENO)?;
        let spawned = system.spawn(&Launch { env, ..launch.clone() });
        redirect(null, libc::STDIN_FILENO)?;
        let runs_left = launch.preload.is_some().then_some(RUNS_PER_LAYOUT);
        Ok(Server { pid: spawned?, socket: ours, own_processes: Vec::new(), is_busy: true, runs_left })
    }

    /// Counts a run of the keeper, forked or not. Returns whether the server is to end before it.
    pub fn is_due_for_replacement(&mut self) -> bool {
        let Some(runs_left) = &mut self.runs_left else { return false };
        *runs_left = runs_left.saturating_sub(1);
        *runs_left == 0
    }

    pub fn pid(&self) -> Pid {
        self.pid
    }

    /// Empty until it is ready.
    pub fn own_processes(&self) -> &[Pid] {
        &self.own_processes
    }

    pub fn note_ready(&mut self) {
        self.own_processes = os::members(self.pid).iter().map(|member| member.pid).chain([self.pid]).collect();
    }

    /// Returns the process that does the job.
    pub fn send(&mut self, launch: &Launch) -> io::Result<Pid> {
        let job = if launch.preload.is_some() { preload::job(launch)? } else { python_job(launch).into_bytes() };
        os::share_own_cpus(self.pid);
        self.socket.write_all(&job)?;
        let pid = self.read_number()?;
        self.is_busy = true;
        // The ids 0 and 1 would turn a signal for one group into one for many.
        if pid > 1 { Ok(pid) } else { Err(io::ErrorKind::InvalidData.into()) }
    }

    pub fn is_busy(&self) -> bool {
        self.is_busy
    }

    /// Readable once it is ready, the job has ended, or the server has.
    pub fn events(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }

    /// The wait status, unless the server has ended.
    pub fn receive(&mut self) -> Option<i32> {
        self.is_busy = false;
        self.read_number().ok()
    }

    fn read_number(&mut self) -> io::Result<i32> {
        let mut bytes = [0; 4];
        self.socket.read_exact(&mut bytes)?;
        Ok(i32::from_ne_bytes(bytes))
    }
}

fn python_job(launch: &Launch) -> String {
    let variables = launch.env.iter().map(|(name, value)| (name.to_string_lossy(), value.to_string_lossy()));
    let env: Map<String, Value> = variables.map(|(name, value)| (name.into(), value.into())).collect();
    let cwd = launch.cwd.as_ref().map_or(".".into(), |cwd| cwd.to_string_lossy());
    let call = launch.server_job.as_deref().unwrap_or("null");
    format!("{{\"call\": {call}, \"env\": {}, \"cwd\": {}}}\n", Value::from(env), Value::from(cwd))
}

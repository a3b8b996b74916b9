//! A fork server: a program that is started once, does what is slow, and then forks for each run.
//!
//! Its standard input is a socket. It sends the number 0 once it is ready. Each job is a line of JSON, to which it
//! replies with the id of the forked process, and later with the wait status of that. The forked process leads a group
//! of its own, and is watched like any target.

use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use serde_json::{Map, Value};

use super::Launch;
use super::os::{self, Pid, System};
use super::stream::redirect;

/// The time that it has to get ready, which counts for no run. Large libraries take long on a network drive.
pub(super) const START_LIMIT: Duration = Duration::from_secs(300);

/// The keeper's side of it.
pub(super) struct Server {
    pid: Pid,
    socket: UnixStream,
    /// The server, and the processes that it has started while it got ready. They belong to no run.
    own_processes: Vec<Pid>,
    /// A reply is still to come.
    is_busy: bool,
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
        Ok(Server { pid: spawned?, socket: ours, own_processes: Vec::new(), is_busy: true })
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
        let variables = launch.env.iter().map(|(name, value)| (name.to_string_lossy(), value.to_string_lossy()));
        let env: Map<String, Value> = variables.map(|(name, value)| (name.into(), value.into())).collect();
        let cwd = launch.cwd.as_ref().map_or(".".into(), |cwd| cwd.to_string_lossy());
        let call = launch.server_job.as_deref().unwrap_or("null");
        let line = format!("{{\"call\": {call}, \"env\": {}, \"cwd\": {}}}\n", Value::from(env), Value::from(cwd));
        os::share_own_cpus(self.pid);
        self.socket.write_all(line.as_bytes())?;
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

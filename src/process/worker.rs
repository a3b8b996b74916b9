//! Workers: processes that run a domain's own code, such as calls into a library under test.
//!
//! A resident worker is forked by the keeper and serves many runs, which saves starting a process and loading the
//! library each time. It is watched like any target, and is replaced when a job fails or leaves a child behind, and
//! after [`MAX_SERVICE`]. A *fresh* worker does a single job. It is this executable once more, taken over before
//! `main` like a keeper.

use std::ffi::OsString;
use std::io::{self, BufReader, Read, Write};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use super::os::{self, Pid};
use super::{Launch, Limits, wire};

/// In the environment of a fresh worker.
pub(crate) const MARK: &str = "KNOBHUNT_WORKER";
/// Leaks and CPU time add up in a resident worker, so it is replaced once its jobs have taken this long.
const MAX_SERVICE: Duration = Duration::from_millis(300);

/// Does the job that these words describe, and returns its exit code. It must not unwind; see `own_crash`.
pub(crate) type JobHandler = fn(&[String]) -> u8;

/// Runs one job, whose words follow the program's name and the word `worker`.
pub(super) fn work(handler: JobHandler, words: impl Iterator<Item = OsString>) -> u8 {
    let words: Vec<String> = words.skip(2).map(|word| word.to_string_lossy().into()).collect();
    #[cfg(test)]
    let handler = if words[0] == super::own_crash::tests::JOB { super::own_crash::tests::misbehave } else { handler };
    let code = handler(&words);
    let _ = io::stdout().flush();
    // SAFETY: a null stream means all of them.
    unsafe { libc::fflush(std::ptr::null_mut()) };
    code
}

/// The keeper's side of a resident worker.
pub(super) struct Worker {
    pid: Pid,
    socket: UnixStream,
    served: Duration,
    /// How many jobs it has been sent.
    jobs: u64,
}

impl Worker {
    /// Only for the keeper, which has a single thread. `control` is its socket to knobhunt.
    pub fn fork(control: BorrowedFd, handler: JobHandler) -> io::Result<Worker> {
        let (ours, theirs) = UnixStream::pair()?;
        // SAFETY: with one thread, the child may do anything.
        let pid = unsafe { libc::fork() };
        if pid < 0 {
            return Err(io::Error::last_os_error());
        }
        if pid > 0 {
            return Ok(Worker { pid, socket: ours, served: Duration::ZERO, jobs: 0 });
        }
        drop(ours);
        // SAFETY: the child never returns into the keeper's code, so the descriptor's owner does not use it again.
        unsafe { libc::close(control.as_raw_fd()) };
        os::become_worker();
        os::exit_at_once(serve(&theirs, handler).unwrap_or(0))
    }

    pub fn pid(&self) -> Pid {
        self.pid
    }

    pub fn jobs(&self) -> u64 {
        self.jobs
    }

    pub fn send(&mut self, launch: &Launch, limits: &Limits) -> io::Result<()> {
        self.jobs += 1;
        self.socket.write_all(&wire::request(launch, limits))
    }

    /// Readable once the job is done, or the worker has ended.
    pub fn events(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }

    /// The job's exit code, unless the worker has ended.
    pub fn receive(&mut self) -> Option<u8> {
        let mut code = [0];
        self.socket.read_exact(&mut code).ok()?;
        Some(code[0])
    }

    /// Counts the time of a job.
    pub fn add_time(&mut self, wall: Duration) {
        self.served += wall;
    }

    pub fn is_due_for_replacement(&self) -> bool {
        self.served >= MAX_SERVICE
    }
}

/// The life of a resident worker. Returns the code with which to exit.
fn serve(mut socket: &UnixStream, handler: JobHandler) -> io::Result<u8> {
    let mut input = BufReader::new(socket);
    loop {
        // A worker gets no other order than to run.
        wire::read_order(&mut input)?;
        let (launch, _) = wire::read_request(&mut input)?;
        if let Some(cwd) = &launch.cwd {
            std::env::set_current_dir(cwd)?;
        }
        for (name, value) in &launch.env {
            // SAFETY: we start no thread. A library that has left one running might read the environment meanwhile.
            // Then this process may crash, which is not reported unless a fresh worker crashes too.
            unsafe { std::env::set_var(name, value) };
        }
        let code = work(handler, launch.args.iter().map(OsString::from));
        // SAFETY: a null status pointer is allowed.
        let has_left_a_child = unsafe { libc::waitpid(-1, std::ptr::null_mut(), libc::WNOHANG) } >= 0;
        if has_left_a_child {
            return Ok(code);
        }
        socket.write_all(&[code])?;
    }
}

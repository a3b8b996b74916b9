//! Workers: processes that run a domain's own code, such as calls into a library under test.
//!
//! A fresh worker is this executable once more, taken over before `main` like a keeper. A *resident*
//! one is forked by the keeper and serves many runs, which saves starting a process and loading the
//! library each time. It is watched like any target, and replaced when it ends, leaves a child
//! behind, or has served its term.

use std::io::{self, BufReader, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use super::os::{self, Pid};
use super::{Launch, Limits, wire};

/// In the environment of a fresh worker.
pub(crate) const MARK: &str = "KNOBHUNT_WORKER";
/// Leaks and CPU time add up in a resident, so it is not kept for longer.
const TERM: Duration = Duration::from_millis(300);

/// Does the job that these words describe, and returns its exit code.
pub(crate) type JobHandler = fn(&[String]) -> u8;

/// Runs one job, whose words follow the program's name and the word `worker`.
pub(super) fn work(handler: JobHandler, words: impl Iterator<Item = std::ffi::OsString>) -> u8 {
    let words: Vec<String> = words.skip(2).map(|word| word.to_string_lossy().into()).collect();
    let code = std::panic::catch_unwind(|| handler(&words)).unwrap_or(101);
    let _ = io::stdout().flush();
    // SAFETY: a null stream means all of them.
    unsafe { libc::fflush(std::ptr::null_mut()) };
    code
}

pub(super) struct Resident {
    pub pid: Pid,
    socket: UnixStream,
    served: Duration,
}

impl Resident {
    /// Only for the keeper, which has a single thread.
    pub fn fork(control: BorrowedFd, handler: JobHandler) -> io::Result<Resident> {
        let (ours, theirs) = UnixStream::pair()?;
        // SAFETY: with one thread, the child may do anything. It never returns into the keeper's code.
        match unsafe { libc::fork() } {
            -1 => Err(io::Error::last_os_error()),
            0 => unsafe {
                drop(ours);
                libc::close(std::os::fd::AsRawFd::as_raw_fd(&control));
                os::become_worker();
                libc::_exit(serve(&theirs, handler).unwrap_or(0).into())
            },
            pid => Ok(Resident { pid, socket: ours, served: Duration::ZERO }),
        }
    }

    pub fn send(&mut self, launch: &Launch, limits: &Limits) -> io::Result<()> {
        os::pin_like_us(self.pid);
        self.socket.write_all(&wire::request(launch, limits)[1..])
    }

    /// Readable once the job is done, or the resident has ended.
    pub fn events(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }

    /// The job's exit code, unless the resident has ended.
    pub fn receive(&mut self) -> Option<u8> {
        let mut code = [0];
        self.socket.read_exact(&mut code).ok().map(|()| code[0])
    }

    /// Whether it may stay after a run of this length.
    pub fn stays(&mut self, wall: Duration) -> bool {
        self.served += wall;
        self.served < TERM
    }
}

/// Returns the code with which to exit.
fn serve(mut socket: &UnixStream, handler: JobHandler) -> io::Result<u8> {
    let mut input = BufReader::new(socket);
    loop {
        wire::await_message(&input, None);
        let (launch, _) = wire::read_request(&mut input)?;
        launch.cwd.iter().try_for_each(std::env::set_current_dir)?;
        // SAFETY: a library that has started threads might read the environment meanwhile; then it
        // crashes here, and the fresh worker that confirms every failure clears it.
        launch.env.iter().for_each(|(name, value)| unsafe { std::env::set_var(name, value) });
        let code = work(handler, launch.args.into_iter());
        // SAFETY: a null status pointer is allowed.
        if unsafe { libc::waitpid(-1, std::ptr::null_mut(), libc::WNOHANG) } >= 0 {
            return Ok(code);
        }
        socket.write_all(&[code])?;
    }
}

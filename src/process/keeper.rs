//! The keeper's life: it takes over before `main`, and serves runs until its socket closes.

use std::io::{self, BufReader, Read};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::path::Path;

use rustix::process::{Resource, Rlimit, setrlimit, setsid};

use super::watch::Watcher;
use super::wire;
use super::worker::{self, JobHandler};

/// In the environment of a keeper alone. Its value is the temporary folder.
pub(super) const MARK: &str = "KNOBHUNT_KEEPER";

/// Does not return in a process that was started as a keeper or as a fresh worker.
///
/// # Safety
/// It changes the environment, so the process must have no other thread. That holds before `main`.
pub(crate) unsafe fn take_over(handler: JobHandler) {
    if std::env::var_os(worker::MARK).is_some() {
        // SAFETY: before `main` there is no other thread, and the host program's exit handlers must not run.
        unsafe {
            std::env::remove_var(worker::MARK);
            libc::_exit(worker::work(handler, std::env::args_os()).into())
        }
    }
    let Some(folder) = std::env::var_os(MARK) else { return };
    // SAFETY: before `main` there is no other thread.
    unsafe { std::env::remove_var(MARK) };
    let socket = io::stdin().as_fd().try_clone_to_owned().map(UnixStream::from);
    if let Some(socket) = socket.ok().filter(|socket| socket.peer_addr().is_ok()) {
        let folder = Path::new(&folder);
        let ours = folder.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"knobhunt-"));
        if serve(socket, handler).is_err() && ours {
            let _ = std::fs::remove_dir_all(folder);
        }
    }
    // SAFETY: ends the process, which must not run the host program's exit handlers.
    unsafe { libc::_exit(0) }
}

/// An error means that knobhunt is gone.
fn serve(socket: UnixStream, handler: JobHandler) -> io::Result<()> {
    // Away from the terminal and from knobhunt's group: their signals must not end the one that clears up.
    setsid()?;
    setrlimit(Resource::Core, Rlimit { current: Some(0), maximum: Some(0) })?;
    let mut watcher = Watcher::new(handler)?;
    let mut input = BufReader::with_capacity(1 << 16, &socket);
    loop {
        let mut order = [0];
        wire::await_message(&input, None);
        input.read_exact(&mut order)?;
        match order[0] {
            wire::RUN => {
                let (launch, limits) = wire::read_request(&mut input)?;
                let cancelled = !input.buffer().is_empty();
                wire::send_reply(&mut &socket, &watcher.run(&launch, &limits, socket.as_fd(), cancelled))?;
            }
            wire::CANCEL => {}
            _ => return Ok(()),
        }
    }
}

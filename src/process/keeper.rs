//! The keeper's life: it takes over before `main`, and serves runs until its socket closes.

use std::io::{self, BufReader};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::path::Path;

use rustix::process::{Resource, Rlimit, setrlimit, setsid};

use super::watch::Watcher;
use super::worker::{self, JobHandler};
use super::{Ending, Finished, os, stack, wire};

/// In the environment of a keeper alone. Its value is the temporary folder.
pub(super) const MARK: &str = "KNOBHUNT_KEEPER";
/// How the name of the temporary folder begins. A keeper removes no other folder.
pub(super) const FOLDER_PREFIX: &str = "knobhunt-";

/// Does not return in a process that was started as a keeper, a tracer or a fresh worker.
///
/// # Safety
/// It changes the environment, so the process must have no other thread. That holds before `main`.
pub(crate) unsafe fn take_over(handler: JobHandler) {
    // First, since the program that a tracer starts may be a worker.
    if let Some(file) = std::env::var_os(stack::MARK) {
        // SAFETY: the caller promises that there is no other thread.
        unsafe { std::env::remove_var(stack::MARK) };
        stack::work(Path::new(&file));
        os::exit_at_once(0);
    }
    if std::env::var_os(worker::MARK).is_some() {
        // SAFETY: the caller promises that there is no other thread.
        unsafe { std::env::remove_var(worker::MARK) };
        os::exit_at_once(worker::work(handler, std::env::args_os()));
    }
    let Some(folder) = std::env::var_os(MARK) else { return };
    // SAFETY: the caller promises that there is no other thread.
    unsafe { std::env::remove_var(MARK) };
    if let Some(socket) = socket_on_standard_input()
        && serve(socket, handler).is_err()
    {
        remove_temporary_folder(Path::new(&folder));
    }
    os::exit_at_once(0)
}

fn socket_on_standard_input() -> Option<UnixStream> {
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned().ok()?);
    socket.peer_addr().is_ok().then_some(socket)
}

fn remove_temporary_folder(folder: &Path) {
    if folder.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(FOLDER_PREFIX.as_bytes())) {
        let _ = std::fs::remove_dir_all(folder);
    }
}

/// An error means that knobhunt is gone.
fn serve(socket: UnixStream, handler: JobHandler) -> io::Result<()> {
    // Away from the terminal and from knobhunt's group: their signals must not end the one that clears up.
    setsid()?;
    setrlimit(Resource::Core, Rlimit { current: Some(0), maximum: Some(0) })?;
    let mut watcher = Watcher::new(handler)?;
    let mut input = BufReader::with_capacity(wire::BUFFER_SIZE, &socket);
    loop {
        match wire::read_order(&mut input)? {
            wire::RUN => {
                let (launch, limits) = wire::read_request(&mut input)?;
                let is_cancelled_already = !input.buffer().is_empty();
                let finished = if is_cancelled_already {
                    Finished::without_output(Ending::Stopped)
                } else {
                    watcher.run(&launch, &limits, socket.as_fd())
                };
                wire::send_reply(&mut &socket, &finished, watcher.earlier_jobs())?;
            }
            wire::CANCEL => {}
            _ => return Ok(()),
        }
    }
}

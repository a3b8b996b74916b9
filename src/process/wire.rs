//! The messages between knobhunt and a keeper. Both are the same executable, so nothing is versioned.

use std::ffi::OsString;
use std::io::{self, BufReader, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::PathBuf;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::{Ending, Finished, Launch, Limits, Peak};
use crate::text::Words;

/// A message up to this size takes one write and one read.
pub(super) const BUFFER_SIZE: usize = 1 << 16;
/// Room for a usual request, so that it is built without growing.
const REQUEST_CAPACITY: usize = 1024;

/// A request follows.
pub(super) const RUN: u8 = b'r';
/// Ends the current run. One that comes too late for it is ignored.
pub(super) const CANCEL: u8 = b'c';
/// An orderly end, as opposed to the socket closing because knobhunt died.
pub(super) const QUIT: u8 = b'q';

fn put(out: &mut Vec<u8>, number: u64) {
    out.extend(number.to_ne_bytes());
}

fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    put(out, bytes.len() as u64);
    out.extend(bytes);
}

fn put_words(out: &mut Vec<u8>, words: &Words) {
    let (text, ends) = words.parts();
    put_bytes(out, text.as_bytes());
    put(out, ends.len() as u64);
    for &end in ends {
        put(out, end as u64);
    }
}

fn get(input: &mut impl Read) -> io::Result<u64> {
    let mut bytes = [0; 8];
    input.read_exact(&mut bytes)?;
    Ok(u64::from_ne_bytes(bytes))
}

fn get_exactly(input: &mut impl Read, length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; length as usize];
    input.read_exact(&mut bytes)?;
    Ok(bytes)
}

fn get_string(input: &mut impl Read) -> io::Result<OsString> {
    let length = get(input)?;
    get_exactly(input, length).map(OsString::from_vec)
}

fn get_words(input: &mut impl Read) -> io::Result<Words> {
    let text = get_string(input)?.into_string().map_err(|_| io::ErrorKind::InvalidData)?;
    let ends = (0..get(input)?).map(|_| Ok(get(input)? as usize)).collect::<io::Result<_>>()?;
    Ok(Words::from_parts(text, ends))
}

/// An empty path stands for none.
fn get_optional_path(input: &mut impl Read) -> io::Result<Option<PathBuf>> {
    let path = get_string(input)?;
    Ok(if path.is_empty() { None } else { Some(path.into()) })
}

fn nanos(time: Duration) -> u64 {
    time.as_nanos().try_into().unwrap_or(u64::MAX)
}

/// The order [`RUN`] with its request.
pub(super) fn request(launch: &Launch, limits: &Limits) -> Vec<u8> {
    let mut out = Vec::with_capacity(REQUEST_CAPACITY);
    out.push(RUN);
    for number in [nanos(limits.wall), nanos(limits.cpu), limits.memory, limits.tasks, limits.output] {
        put(&mut out, number);
    }
    put(&mut out, limits.is_watched_closely.into());
    for path in [Some(&launch.program), launch.cwd.as_ref(), launch.stdin.as_ref(), launch.preload.as_ref()] {
        put_bytes(&mut out, path.map_or(&[], |path| path.as_os_str().as_bytes()));
    }
    put(&mut out, launch.is_resident.into());
    put_words(&mut out, &launch.args);
    put(&mut out, launch.env.len() as u64);
    for (name, value) in &launch.env {
        put_bytes(&mut out, name.as_bytes());
        put_bytes(&mut out, value.as_bytes());
    }
    put_bytes(&mut out, launch.server_job.as_deref().unwrap_or_default().as_bytes());
    out
}

/// Waits for the byte that opens a message.
pub(super) fn read_order(input: &mut BufReader<impl Read + AsFd>) -> io::Result<u8> {
    await_message(input, None);
    let mut order = [0];
    input.read_exact(&mut order)?;
    Ok(order[0])
}

/// What follows [`RUN`].
pub(super) fn read_request(input: &mut impl Read) -> io::Result<(Launch, Limits)> {
    let limits = Limits {
        wall: Duration::from_nanos(get(input)?),
        cpu: Duration::from_nanos(get(input)?),
        memory: get(input)?,
        tasks: get(input)?,
        output: get(input)?,
        is_watched_closely: get(input)? == 1,
    };
    let mut launch = Launch {
        program: get_string(input)?.into(),
        cwd: get_optional_path(input)?,
        stdin: get_optional_path(input)?,
        preload: get_optional_path(input)?,
        is_resident: get(input)? == 1,
        args: get_words(input)?,
        ..Launch::default()
    };
    for _ in 0..get(input)? {
        let name = get_string(input)?;
        launch.env.push((name, get_string(input)?));
    }
    launch.server_job = get_string(input)?.into_string().ok().filter(|job| !job.is_empty());
    Ok((launch, limits))
}

/// `earlier_jobs` is how many jobs the process of the run had done before it.
pub(super) fn send_reply(socket: &mut impl Write, finished: &Finished, earlier_jobs: u64) -> io::Result<()> {
    let (tag, detail) = match finished.ending {
        Ending::Exited(code) => (0, code),
        Ending::Signalled(signal) => (1, signal),
        Ending::TimedOut => (2, 0),
        Ending::OutOfMemory => (3, 0),
        Ending::TooMuchOutput => (4, 0),
        Ending::TooManyTasks => (5, 0),
        Ending::Stopped => (6, 0),
        Ending::NotStarted(errno) => (7, errno),
    };
    let mut out = Vec::new();
    for number in [earlier_jobs, finished.peak.processes, finished.peak.threads] {
        put(&mut out, number);
    }
    for number in [tag, detail as u64, nanos(finished.wall), finished.stdout.len() as u64, finished.stderr.len() as u64]
    {
        put(&mut out, number);
    }
    // One write wakes the reader once; large output is not worth copying for that.
    if finished.stdout.len() + finished.stderr.len() < BUFFER_SIZE {
        return socket.write_all(&[&out[..], &finished.stdout, &finished.stderr].concat());
    }
    socket.write_all(&out)?;
    socket.write_all(&finished.stdout)?;
    socket.write_all(&finished.stderr)
}

pub(super) fn read_reply(input: &mut impl Read) -> io::Result<(Finished, u64)> {
    let earlier_jobs = get(input)?;
    let peak = Peak { processes: get(input)?, threads: get(input)? };
    let tag = get(input)?;
    let detail = get(input)? as i32;
    let ending = match (tag, detail) {
        (0, code) => Ending::Exited(code),
        (1, signal) => Ending::Signalled(signal),
        (2, _) => Ending::TimedOut,
        (3, _) => Ending::OutOfMemory,
        (4, _) => Ending::TooMuchOutput,
        (5, _) => Ending::TooManyTasks,
        (6, _) => Ending::Stopped,
        (_, errno) => Ending::NotStarted(errno),
    };
    let wall = Duration::from_nanos(get(input)?);
    let stdout_size = get(input)?;
    let stderr_size = get(input)?;
    let stdout = get_exactly(input, stdout_size)?;
    let stderr = get_exactly(input, stderr_size)?;
    Ok((Finished { ending, wall, stdout, stderr, peak }, earlier_jobs))
}

/// False if nothing has come in time. A thread that waits in `read` instead is also woken whenever the
/// peer takes a message off the socket, and the two then contend for its lock.
pub(super) fn await_message(socket: &BufReader<impl AsFd>, timeout: Option<Duration>) -> bool {
    if !socket.buffer().is_empty() {
        return true;
    }
    let timeout = timeout.and_then(|timeout| Timespec::try_from(timeout).ok());
    poll(&mut [PollFd::new(socket.get_ref(), PollFlags::IN)], timeout.as_ref()).is_ok_and(|ready| ready > 0)
}

//! The messages between knobhunt and a keeper. Both are the same executable, so nothing is versioned.

use std::ffi::OsString;
use std::io::{self, BufReader, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::PathBuf;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::{Ending, Finished, Launch, Limits};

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

fn nanos(time: Duration) -> u64 {
    time.as_nanos().try_into().unwrap_or(u64::MAX)
}

pub(super) fn request(launch: &Launch, limits: &Limits) -> Vec<u8> {
    let mut out = Vec::with_capacity(1024);
    out.push(RUN);
    for number in [nanos(limits.wall), nanos(limits.cpu), limits.memory, limits.tasks, limits.output] {
        put(&mut out, number);
    }
    for path in [Some(&launch.program), launch.cwd.as_ref(), launch.stdin.as_ref()] {
        put_bytes(&mut out, path.map_or(&[], |path| path.as_os_str().as_bytes()));
    }
    put(&mut out, launch.is_resident.into());
    put(&mut out, launch.args.len() as u64);
    launch.args.iter().for_each(|arg| put_bytes(&mut out, arg.as_bytes()));
    put(&mut out, launch.env.len() as u64);
    launch.env.iter().flat_map(|(name, value)| [name, value]).for_each(|text| put_bytes(&mut out, text.as_bytes()));
    out
}

/// What follows [`RUN`].
pub(super) fn read_request(input: &mut impl Read) -> io::Result<(Launch, Limits)> {
    let limits = Limits {
        wall: Duration::from_nanos(get(input)?),
        cpu: Duration::from_nanos(get(input)?),
        memory: get(input)?,
        tasks: get(input)?,
        output: get(input)?,
    };
    let optional = |path: OsString| (!path.is_empty()).then(|| PathBuf::from(path));
    let launch = Launch {
        program: get_string(input)?.into(),
        cwd: optional(get_string(input)?),
        stdin: optional(get_string(input)?),
        is_resident: get(input)? == 1,
        args: (0..get(input)?).map(|_| get_string(input)).collect::<io::Result<_>>()?,
        env: (0..get(input)?).map(|_| Ok((get_string(input)?, get_string(input)?))).collect::<io::Result<_>>()?,
    };
    Ok((launch, limits))
}

pub(super) fn send_reply(socket: &mut impl Write, finished: &Finished) -> io::Result<()> {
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
    for number in [tag, detail as u64, nanos(finished.wall), finished.stdout.len() as u64, finished.stderr.len() as u64]
    {
        put(&mut out, number);
    }
    // One write wakes the reader once; large output is not worth copying for that.
    if finished.stdout.len() + finished.stderr.len() < 1 << 16 {
        return socket.write_all(&[&out[..], &finished.stdout, &finished.stderr].concat());
    }
    [&out, &finished.stdout, &finished.stderr].iter().try_for_each(|part| socket.write_all(part))
}

pub(super) fn read_reply(input: &mut impl Read) -> io::Result<Finished> {
    let ending = match (get(input)?, get(input)? as i32) {
        (0, code) => Ending::Exited(code),
        (1, signal) => Ending::Signalled(signal),
        (2, _) => Ending::TimedOut,
        (3, _) => Ending::OutOfMemory,
        (4, _) => Ending::TooMuchOutput,
        (5, _) => Ending::TooManyTasks,
        (6, _) => Ending::Stopped,
        (_, errno) => Ending::NotStarted(errno),
    };
    let (wall, stdout, stderr) = (Duration::from_nanos(get(input)?), get(input)?, get(input)?);
    Ok(Finished { ending, wall, stdout: get_exactly(input, stdout)?, stderr: get_exactly(input, stderr)? })
}

/// False if nothing has come in time. A thread that waits in `read` instead is also woken whenever the
/// peer takes a message off the socket, and the two then contend for its lock.
pub(super) fn await_message(socket: &BufReader<impl AsFd>, timeout: Option<Duration>) -> bool {
    let timeout = timeout.and_then(|timeout| Timespec::try_from(timeout).ok());
    !socket.buffer().is_empty()
        || poll(&mut [PollFd::new(socket.get_ref(), PollFlags::IN)], timeout.as_ref()).is_ok_and(|ready| ready > 0)
}

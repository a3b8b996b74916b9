//! One run inside the keeper: start, wait on events, measure now and then, kill, sweep.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{OFlags, fcntl_setfl};

use super::os::{self, Pid, System};
use super::worker::{JobHandler, Resident};
use super::{Ending, Finished, Launch, Limits};

/// The shortest time between two measurements of the tree. Runs that end sooner cost none.
const TICK: Duration = Duration::from_millis(10);
/// What is kept of each stream when a limit ended the run.
const KEPT_TAIL: usize = 1 << 14;

/// A pipe that serves all runs. We hold its writing end too, as our own standard output or error,
/// so the end of a run is never inferred from end-of-file.
struct Stream {
    reader: OwnedFd,
    writer: OwnedFd,
    bytes: Vec<u8>,
}

impl Stream {
    fn replacing(descriptor: i32) -> io::Result<Stream> {
        let (reader, writer) = io::pipe()?;
        fcntl_setfl(&reader, OFlags::NONBLOCK)?;
        redirect(writer.as_fd(), descriptor)?;
        Ok(Stream { reader: reader.into(), writer: writer.into(), bytes: Vec::new() })
    }

    /// False when there was nothing to read.
    fn read_some(&mut self) -> bool {
        self.bytes.reserve(1 << 16);
        rustix::io::read(&self.reader, rustix::buffer::spare_capacity(&mut self.bytes)).is_ok_and(|count| count > 0)
    }

    fn keep_tail(&mut self) {
        self.bytes.drain(..self.bytes.len().saturating_sub(KEPT_TAIL));
    }
}

fn redirect(from: BorrowedFd, descriptor: i32) -> io::Result<()> {
    // SAFETY: only ever replaces one of the three standard descriptors, which no Rust value owns.
    if unsafe { libc::dup2(from.as_raw_fd(), descriptor) } < 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

pub(super) struct Watcher {
    system: System,
    streams: [Stream; 2],
    null: File,
    /// While it waits for a job, or does one.
    resident: Option<Resident>,
    handler: JobHandler,
}

/// The processes of one run.
struct Tree {
    leader: Pid,
    /// How the leader ended, once it has.
    ending: Option<Ending>,
    /// CPU time of the processes that we have reaped.
    reaped_cpu: Duration,
}

impl Tree {
    /// Collects the children that have ended. False when we have no child left.
    fn reap(&mut self) -> bool {
        loop {
            let mut status = 0;
            // SAFETY: all-zero bytes are a valid rusage, and both pointers outlive the call.
            let (pid, usage) = unsafe {
                let mut usage: libc::rusage = std::mem::zeroed();
                (libc::wait4(-1, &mut status, libc::WNOHANG, &mut usage), usage)
            };
            if pid <= 0 {
                return pid == 0;
            }
            for time in [usage.ru_utime, usage.ru_stime] {
                self.reaped_cpu += Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
            }
            if pid == self.leader {
                let signalled = libc::WIFSIGNALED(status);
                self.ending = Some(if signalled {
                    Ending::Signalled(libc::WTERMSIG(status))
                } else {
                    Ending::Exited(libc::WEXITSTATUS(status))
                });
            }
        }
    }

    /// Each process gets the signal once.
    fn signal(&self, signal: i32) {
        // SAFETY: `kill` and `getpgid` take plain numbers. The group's id stays ours while any member lives.
        unsafe {
            libc::kill(-self.leader, signal);
            for member in os::members(self.leader).iter().filter(|member| libc::getpgid(member.pid) != self.leader) {
                libc::kill(member.pid, signal);
            }
        }
    }

    fn exceeded(&self, limits: &Limits) -> Option<Ending> {
        let members = os::members(self.leader);
        let resident = |size: fn(&os::Member) -> u64| members.iter().map(size).sum::<u64>() > limits.memory;
        if members.iter().map(|member| member.threads).sum::<u64>() > limits.tasks {
            Some(Ending::TooManyTasks)
        } else if resident(|member| member.resident) && (members.len() == 1 || resident(os::own_share)) {
            Some(Ending::OutOfMemory)
        } else {
            (self.reaped_cpu + members.iter().map(|member| member.cpu).sum::<Duration>() > limits.cpu)
                .then_some(Ending::TimedOut)
        }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.dismiss();
    }
}

impl Watcher {
    pub fn new(handler: JobHandler) -> io::Result<Watcher> {
        let null = File::open("/dev/null")?;
        redirect(null.as_fd(), 0)?;
        Ok(Watcher {
            system: System::prepare()?,
            streams: [Stream::replacing(1)?, Stream::replacing(2)?],
            null,
            resident: None,
            handler,
        })
    }

    /// Anything to read on `control`, its closing included, stops the run.
    pub fn run(&mut self, launch: &Launch, limits: &Limits, control: BorrowedFd, cancelled: bool) -> Finished {
        if cancelled {
            return Finished::without_output(Ending::Stopped);
        }
        let started = Instant::now();
        let mut tree = match self.start(launch, limits, control) {
            Ok(leader) => Tree { leader, ending: None, reaped_cpu: Duration::ZERO },
            Err(error) => {
                return Finished::without_output(Ending::NotStarted(error.raw_os_error().unwrap_or(libc::EINVAL)));
            }
        };
        let (mut next_measure, mut alive) = (TICK, true);
        let limit = loop {
            let (child_ended, interrupted, job_done) =
                self.wait(next_measure.min(limits.wall).saturating_sub(started.elapsed()), Some(control));
            if child_ended {
                alive = tree.reap();
            }
            match self.resident.as_mut().filter(|_| job_done).map(Resident::receive) {
                Some(Some(code)) => tree.ending = Some(Ending::Exited(code.into())),
                // It is ending, and its status will tell how.
                Some(None) => self.resident = None,
                None => {}
            }
            let elapsed = started.elapsed();
            if tree.ending.is_some() {
                break None;
            } else if interrupted {
                break Some(Ending::Stopped);
            } else if self.streams.iter().map(|stream| stream.bytes.len() as u64).sum::<u64>() > limits.output {
                break Some(Ending::TooMuchOutput);
            } else if elapsed >= limits.wall {
                break Some(Ending::TimedOut);
            } else if elapsed >= next_measure {
                if let Some(ending) = tree.exceeded(limits) {
                    break Some(ending);
                }
                next_measure = started.elapsed() + (elapsed / 20).clamp(TICK, TICK * 5);
            }
        };
        self.resident.take_if(|resident| {
            limit.is_some() || !alive || tree.ending != Some(Ending::Exited(0)) || !resident.stays(started.elapsed())
        });
        // A tree that grows must not be given time to grow more.
        if let Some(Ending::TimedOut | Ending::Stopped | Ending::TooMuchOutput) = limit {
            self.terminate(&mut tree, (limits.wall / 4).clamp(TICK * 2, TICK * 50));
        }
        if self.resident.is_none() && (alive || !os::ADOPTS_ORPHANS) {
            self.sweep(&mut tree);
        }
        let [stdout, stderr] = self.streams.each_mut().map(|stream| {
            while stream.bytes.len() as u64 <= limits.output.saturating_add(1 << 21) && stream.read_some() {}
            if limit.is_some() {
                stream.keep_tail();
            }
            std::mem::take(&mut stream.bytes)
        });
        let ending = match limit.or(tree.ending).expect("the loop ends with one of the two") {
            Ending::Signalled(libc::SIGKILL) | Ending::Exited(137) if self.system.ran_out_of_memory() => {
                Ending::OutOfMemory
            }
            ending => ending,
        };
        Finished { ending, stdout, stderr, wall: started.elapsed() }
    }

    /// Ends the resident worker, if there is one.
    fn dismiss(&mut self) {
        if let Some(resident) = self.resident.take() {
            self.sweep(&mut Tree { leader: resident.pid, ending: None, reaped_cpu: Duration::ZERO });
        }
    }

    fn start(&mut self, launch: &Launch, limits: &Limits, control: BorrowedFd) -> io::Result<Pid> {
        if let Some(pid) = self
            .resident
            .as_mut()
            .filter(|_| launch.is_resident)
            .and_then(|resident| resident.send(launch, limits).ok().map(|()| resident.pid))
        {
            return Ok(pid);
        }
        self.dismiss();
        if launch.is_resident {
            let resident = self.resident.insert(Resident::fork(control, self.handler)?);
            return resident.send(launch, limits).map(|()| resident.pid);
        }
        for stream in &self.streams {
            // The last target may have made it non-blocking.
            fcntl_setfl(&stream.writer, OFlags::empty())?;
        }
        let Some(path) = &launch.stdin else { return self.system.spawn(launch) };
        redirect(File::open(path)?.as_fd(), 0)?;
        let spawned = self.system.spawn(launch);
        let _ = redirect(self.null.as_fd(), 0);
        spawned
    }

    /// Takes in output. Says whether a child ended, and whether `control` or the resident has something to read.
    fn wait(&mut self, timeout: Duration, control: Option<BorrowedFd>) -> (bool, bool, bool) {
        let events = self.system.child_events();
        let watched = [
            self.streams[0].reader.as_fd(),
            self.streams[1].reader.as_fd(),
            events,
            control.unwrap_or(events),
            self.resident.as_ref().map_or(events, Resident::events),
        ];
        let mut polled = watched.map(|descriptor| PollFd::from_borrowed_fd(descriptor, PollFlags::IN));
        let _ = poll(&mut polled, Timespec::try_from(timeout).ok().as_ref());
        let ready = polled.map(|entry| !entry.revents().is_empty());
        if ready[2] {
            let _ = rustix::io::read(events, &mut [0; 1024]);
        }
        for (stream, _) in self.streams.iter_mut().zip(ready).filter(|&(_, ready)| ready) {
            stream.read_some();
        }
        (ready[2], ready[3] && control.is_some(), ready[4] && self.resident.is_some())
    }

    fn terminate(&mut self, tree: &mut Tree, grace: Duration) {
        tree.signal(libc::SIGTERM);
        let started = Instant::now();
        while tree.reap() && started.elapsed() < grace {
            self.wait(grace.saturating_sub(started.elapsed()), None);
            self.streams.iter_mut().for_each(Stream::keep_tail);
        }
    }

    /// Kills until no child is left. A process that escapes one round by forking falls to us when
    /// its parent dies, and meets the next.
    fn sweep(&mut self, tree: &mut Tree) {
        loop {
            tree.signal(libc::SIGKILL);
            if !tree.reap() {
                return;
            }
            self.wait(TICK, None);
        }
    }
}

//! One run inside the keeper: start it, wait for its end or for a limit, and kill what is left of it.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::os::{self, Pid, System};
use super::server::{self, Server};
use super::stream::{Stream, redirect};
use super::tree::Tree;
use super::worker::{JobHandler, Worker};
use super::{Ending, Finished, Launch, Limits, preload};

/// The tree is measured at intervals of a twentieth of the run's time so far, within the two bounds below. So a run
/// that ends within 10 ms is never measured.
const INTERVAL_DIVISOR: u32 = 20;
const MIN_INTERVAL: Duration = Duration::from_millis(10);
const MAX_INTERVAL: Duration = Duration::from_millis(50);
/// The lower bound for a run that is watched closely.
const CLOSE_INTERVAL: Duration = Duration::from_millis(2);

/// Between SIGTERM and SIGKILL a target gets a quarter of its time limit, within the two bounds below.
const GRACE_DIVISOR: u32 = 4;
const MIN_GRACE: Duration = Duration::from_millis(20);
const MAX_GRACE: Duration = Duration::from_millis(500);

/// After a run, each pipe is read up to this far past the limit on output. That is more than a pipe holds, so nothing
/// is left for the next run, and a writer that has escaped us cannot keep us reading.
const OUTPUT_SLACK: u64 = 2 << 20;

/// How long the pipes are left alone after a small piece from a target that writes many.
const READING_PAUSE: Duration = Duration::from_millis(2);

pub(super) struct Watcher {
    system: System,
    /// Standard output and standard error.
    streams: [Stream; 2],
    null: File,
    /// While it waits for a job, or does one.
    worker: Option<Worker>,
    server: Option<Server>,
    has_had_server: bool,
    handler: JobHandler,
    /// How many jobs the process of the last run had done before it.
    earlier_jobs: u64,
}

/// What has happened during a wait, besides output.
struct Events {
    child_ended: bool,
    /// knobhunt has sent something, or is gone.
    cancelled: bool,
    /// The worker has finished its job, or is ending.
    worker_replied: bool,
    /// The same for the fork server.
    server_replied: bool,
}

/// Why the watch over a run ended.
#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    /// The target ended by itself.
    Ended(Ending),
    /// It has reached a limit or was cancelled, and may still be running.
    CutShort(Ending),
}

impl Watcher {
    pub fn new(handler: JobHandler) -> io::Result<Watcher> {
        let null = File::open("/dev/null")?;
        redirect(null.as_fd(), libc::STDIN_FILENO)?;
        Ok(Watcher {
            system: System::prepare()?,
            streams: [Stream::replacing(libc::STDOUT_FILENO)?, Stream::replacing(libc::STDERR_FILENO)?],
            null,
            worker: None,
            server: None,
            has_had_server: false,
            handler,
            earlier_jobs: 0,
        })
    }

    pub fn earlier_jobs(&self) -> u64 {
        self.earlier_jobs
    }

    /// Anything to read on `control`, its closing included, stops the run.
    pub fn run(&mut self, launch: &Launch, limits: &Limits, control: BorrowedFd) -> Finished {
        if let Some(failed) = self.provide_server(launch, limits, control) {
            return failed;
        }
        let started = Instant::now();
        let mut tree = match self.start(launch, limits, control) {
            Ok(leader) => Tree::new(leader),
            Err(error) if is_preloaded(launch) => {
                self.end_server();
                return preload::no_server(&format!("the fork server takes no run: {error}"));
            }
            Err(error) => return not_started(&error),
        };
        tree.spare(self.server.as_ref().map_or(&[], Server::own_processes));
        let outcome = self.watch(&mut tree, limits, control, started);
        let finished = self.finish(tree, outcome, limits, started);
        if is_preloaded(launch) && self.server.is_none() {
            return preload::no_server("the fork server has ended during a run");
        }
        finished
    }

    /// Sees to it that a server is ready, if the run needs one. Returns what becomes of the run if none gets ready.
    fn provide_server(&mut self, launch: &Launch, limits: &Limits, control: BorrowedFd) -> Option<Finished> {
        if self.server.as_mut().is_some_and(Server::is_due_for_replacement) {
            self.end_server();
        }
        if !needs_server(launch) || self.server.is_some() {
            return None;
        }
        let Some(library) = &launch.preload else { return self.start_server(launch, limits, control) };
        let server_launch = preload::server_launch(launch, library, !self.has_had_server);
        self.has_had_server = true;
        self.start_server(&server_launch, limits, control).map(preload::without_server)
    }

    /// Returns how it has ended, if it did not get ready.
    fn start_server(&mut self, launch: &Launch, limits: &Limits, control: BorrowedFd) -> Option<Finished> {
        let started = Instant::now();
        let mut tree = match Server::start(&mut self.system, launch, self.null.as_fd()) {
            Ok(server) => Tree::new(self.server.insert(server).pid()),
            Err(error) => return Some(not_started(&error)),
        };
        let time = server::start_limit(launch);
        let limits = Limits { wall: time, cpu: time, ..*limits };
        let outcome = self.watch(&mut tree, &limits, control, started);
        let Some(server) = self.server.as_mut().filter(|server| !server.is_busy()) else {
            self.server = None;
            return Some(self.finish(tree, outcome, &limits, started));
        };
        server.note_ready();
        // What it has printed so far is no part of the first run.
        for stream in &mut self.streams {
            stream.read_rest(limits.output.saturating_add(OUTPUT_SLACK));
            stream.take();
        }
        None
    }

    fn finish(&mut self, mut tree: Tree, outcome: Outcome, limits: &Limits, started: Instant) -> Finished {
        self.clear_up(&mut tree, outcome, limits, started);
        for stream in &mut self.streams {
            stream.read_rest(limits.output.saturating_add(OUTPUT_SLACK));
            if let Outcome::CutShort(_) = outcome {
                stream.keep_tail();
            }
        }
        let (Outcome::Ended(mut ending) | Outcome::CutShort(mut ending)) = outcome;
        if ending.may_be_signal(libc::SIGKILL) && self.system.ran_out_of_memory() {
            ending = Ending::OutOfMemory;
        }
        let [stdout, stderr] = &mut self.streams;
        Finished { ending, stdout: stdout.take(), stderr: stderr.take(), wall: started.elapsed(), peak: tree.peak() }
    }

    /// Returns the process that does the run.
    fn start(&mut self, launch: &Launch, limits: &Limits, control: BorrowedFd) -> io::Result<Pid> {
        self.earlier_jobs = 0;
        if launch.is_resident {
            return self.start_job(launch, limits, control);
        }
        self.end_worker();
        for stream in &self.streams {
            stream.reset_writer()?;
        }
        if needs_server(launch)
            && let Some(server) = &mut self.server
        {
            if is_preloaded(launch) {
                return server.send(launch);
            }
            // A server that takes no job is ending. Then it stands in for the run, and its status will tell how.
            let own = server.pid();
            let forked = server.send(launch);
            if forked.is_err() {
                self.server = None;
            }
            return Ok(forked.unwrap_or(own));
        }
        let Some(path) = &launch.stdin else { return self.system.spawn(launch) };
        redirect(File::open(path)?.as_fd(), libc::STDIN_FILENO)?;
        let spawned = self.system.spawn(launch);
        let _ = redirect(self.null.as_fd(), libc::STDIN_FILENO);
        spawned
    }

    /// Gives the job to the worker, or to a new one if there is none that takes it.
    fn start_job(&mut self, launch: &Launch, limits: &Limits, control: BorrowedFd) -> io::Result<Pid> {
        if let Some(worker) = &mut self.worker
            && worker.send(launch, limits).is_ok()
        {
            self.earlier_jobs = worker.jobs() - 1;
            return Ok(worker.pid());
        }
        self.end_worker();
        let worker = self.worker.insert(Worker::fork(control, self.handler)?);
        worker.send(launch, limits)?;
        Ok(worker.pid())
    }

    /// Takes in output until the run ends, is cancelled, or reaches a limit.
    fn watch(&mut self, tree: &mut Tree, limits: &Limits, control: BorrowedFd, started: Instant) -> Outcome {
        let least_interval = if limits.is_watched_closely { CLOSE_INTERVAL } else { MIN_INTERVAL };
        let mut next_measurement = least_interval;
        loop {
            let timeout = next_measurement.min(limits.wall).saturating_sub(started.elapsed());
            let events = self.wait(timeout, Some(control));
            if events.child_ended {
                if limits.is_watched_closely {
                    tree.look_for_past_threads();
                }
                tree.reap();
            }
            if events.worker_replied {
                self.receive_reply(tree);
            }
            if events.server_replied {
                self.receive_status(tree);
            }
            if let Some(ending) = tree.ending() {
                return Outcome::Ended(ending);
            }
            if events.cancelled {
                return Outcome::CutShort(Ending::Stopped);
            }
            if self.streams.iter().map(Stream::size).sum::<u64>() > limits.output {
                return Outcome::CutShort(Ending::TooMuchOutput);
            }
            let elapsed = started.elapsed();
            if elapsed >= limits.wall {
                return Outcome::CutShort(Ending::TimedOut);
            }
            if elapsed >= next_measurement {
                if let Some(ending) = tree.exceeded(limits) {
                    return Outcome::CutShort(ending);
                }
                next_measurement = started.elapsed() + (elapsed / INTERVAL_DIVISOR).clamp(least_interval, MAX_INTERVAL);
            }
        }
    }

    fn receive_reply(&mut self, tree: &mut Tree) {
        let Some(worker) = &mut self.worker else { return };
        match worker.receive() {
            Some(code) => tree.end_job(code),
            // It is ending, and its status will tell how.
            None => self.worker = None,
        }
    }

    fn receive_status(&mut self, tree: &mut Tree) {
        match self.server.as_mut().and_then(Server::receive) {
            Some(status) => tree.end_forked(status),
            None => {
                self.server = None;
                tree.lose_server();
            }
        }
    }

    /// Ends every process of the run, except a worker that may serve the next one.
    fn clear_up(&mut self, tree: &mut Tree, outcome: Outcome, limits: &Limits, started: Instant) {
        if let Some(worker) = &mut self.worker {
            worker.add_time(started.elapsed());
            if outcome == Outcome::Ended(Ending::Exited(0)) && tree.is_alive() && !worker.is_due_for_replacement() {
                return;
            }
        }
        self.worker = None;
        let must_kill = tree.is_alive() || !os::ADOPTS_ORPHANS;
        // A tree with too much memory or too many tasks gets no time in which to grow further.
        if let Outcome::CutShort(Ending::TimedOut | Ending::Stopped | Ending::TooMuchOutput) = outcome {
            self.terminate(tree, (limits.wall / GRACE_DIVISOR).clamp(MIN_GRACE, MAX_GRACE));
        }
        if must_kill {
            self.kill(tree);
        }
        if self.server.as_ref().is_some_and(Server::is_busy) {
            self.receive_status(tree);
        }
    }

    fn end_worker(&mut self) {
        if let Some(worker) = self.worker.take() {
            self.kill(&mut Tree::new(worker.pid()));
        }
    }

    fn end_server(&mut self) {
        if let Some(server) = self.server.take() {
            self.kill(&mut Tree::new(server.pid()));
        }
    }

    /// Waits for the first event, and takes in any output.
    fn wait(&mut self, timeout: Duration, control: Option<BorrowedFd>) -> Events {
        let children = self.system.child_events();
        let busy_server = self.server.as_ref().filter(|server| server.is_busy());
        let pauses = self.streams.iter().any(Stream::is_trickling);
        let timeout = if pauses { timeout.min(READING_PAUSE) } else { timeout };
        // The children's descriptor fills the places of those that are missing.
        let watched = [
            if pauses { children } else { self.streams[0].events() },
            if pauses { children } else { self.streams[1].events() },
            children,
            control.unwrap_or(children),
            self.worker.as_ref().map_or(children, Worker::events),
            busy_server.map_or(children, Server::events),
        ];
        let mut polled = watched.map(|descriptor| PollFd::from_borrowed_fd(descriptor, PollFlags::IN));
        let _ = poll(&mut polled, Timespec::try_from(timeout).ok().as_ref());
        let [has_stdout, has_stderr, child_ended, control_is_ready, worker_is_ready, server_is_ready] =
            polled.map(|entry| !entry.revents().is_empty());
        if child_ended {
            // The notices are thrown away. Reaping tells which children have ended.
            let _ = rustix::io::read(children, &mut [0; 1024]);
        }
        for (stream, has_output) in self.streams.iter_mut().zip([has_stdout, has_stderr]) {
            if has_output || pauses {
                stream.read_some();
            }
        }
        Events {
            child_ended,
            cancelled: control_is_ready && control.is_some(),
            worker_replied: worker_is_ready && self.worker.is_some(),
            server_replied: server_is_ready && busy_server.is_some(),
        }
    }

    /// Sends SIGTERM, and waits until all processes have ended or the grace is over.
    fn terminate(&mut self, tree: &mut Tree, grace: Duration) {
        tree.signal(libc::SIGTERM);
        let started = Instant::now();
        loop {
            tree.reap();
            if !tree.is_alive() || started.elapsed() >= grace {
                return;
            }
            self.wait(grace.saturating_sub(started.elapsed()), None);
            for stream in &mut self.streams {
                stream.keep_tail();
            }
        }
    }

    /// Kills until no child is left. A process that escapes one round by forking becomes our child when its parent
    /// dies, and is killed in the next.
    fn kill(&mut self, tree: &mut Tree) {
        loop {
            tree.signal(libc::SIGKILL);
            tree.reap();
            if !tree.is_alive() {
                return;
            }
            self.wait(MIN_INTERVAL, None);
        }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.end_worker();
        self.end_server();
    }
}

fn needs_server(launch: &Launch) -> bool {
    launch.server_job.is_some() || is_preloaded(launch)
}

fn is_preloaded(launch: &Launch) -> bool {
    launch.preload.is_some() && preload::fits(launch)
}

fn not_started(error: &io::Error) -> Finished {
    Finished::without_output(Ending::NotStarted(error.raw_os_error().unwrap_or(libc::EINVAL)))
}

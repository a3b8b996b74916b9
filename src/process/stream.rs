//! The keeper's pipes for a target's standard output and standard error.

use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};

use rustix::fs::{OFlags, fcntl_setfl};

/// The size of a pipe's buffer, so that one read empties it.
const READ_SIZE: usize = 1 << 16;
/// A target trickles once it has written this many pieces in a row, each smaller than that. Waking up for each line of
/// a solver's statistics would cost more than all else in a run. Pieces this small cannot fill a pipe in a short pause.
const TRICKLE_PIECES: u32 = 8;
const SMALL_PIECE: usize = READ_SIZE / 4;
/// What is kept of a stream when a limit has ended the run.
const KEPT_TAIL: usize = 1 << 14;

/// A pipe that serves all runs. The keeper holds its writing end too, as its own standard output or error, so the end
/// of a run is never inferred from end-of-file.
pub(super) struct Stream {
    reader: OwnedFd,
    writer: OwnedFd,
    /// What the current run has written.
    bytes: Vec<u8>,
    /// How many reads in a row have got a small piece.
    small_pieces: u32,
}

impl Stream {
    /// Makes a pipe, and puts it in the place of one of our standard descriptors.
    pub fn replacing(descriptor: i32) -> io::Result<Stream> {
        let (reader, writer) = io::pipe()?;
        fcntl_setfl(&reader, OFlags::NONBLOCK)?;
        redirect(writer.as_fd(), descriptor)?;
        Ok(Stream { reader: reader.into(), writer: writer.into(), bytes: Vec::new(), small_pieces: 0 })
    }

    /// Makes writes block again, in case the last target has changed that.
    pub fn reset_writer(&self) -> io::Result<()> {
        Ok(fcntl_setfl(&self.writer, OFlags::empty())?)
    }

    /// Readable when there is output.
    pub fn events(&self) -> BorrowedFd<'_> {
        self.reader.as_fd()
    }

    pub fn size(&self) -> u64 {
        self.bytes.len() as u64
    }

    /// False when there was nothing to read.
    pub fn read_some(&mut self) -> bool {
        self.bytes.reserve(READ_SIZE);
        let count = rustix::io::read(&self.reader, rustix::buffer::spare_capacity(&mut self.bytes)).unwrap_or(0);
        self.small_pieces = if (1..SMALL_PIECE).contains(&count) { self.small_pieces + 1 } else { 0 };
        count > 0
    }

    pub fn is_trickling(&self) -> bool {
        self.small_pieces >= TRICKLE_PIECES
    }

    /// Reads until the pipe is empty, or more than `most` bytes are held.
    pub fn read_rest(&mut self, most: u64) {
        while self.size() <= most {
            if !self.read_some() {
                return;
            }
        }
    }

    pub fn keep_tail(&mut self) {
        self.bytes.drain(..self.bytes.len().saturating_sub(KEPT_TAIL));
    }

    pub fn take(&mut self) -> Vec<u8> {
        self.small_pieces = 0;
        std::mem::take(&mut self.bytes)
    }
}

/// Makes the standard descriptor with this number a copy of `from`.
pub(super) fn redirect(from: BorrowedFd, descriptor: i32) -> io::Result<()> {
    debug_assert!((libc::STDIN_FILENO..=libc::STDERR_FILENO).contains(&descriptor));
    // SAFETY: it replaces one of the three standard descriptors, which no Rust value owns.
    let result = unsafe { libc::dup2(from.as_raw_fd(), descriptor) };
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

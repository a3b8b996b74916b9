//! Reads from a program's file which machine it is for, and which loader starts it.

use std::fs::File;
use std::os::unix::fs::FileExt;

/// How a 64-bit, little-endian ELF file begins.
const MAGIC: &[u8] = b"\x7fELF\x02\x01";

/// The places of fields in the file's header, as elf(5) has them.
const MACHINE: usize = 18;
const SEGMENT_TABLE: usize = 32;
const SEGMENT_COUNT: usize = 56;
/// The same for an entry of the table of segments.
const SEGMENT_ENTRY_BYTES: usize = 56;
const SEGMENT_START: usize = 8;
const SEGMENT_SIZE: usize = 32;
/// The type of the segment that holds the loader's path.
const INTERPRETER: u32 = 3;
const MAX_PATH_BYTES: u64 = 4096;

pub(super) struct Program {
    machine: u16,
    segment_table: u64,
    segments: u16,
}

fn field<const SIZE: usize>(bytes: &[u8], place: usize) -> Option<[u8; SIZE]> {
    bytes.get(place..place + SIZE)?.try_into().ok()
}

impl Program {
    /// None unless these are the first bytes of a 64-bit, little-endian ELF file.
    pub fn read(head: &[u8]) -> Option<Program> {
        if !head.starts_with(MAGIC) {
            return None;
        }
        Some(Program {
            machine: u16::from_le_bytes(field(head, MACHINE)?),
            segment_table: u64::from_le_bytes(field(head, SEGMENT_TABLE)?),
            segments: u16::from_le_bytes(field(head, SEGMENT_COUNT)?),
        })
    }

    pub fn machine(&self) -> u16 {
        self.machine
    }

    /// None for a program that is linked statically.
    pub fn loader(&self, file: &File) -> Option<String> {
        let mut table = vec![0; usize::from(self.segments) * SEGMENT_ENTRY_BYTES];
        file.read_exact_at(&mut table, self.segment_table).ok()?;
        let entry = table.chunks(SEGMENT_ENTRY_BYTES).find(|entry| entry.starts_with(&INTERPRETER.to_le_bytes()))?;
        let size = u64::from_le_bytes(field(entry, SEGMENT_SIZE)?).min(MAX_PATH_BYTES);
        let mut path = vec![0; size as usize];
        file.read_exact_at(&mut path, u64::from_le_bytes(field(entry, SEGMENT_START)?)).ok()?;
        Some(String::from_utf8_lossy(&path).trim_end_matches('\0').into())
    }
}

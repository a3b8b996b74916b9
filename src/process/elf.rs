//! Reads from a program's file which machine it is for, and which loader starts it.

use object::elf::FileHeader64;
use object::read::elf::{FileHeader, ProgramHeader};
use object::{LittleEndian, ReadRef};

pub(super) struct Program {
    pub machine: u16,
    /// None for a program that is linked statically.
    pub loader: Option<String>,
}

impl Program {
    /// None unless it is a 64-bit, little-endian ELF file.
    pub fn read<'a>(file: impl ReadRef<'a>) -> Option<Program> {
        let header = FileHeader64::<LittleEndian>::parse(file).ok()?;
        let endian = header.endian().ok()?;
        let segments = header.program_headers(endian, file).ok()?;
        let loader = segments.iter().find_map(|segment| segment.interpreter(endian, file).ok()?);
        Some(Program {
            machine: header.e_machine(endian),
            loader: loader.map(|path| String::from_utf8_lossy(path).into()),
        })
    }
}

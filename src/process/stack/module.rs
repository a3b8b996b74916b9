//! An executable or library in a process: where it lies, its unwinding tables and its symbols.

use std::fs::File;
use std::ops::Range;

use cpp_demangle::DemangleOptions;
use framehop::{ExplicitModuleSectionInfo, FrameAddress};
use gimli::{BaseAddresses, EhFrame, EhFrameHdr, NativeEndian, UnwindSection};
use object::read::elf::ElfFile64;
use object::{Endianness, Object, ObjectSection, ObjectSegment, ObjectSymbol, ReadCache, SymbolKind};

use crate::process::os::Pid;
use crate::process::stack::Frame;

type Elf<'a> = ElfFile64<'a, Endianness, &'a ReadCache<File>>;

/// A stretch of a file that a process can execute.
pub struct Mapping {
    pub range: Range<u64>,
    offset_in_file: u64,
    pub path: String,
}

impl Mapping {
    /// From a line of /proc/PID/maps: `55d0-55e0 r-xp 2000 fe:00 1234   /usr/bin/solver`.
    fn parse(line: &str) -> Option<Mapping> {
        let [range, permissions, offset, _device, _inode, path] = line.splitn(6, ' ').collect::<Vec<_>>()[..] else {
            return None;
        };
        let number = |text| u64::from_str_radix(text, 16).ok();
        let (start, end) = range.split_once('-')?;
        let path = path.trim_start();
        if !permissions.contains('x') || !path.starts_with('/') {
            return None;
        }
        Some(Mapping { range: number(start)?..number(end)?, offset_in_file: number(offset)?, path: path.into() })
    }
}

pub fn mappings(process: Pid) -> Option<Vec<Mapping>> {
    let text = std::fs::read(format!("/proc/{process}/maps")).ok()?;
    Some(String::from_utf8_lossy(&text).lines().filter_map(Mapping::parse).collect())
}

pub struct Module {
    path: String,
    /// It reads only the parts that are asked for, and a solver with debug information has hundreds of megabytes.
    file: ReadCache<File>,
    /// What is added to an address of the file to give that in the process.
    bias: u64,
}

impl Module {
    pub fn read(mapping: &Mapping) -> Option<Module> {
        let file = ReadCache::new(File::open(&mapping.path).ok()?);
        let bias = bias(&Elf::parse(&file).ok()?, mapping)?;
        Some(Module { path: mapping.path.clone(), file, bias })
    }

    /// `mappings` are all those of the process.
    pub fn unwind_tables(&self, mappings: &[Mapping]) -> Option<framehop::Module<Vec<u8>>> {
        let elf = Elf::parse(&self.file).ok()?;
        let range =
            |name| elf.section_by_name(name).map(|section| section.address()..section.address() + section.size());
        let data = |name| Some(elf.section_by_name(name)?.data().ok()?.to_vec());
        let sections = ExplicitModuleSectionInfo {
            text_svma: range(".text"),
            got_svma: range(".got"),
            eh_frame_svma: range(".eh_frame"),
            eh_frame: data(".eh_frame"),
            eh_frame_hdr_svma: range(".eh_frame_hdr"),
            eh_frame_hdr: data(".eh_frame_hdr"),
            ..ExplicitModuleSectionInfo::default()
        };
        let own = || mappings.iter().filter(|mapping| mapping.path == self.path);
        let start = own().map(|mapping| mapping.range.start).min()?;
        let end = own().map(|mapping| mapping.range.end).max()?;
        Some(framehop::Module::new(self.path.clone(), start..end, self.bias, sections))
    }

    pub fn frame_at(&self, address: FrameAddress) -> Frame {
        let in_file = address.address().wrapping_sub(self.bias);
        let inside = address.address_for_lookup().wrapping_sub(self.bias);
        let symbol = self.symbol_at(inside);
        let start =
            symbol.as_ref().map(|(_, start)| *start).or_else(|| self.start_by_tables(inside)).unwrap_or(in_file);
        Frame { function: symbol.map(|(name, _)| name), module: self.path.clone(), start, offset: in_file - start }
    }

    /// The name and the start of a function. A stripped file may still export the symbol.
    fn symbol_at(&self, address: u64) -> Option<(String, u64)> {
        let elf = Elf::parse(&self.file).ok()?;
        let symbol = elf.symbols().chain(elf.dynamic_symbols()).find(|symbol| {
            address.wrapping_sub(symbol.address()) < symbol.size() && symbol.kind() == SymbolKind::Text
        })?;
        Some((demangled(symbol.name().ok()?), symbol.address()))
    }

    /// The unwinding tables have an entry for each function, with or without a symbol.
    fn start_by_tables(&self, address: u64) -> Option<u64> {
        let elf = Elf::parse(&self.file).ok()?;
        let section = elf.section_by_name(".eh_frame")?;
        let entries = EhFrame::new(section.data().ok()?, NativeEndian);
        let mut bases = BaseAddresses::default().set_eh_frame(section.address());
        // A static program may lack the index.
        let Some(index) = elf.section_by_name(".eh_frame_hdr") else {
            return Some(entries.fde_for_address(&bases, address, EhFrame::cie_from_offset).ok()?.initial_address());
        };
        bases = bases.set_eh_frame_hdr(index.address());
        let index = EhFrameHdr::new(index.data().ok()?, NativeEndian).parse(&bases, size_of::<u64>() as u8).ok()?;
        let entry = index.table()?.fde_for_address(&entries, &bases, address, EhFrame::cie_from_offset).ok()?;
        Some(entry.initial_address())
    }
}

/// The mapping begins at a page, and so may begin a little before its segment.
fn bias(elf: &Elf, mapping: &Mapping) -> Option<u64> {
    let mapped_end = mapping.offset_in_file + (mapping.range.end - mapping.range.start);
    let is_mapped = |(offset, size): (u64, u64)| offset < mapped_end && mapping.offset_in_file < offset + size;
    let segment =
        elf.segments().find(|segment| segment.permissions().executable() && is_mapped(segment.file_range()))?;
    let (offset, _) = segment.file_range();
    let start_of_file = mapping.range.start.wrapping_sub(mapping.offset_in_file);
    Some(start_of_file.wrapping_add(offset).wrapping_sub(segment.address()))
}

/// Without return type, parameters and hash.
fn demangled(symbol: &str) -> String {
    // The two schemes overlap, and only a name from Rust has a hash or begins so.
    if let Ok(name) = rustc_demangle::try_demangle(symbol)
        && (symbol.starts_with("_R") || symbol.contains("17h"))
    {
        return format!("{name:#}");
    }
    // A C function such as `f` would be read as the name of a type.
    if !symbol.starts_with("_Z") {
        return symbol.into();
    }
    let options = DemangleOptions::new().no_params().no_return_type();
    let name = cpp_demangle::Symbol::new(symbol).ok().and_then(|name| name.demangle_with_options(&options).ok());
    name.unwrap_or_else(|| symbol.into())
}

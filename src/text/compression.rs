//! The formats in which a file may be compressed. The content tells them apart, whatever the file is called.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use liblzma::read::XzDecoder;
use liblzma::stream::Stream;

const ENDINGS: [&str; 6] = ["gz", "xz", "lzma", "bz2", "zst", "zstd"];
/// The longest of the headers that we look into, which is zstd's.
const HEADER_BYTES: u64 = 18;
/// The first byte of an lzma file holds three settings of the coder. Hardly anybody changes them.
const USUAL_LZMA_SETTINGS: u8 = 0x5d;
/// An lzma header has this in place of the size when that was not known.
const UNKNOWN_LZMA_SIZE: u64 = u64::MAX;
/// 256 GB. As in `xz`, bytes that would state a larger size are taken to be no lzma header.
const MAX_LZMA_SIZE: u64 = 1 << 38;

#[derive(Clone, Copy)]
enum Compression {
    Gzip,
    Xz,
    Lzma,
    Bzip2,
    Zstd,
}

/// A file that is open for reading its plain content.
pub(super) struct Opened {
    pub content: Box<dyn Read>,
    pub is_compressed: bool,
    /// The content has at least this many bytes, as the file system or the header says.
    pub least_size: u64,
}

pub(super) fn open(path: &Path) -> io::Result<Opened> {
    let mut file = File::open(path)?;
    let file_size = file.metadata()?.len();
    let mut header = Vec::new();
    file.by_ref().take(HEADER_BYTES).read_to_end(&mut header)?;
    // A pipe cannot be rewound, so the header is put back in front.
    let whole = Cursor::new(header.clone()).chain(file);
    let Some(compression) = Compression::of(&header, path) else {
        return Ok(Opened { content: Box::new(whole), is_compressed: false, least_size: file_size });
    };
    let least_size = compression.stated_size(&header).unwrap_or(0);
    Ok(Opened { content: compression.decoder(whole)?, is_compressed: true, least_size })
}

/// False for a file that cannot be read.
pub(crate) fn is_compressed(path: &Path) -> bool {
    open(path).is_ok_and(|opened| opened.is_compressed)
}

/// `a.cnf` for `a.cnf.gz`, in any letter case.
pub(crate) fn without_compressed_ending(name: &str) -> &str {
    match name.rsplit_once('.') {
        Some((stem, ending)) if ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known)) => stem,
        _ => name,
    }
}

impl Compression {
    fn of(header: &[u8], path: &Path) -> Option<Compression> {
        match header {
            [0x1f, 0x8b, ..] => Some(Compression::Gzip),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Compression::Xz),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(Compression::Bzip2),
            // The second is a frame to be skipped, with which `pzstd` begins.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Compression::Zstd),
            _ if is_lzma(header, path) => Some(Compression::Lzma),
            _ => None,
        }
    }

    fn stated_size(self, header: &[u8]) -> Option<u64> {
        match self {
            Compression::Zstd => zstd::zstd_safe::get_frame_content_size(header).ok()?,
            Compression::Lzma => lzma_size_field(header).filter(|&size| size != UNKNOWN_LZMA_SIZE),
            Compression::Gzip | Compression::Xz | Compression::Bzip2 => None,
        }
    }

    fn decoder(self, packed: impl Read + 'static) -> io::Result<Box<dyn Read>> {
        Ok(match self {
            Compression::Gzip => Box::new(flate2::read::MultiGzDecoder::new(packed)),
            Compression::Xz => Box::new(XzDecoder::new_multi_decoder(packed)),
            Compression::Lzma => Box::new(XzDecoder::new_stream(packed, Stream::new_lzma_decoder(u64::MAX)?)),
            Compression::Bzip2 => Box::new(bzip2::read::MultiBzDecoder::new(packed)),
            Compression::Zstd => Box::new(zstd::Decoder::new(packed)?),
        })
    }
}

/// lzma has no magic number. Its header is one byte of settings, four for the dictionary's size, which is a
/// multiple of 256, and eight for the content's size. With unusual settings, the file's name must say lzma too.
fn is_lzma(header: &[u8], path: &Path) -> bool {
    let [settings, 0, ..] = *header else { return false };
    let is_named_so = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("lzma"));
    let has_size = lzma_size_field(header).is_some_and(|size| size == UNKNOWN_LZMA_SIZE || size < MAX_LZMA_SIZE);
    has_size && (settings == USUAL_LZMA_SETTINGS || is_named_so)
}

fn lzma_size_field(header: &[u8]) -> Option<u64> {
    Some(u64::from_le_bytes(header.get(5..13)?.try_into().ok()?))
}

//! The one place where files are read: compression, encodings and line ends stop here.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result};

/// The most that a parameter file, scenario or instance list may hold.
const MAX_TEXT_BYTES: u64 = 256 << 20;
/// The most that an instance may hold, once decompressed.
const MAX_INSTANCE_BYTES: u64 = 4 << 30;

/// Reads a text file as UTF-8 with `\n` line ends, however it was saved.
pub(crate) fn read(path: &Path) -> Result<String> {
    let text = decode(&read_bytes(path, MAX_TEXT_BYTES)?).into_owned();
    if text.contains('\0') {
        return Err(Error::new(
            format!("{} is not a text file", path.display()),
            "check that the path names the right file",
        ));
    }
    Ok(text)
}

pub(crate) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let file = File::open(path).map_err(|error| Error::io("read", path, &error))?;
    if file.metadata().is_ok_and(|about| about.len() > limit) {
        return Err(too_large(path, limit));
    }
    read_at_most(file, path, limit)
}

/// The content of an instance, and whether it had to be decompressed.
pub(crate) fn decompressed(path: &Path) -> Result<(Vec<u8>, bool)> {
    let bytes = read_bytes(path, MAX_INSTANCE_BYTES)?;
    if let Some(reader) = decompressor(&bytes) {
        return Ok((read_at_most(reader, path, MAX_INSTANCE_BYTES)?, true));
    }
    Ok((bytes, false))
}

/// A reader of the plain content, if the bytes start as gzip, xz or bzip2 does.
fn decompressor(bytes: &[u8]) -> Option<Box<dyn Read + '_>> {
    match bytes {
        [0x1f, 0x8b, ..] => Some(Box::new(flate2::read::MultiGzDecoder::new(bytes))),
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Box::new(liblzma::read::XzDecoder::new_multi_decoder(bytes))),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(Box::new(bzip2::read::MultiBzDecoder::new(bytes))),
        _ => None,
    }
}

fn read_at_most(reader: impl Read, path: &Path, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(limit + 1).read_to_end(&mut bytes).map_err(|error| Error::io("read", path, &error))?;
    if bytes.len() as u64 > limit { Err(too_large(path, limit)) } else { Ok(bytes) }
}

fn too_large(path: &Path, limit: u64) -> Error {
    Error::new(
        format!("{} is larger than the limit of {} MB", path.display(), limit >> 20),
        "check that the path names the right file, or use a smaller one",
    )
}

/// Turns bytes into text with `\n` line ends and plain blanks. Borrows when they were that already.
///
/// Bytes that are neither UTF-8 nor UTF-16 are taken as Windows-1252, which covers Latin-1.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    // Without a byte-order mark, UTF-16 shows by the zero bytes of its first two ASCII characters.
    let marked = Encoding::for_bom(bytes).or(match bytes {
        [1..=127, 0, 1..=127, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=127, 0, 1..=127, ..] => Some((UTF_16BE, 0)),
        _ => None,
    });
    let text: Cow<str> = match (marked, std::str::from_utf8(bytes)) {
        (Some((encoding, skip)), _) => encoding.decode_without_bom_handling(&bytes[skip..]).0.into_owned().into(),
        (None, Ok(text)) => text.into(),
        (None, Err(_)) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    };
    if text.is_ascii() && memchr::memchr2(b'\r', 0x1a, text.as_bytes()).is_none() {
        return text;
    }
    let plain = |c: char| match c {
        '\r' => Some('\n'),
        '\u{a0}' | '\u{2007}' | '\u{202f}' => Some(' '),
        // A byte-order mark left by joining files, a zero-width space, DOS's end-of-file mark.
        '\u{feff}' | '\u{200b}' | '\u{1a}' => None,
        other => Some(other),
    };
    if text.chars().all(|c| plain(c) == Some(c)) {
        return text;
    }
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").chars().filter_map(plain).collect::<String>().into()
}

/// Replaces a file so that a reader sees the old content or the new, never a part.
pub(crate) fn write_atomically(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let draft = path.with_file_name(format!(".{name}.{}.part", std::process::id()));
    if let Err(error) = std::fs::write(&draft, content).and_then(|()| std::fs::rename(&draft, path)) {
        let _ = std::fs::remove_file(&draft);
        return Err(Error::io("write", path, &error));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_way_of_saving_reads_alike() {
        let clean = "é {a, b}\nc\n";
        let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
        assert_eq!(decode("\u{feff}é {a, b}\r\nc\r\n".as_bytes()), clean);
        assert_eq!(decode(b"\xe9\xa0{a, b}\rc\r"), clean);
        assert_eq!(decode(&utf16("\u{feff}é {a, b}\r\nc\r\n")), clean);
        assert_eq!(decode(&utf16("ab\n")), "ab\n");
    }
}

//! The one place where files are read, each within a limit on its size.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::compression;
use super::decode;
use crate::{Error, Result};

/// The most that a parameter file, scenario or instance list may hold, and all that comes from a pipe or a device.
const MAX_TEXT_BYTES: u64 = 256 << 20;
/// The most that an instance may hold, once decompressed.
const MAX_INSTANCE_BYTES: u64 = 4 << 30;
/// A compressed file with more content is decompressed twice: first only to measure it, so that one past the limit
/// never fills the memory.
const MAX_UNMEASURED_BYTES: u64 = 32 << 20;

/// Reads a text file as UTF-8 with `\n` line ends, however it was saved.
pub(crate) fn read(path: &Path) -> Result<String> {
    let (bytes, _) = read_plain(path, MAX_TEXT_BYTES)?;
    let text = match decode(&bytes) {
        Cow::Owned(text) => text,
        Cow::Borrowed(_) => String::from_utf8(bytes).expect("only UTF-8 is borrowed"),
    };
    if text.contains('\0') {
        return Err(Error::new(
            format!("{} is not a text file", path.display()),
            "check that the path names the right file",
        ));
    }
    Ok(text)
}

/// The first `length` bytes of a file's plain content, as text. A damaged archive gives what can be read of it.
pub(crate) fn read_head(path: &Path, length: u64) -> Result<String> {
    let opened = compression::open(path).map_err(|error| Error::io("read", path, &error))?;
    let mut head = Vec::new();
    let _ = opened.content.take(length).read_to_end(&mut head);
    Ok(decode(&head).into_owned())
}

/// The file byte for byte.
pub(crate) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let file = File::open(path).map_err(|error| Error::io("read", path, &error))?;
    if file.metadata().is_ok_and(|about| about.len() > limit) {
        return Err(too_large(path, limit));
    }
    let bytes = read_up_to(file, limit + 1, 0).map_err(|error| Error::io("read", path, &error))?;
    if bytes.len() as u64 > limit { Err(too_large(path, limit)) } else { Ok(bytes) }
}

/// The content of an instance, and whether it had to be decompressed.
pub(crate) fn decompressed(path: &Path) -> Result<(Vec<u8>, bool)> {
    read_plain(path, if path.is_file() { MAX_INSTANCE_BYTES } else { MAX_TEXT_BYTES })
}

/// The same for a use that takes no more than `limit` bytes. Little more than that is read of a larger file.
pub(crate) fn decompressed_up_to(path: &Path, limit: u64) -> Result<Vec<u8>> {
    Ok(read_plain(path, limit)?.0)
}

fn read_plain(path: &Path, limit: u64) -> Result<(Vec<u8>, bool)> {
    let opened = compression::open(path).map_err(|error| Error::io("read", path, &error))?;
    if opened.least_size > limit {
        return Err(too_large(path, limit));
    }
    // A pipe cannot be read twice.
    let bytes = if opened.is_compressed && path.is_file() {
        measure_and_read(opened.content, path, limit).map_err(|error| cannot_decompress(path, &error))?
    } else {
        let bytes = read_up_to(opened.content, limit + 1, opened.least_size);
        Some(bytes.map_err(|error| Error::io("read", path, &error))?)
    };
    match bytes {
        Some(bytes) if bytes.len() as u64 <= limit => Ok((bytes, opened.is_compressed)),
        _ => Err(too_large(path, limit)),
    }
}

/// None if `content`, which is that of the file at `path`, turns out to be past the limit.
fn measure_and_read(mut content: impl Read, path: &Path, limit: u64) -> io::Result<Option<Vec<u8>>> {
    let start = read_up_to(&mut content, MAX_UNMEASURED_BYTES.min(limit + 1), 0)?;
    if (start.len() as u64) < MAX_UNMEASURED_BYTES {
        return Ok(Some(start));
    }
    drop(start);
    let mut rest = content.take((limit + 1).saturating_sub(MAX_UNMEASURED_BYTES));
    let size = MAX_UNMEASURED_BYTES + io::copy(&mut rest, &mut io::sink())?;
    if size > limit {
        return Ok(None);
    }
    read_up_to(compression::open(path)?.content, size, size).map(Some)
}

fn read_up_to(reader: impl Read, most: u64, expected: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(expected as usize)?;
    reader.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn too_large(path: &Path, limit: u64) -> Error {
    Error::new(
        format!("{} is larger than the limit of {} MB", path.display(), limit >> 20),
        "check that the path names the right file, or use a smaller one",
    )
}

fn cannot_decompress(path: &Path, error: &io::Error) -> Error {
    Error::new(
        format!("cannot decompress {}: {error}", path.display()),
        "fetch the file again if it is damaged or cut short, or else decompress it with the tool that made it",
    )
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
    use super::*;

    #[test]
    fn content_that_must_be_measured_is_read_whole_up_to_the_limit() {
        let size = MAX_UNMEASURED_BYTES + 5;
        let mut content = vec![b'x'; size as usize];
        content[size as usize - 1] = b'y';
        let file = tempfile::NamedTempFile::new().unwrap();
        zstd::stream::copy_encode(&content[..], file.as_file(), 1).unwrap();
        assert!(read_plain(file.path(), size).unwrap() == (content, true));
        assert!(read_plain(file.path(), size - 1).unwrap_err().summary().contains("larger than the limit"));
    }
}

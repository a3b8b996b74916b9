//! Encodings and line ends stop here.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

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
    let mut cleaned = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        // A file that was converted twice has two carriage returns.
        let before_crlf = line.strip_suffix("\r\r\n").or_else(|| line.strip_suffix("\r\n"));
        cleaned.extend(before_crlf.unwrap_or(line).chars().filter_map(plain));
        if before_crlf.is_some() {
            cleaned.push('\n');
        }
    }
    cleaned.into()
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

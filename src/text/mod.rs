//! Text coming in from files, and going out to terminals and shells.

mod compression;
mod decode;
mod file;
mod json;
mod show;
mod words;

pub(crate) use compression::{is_compressed, without_compressed_ending};
pub(crate) use decode::decode;
pub(crate) use file::{decompressed, decompressed_up_to, read, read_bytes, read_head, write_atomically};
pub(crate) use json::read_python_json;
pub(crate) use show::{count, r_string, shell_line, shell_word, some_of, tail};
pub(crate) use words::Words;

// Defined there because errors need it, and `error` lies below this module.
pub(crate) use crate::error::printable;

/// Seeded damaged copies of a sample, for fuzzing a parser.
#[cfg(test)]
pub(crate) fn mutations(sample: &[u8], seed: u64) -> Vec<Vec<u8>> {
    use rand::prelude::*;
    let rng = &mut crate::Random::seed_from_u64(seed);
    let odd: [&[u8]; 8] =
        [b"99999999999999999999", b"-", b"\xff", "é".as_bytes(), b"((((", b"\"", b"\n", b"2147483648"];
    let mut copies = vec![sample.to_vec(); 40];
    for text in &mut copies {
        for _ in 0..rng.random_range(1..4) {
            let at = rng.random_range(0..=text.len());
            let from = rng.random_range(0..sample.len());
            let insert = if rng.random_bool(0.3) {
                odd[from % odd.len()]
            } else {
                &sample[from..(from + rng.random_range(0..6)).min(sample.len())]
            };
            let end = (at + rng.random_range(0..4)).min(text.len());
            text.splice(at..end, insert.iter().copied());
        }
    }
    copies
}

/// A regular expression that is compiled once, at its first use.
macro_rules! pattern {
    ($source:expr) => {{
        static PATTERN: std::sync::LazyLock<regex::Regex> =
            std::sync::LazyLock::new(|| regex::Regex::new($source).expect("the pattern is valid"));
        &*PATTERN
    }};
}
pub(crate) use pattern;

//! Keeps text from users and solvers harmless in a terminal and in a shell.

use std::borrow::Cow;

/// The characters of one line that [`tail`] shows.
const TAIL_WIDTH: usize = 400;
/// The bytes that [`tail`] looks at for each line, so that a huge output is not decoded as a whole.
const TAIL_BYTES_PER_LINE: usize = 2048;
/// The names that [`some_of`] shows, which is about what fits in a line or two.
const MAX_NAMES: usize = 5;

/// The last `lines` lines of a program's output, each cut to a readable length.
pub(crate) fn tail(output: &[u8], lines: usize) -> String {
    let text = String::from_utf8_lossy(&output[output.len().saturating_sub(lines * TAIL_BYTES_PER_LINE)..]);
    let mut last: Vec<String> = (text.trim_end().lines().rev().take(lines))
        .map(|line| match line.char_indices().nth(TAIL_WIDTH) {
            Some((end, _)) => format!("{} ...", &line[..end]),
            None => line.into(),
        })
        .collect();
    last.reverse();
    last.join("\n")
}

/// One argument for POSIX sh. Unlike `shlex`, leaves the usual `--name=value` bare.
pub(crate) fn shell_word(word: &str) -> Cow<'_, str> {
    if !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-+=:,./@%".contains(&byte)) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''")).into()
    }
}

/// A command for POSIX sh.
pub(crate) fn shell_line(words: &[String]) -> String {
    let quoted = words.iter().enumerate().map(|(index, word)| match shell_word(word) {
        // A first word with `=` would be read as an assignment.
        Cow::Borrowed(bare) if index == 0 && bare.contains('=') => format!("'{bare}'").into(),
        word => word,
    });
    quoted.collect::<Vec<_>>().join(" ")
}

/// "1 run", "2 runs".
pub(crate) fn count(number: impl ToString, noun: &str) -> String {
    let number = number.to_string();
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

/// "a, b, c", or of a long list "a, b, c, d, e and 7 more".
pub(crate) fn some_of<T: ToString>(names: impl IntoIterator<Item = T>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(MAX_NAMES).map(|name| name.to_string()).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// Text as a string of R.
pub(crate) fn r_string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\""))
}

//! Errors and warnings that show the place, the cause and the way out.

use std::ops::Range;
use std::path::Path;

use annotate_snippets::{Level, Renderer, Snippet};

/// Longer words are not compared in full, since the edit distance takes quadratic time.
const MAX_SUGGESTED_LENGTH: usize = 200;
/// A suggestion may differ from the word in one of this many characters.
const CHARACTERS_PER_TYPO: usize = 3;
/// Of a longer line, only so much before and after the place is kept, since showing it takes many times its size.
const MAX_CONTEXT_BYTES: usize = 1 << 20;

/// The result of anything that can meet bad input or a bad set-up.
pub type Result<T> = std::result::Result<T, Error>;

/// Bad input or a bad set-up. `Display` shows the place, the cause and the way out.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", self.render(Level::Error, false))]
pub struct Error(Box<Parts>);

#[derive(Clone, Debug, Default)]
struct Parts {
    cause: String,
    place: Option<Place>,
    label: String,
    notes: Vec<String>,
    help: String,
}

/// A stretch of one line of a file.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    pub text: String,
    /// In bytes of `text`.
    pub span: Range<usize>,
}

impl Place {
    pub fn new(file: &str, line: usize, text: &str, span: Range<usize>) -> Self {
        let boundary = |at: usize| (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let start = boundary(span.start.saturating_sub(MAX_CONTEXT_BYTES));
        let end = boundary(span.start + MAX_CONTEXT_BYTES);
        let span = span.start - start..span.end.saturating_sub(start);
        Place { file: file.into(), line, text: text[start..end].into(), span }
    }

    pub fn whole_line(file: &str, line: usize, text: &str) -> Self {
        let span = text.len() - text.trim_start().len()..text.trim_end().len();
        Place::new(file, line, text, span)
    }

    /// The place of the bytes `span` of a whole file.
    pub fn in_file(file: &str, content: &str, span: Range<usize>) -> Self {
        let at = span.start.min(content.len());
        let before = &content.as_bytes()[..at];
        let start = memchr::memrchr(b'\n', before).map_or(0, |newline| newline + 1);
        let line = memchr::memchr_iter(b'\n', before).count() + 1;
        Place::new(file, line, content[start..].lines().next().unwrap_or(""), at - start..span.end.max(at) - start)
    }

    /// The line made safe for a terminal, and the span within it.
    fn shown(&self) -> (String, Range<usize>) {
        let boundary = |at: usize| (0..=at).rfind(|&at| self.text.is_char_boundary(at)).unwrap_or(0);
        let start = boundary(self.span.start.min(self.text.len()));
        let end = boundary(self.span.end.clamp(start, self.text.len()));
        let safe = |text: &str| printable(&text.replace('\t', " "));
        let before = safe(&self.text[..start]);
        let inside = safe(&self.text[start..end]);
        let mut line = format!("{before}{inside}{}", safe(&self.text[end..]));
        // The mark needs at least one character to stand under.
        if start == self.text.len() {
            line.push(' ');
        }
        let first = line[before.len()..].chars().next().map_or(0, char::len_utf8);
        (line, before.len()..before.len() + inside.len().max(first))
    }
}

impl Error {
    pub(crate) fn new(cause: impl Into<String>, help: impl Into<String>) -> Self {
        Error(Box::new(Parts { cause: cause.into(), help: help.into(), ..Parts::default() }))
    }

    /// A failed file operation; `action` is a verb such as "read".
    pub(crate) fn io(action: &str, path: &Path, error: &std::io::Error) -> Self {
        use std::io::ErrorKind::{IsADirectory, NotFound, PermissionDenied, StorageFull};
        let help = match error.kind() {
            NotFound => "check the spelling of the path, and the folder that you are in",
            PermissionDenied => "check the permissions of the file and its folder",
            IsADirectory => "name a file, not a folder",
            StorageFull => "free some disk space and try again",
            _ => "check the path and the file",
        };
        Error::new(format!("cannot {action} {}: {error}", path.display()), help)
    }

    pub(crate) fn json(file: &str, content: &str, error: &serde_json::Error) -> Self {
        let line = error.line().max(1);
        let column = error.column().saturating_sub(1);
        let text = content.lines().nth(line - 1).unwrap_or("");
        Error::new(
            format!("cannot read this JSON: {error}"),
            "correct it, or write the file again with the tool that made it",
        )
        .at(Place::new(file, line, text, column..column + 1))
    }

    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place = Some(place);
        self
    }

    /// Sets the words next to the mark under the place.
    pub(crate) fn label(mut self, label: impl Into<String>) -> Self {
        self.0.label = label.into();
        self
    }

    /// Adds a line between the place and the help.
    pub(crate) fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.extend(Some(note.into()).filter(|note| !note.is_empty()));
        self
    }

    pub(crate) fn line(&self) -> Option<usize> {
        self.0.place.as_ref().map(|place| place.line)
    }

    /// The cause in one line, with its file and line where it has them.
    pub fn summary(&self) -> String {
        printable(&match &self.0.place {
            Some(place) => format!("{}:{}: {}", place.file, place.line, self.0.cause),
            None => self.0.cause.clone(),
        })
    }

    pub(crate) fn render(&self, level: Level, colour: bool) -> String {
        let Parts { cause, place, label, notes, help } = &*self.0;
        let cause = printable(cause);
        let label = printable(label);
        let shown = place.as_ref().map(|place| (printable(&place.file), place.line, place.shown()));
        let mut message = level.title(&cause);
        if let Some((file, line, (text, span))) = &shown {
            let mark = level.span(span.clone()).label(&label);
            message = message.snippet(Snippet::source(text).line_start(*line).origin(file).annotation(mark));
        }
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        let mut text = renderer.render(message).to_string();
        for note in notes {
            text += &format!("\n{}", printable(note));
        }
        text + &format!("\nhelp: {}", printable(help))
    }
}

/// Spells out control characters and bidirectional overrides. Newlines and tabs stay.
pub(crate) fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\n' | '\t' => safe.push(c),
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => safe.extend(c.escape_unicode()),
            _ if c.is_control() => safe += &format!("\\x{:02x}", c as u32),
            _ => safe.push(c),
        }
    }
    safe
}

/// "did you mean …?" where a candidate is close to `word`, else `otherwise`.
pub(crate) fn suggest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>, otherwise: &str) -> String {
    let word: String = word.to_lowercase().chars().take(MAX_SUGGESTED_LENGTH).collect();
    let nearest = candidates
        .into_iter()
        .filter(|candidate| candidate.len() <= MAX_SUGGESTED_LENGTH)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .min_by_key(|&(distance, _)| distance);
    match nearest {
        Some((distance, best)) if distance <= word.len().div_ceil(CHARACTERS_PER_TYPO) && distance < word.len() => {
            format!("did you mean `{best}`?")
        }
        _ => otherwise.into(),
    }
}

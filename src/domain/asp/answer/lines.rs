//! Reads the forms of output that go line by line.
//!
//! | Form | An answer set | The end |
//! |---|---|---|
//! | clasp and clingo | `Answer: 1`, then `a b` | `SATISFIABLE`, then `Models : 4` or `Models : 4+` |
//! | the same under `-V0` | `a b` alone | `SATISFIABLE` |
//! | the competition's | `ANSWER`, then `a. b.` | `INCONSISTENT`, `OPTIMUM`, or nothing |
//! | smodels | `Answer: 1`, then `Stable Model: a b` | `True`, or `False` if none is left |

use std::iter::Peekable;

use super::Output;
use crate::domain::asp::shown::{Shown, Vocabulary, split_symbols, split_terms};
use crate::model::Status;
use crate::text::pattern;

/// What a solver may be told to put between or after symbols, besides blanks.
const PUNCTUATION: [char; 4] = [',', ';', '.', '|'];

pub(super) fn status_of(line: &str) -> Option<Status> {
    match line {
        "OPTIMUM FOUND" | "OPTIMUM" => Some(Status::Sat),
        // A word in lower case may be an atom.
        _ if line.starts_with(char::is_uppercase) => Status::read(line),
        _ => None,
    }
}

pub(super) fn read(text: &str, vocabulary: Option<&Vocabulary>) -> Output {
    let mut reader = Reader { vocabulary, ..Reader::default() };
    let mut lines = text.lines().map(str::trim).peekable();
    while let Some(line) = lines.next() {
        if line.starts_with("Answer:") || line == "ANSWER" {
            reader.read_announced_set(line, &mut lines);
        } else {
            reader.read_other(line);
        }
    }
    reader.finish()
}

#[derive(Default)]
struct Reader<'a> {
    vocabulary: Option<&'a Vocabulary>,
    output: Output,
    /// The number after the last `Answer:`.
    last_number: Option<usize>,
    /// The output says what its lines are, so a line without an announcement is no answer set.
    is_verbose: bool,
    /// The lines before the status that have no meaning of their own.
    bare_lines: Vec<&'a str>,
    /// The index of the answer set on the line before, to which a cost then belongs.
    previous_set: Option<usize>,
}

impl<'a> Reader<'a> {
    fn read_announced_set(&mut self, announcement: &str, lines: &mut Peekable<impl Iterator<Item = &'a str>>) {
        self.is_verbose = true;
        let Some(line) = lines.next() else {
            self.output.answer.unread = Some(announcement.into());
            return;
        };
        let mut symbols = self.symbols(line.trim_start_matches("Stable Model:"));
        if announcement == "ANSWER" {
            // The competition's format prints facts.
            symbols = symbols.into_iter().map(|fact| fact.trim_end_matches('.')).collect();
        } else {
            self.note_number(announcement);
        }
        // A solver may be told to print each symbol on a line of its own.
        if let (Some(vocabulary), [_]) = (self.vocabulary, &symbols[..]) {
            while let Some(symbol) = lines.next_if(|line| vocabulary.contains(*line) && status_of(line).is_none()) {
                symbols.push(symbol);
            }
        }
        self.previous_set = Some(self.output.answer.sets.len());
        self.output.answer.sets.push(symbols.into_iter().collect());
    }

    fn note_number(&mut self, announcement: &str) {
        self.last_number = announcement.split_whitespace().nth(1).and_then(|number| number.parse().ok());
    }

    fn read_other(&mut self, line: &'a str) {
        let previous_set = self.previous_set.take();
        let answer = &mut self.output.answer;
        // The competition's format has clasp's usual lines as comments.
        let text = line.trim_start_matches(['%', ' ']);
        if text.starts_with("Models") // Much cheaper than the pattern.
            && let Some(found) = pattern!(r"^Models\s*: (\d+)(\+?)").captures(text)
        {
            answer.count = found[1].parse().ok();
            answer.costs.has_summary = true;
            self.output.has_more = Some(!found[2].is_empty());
        } else if text.starts_with("Answer:") {
            self.note_number(text);
        } else if text.starts_with("Consequences") {
            answer.is_consequences = true;
        } else if answer.costs.read_line(text, previous_set) {
            answer.optimizes = true;
        } else if text == "Solving..." || text.starts_with("Reading from ") {
            self.is_verbose = true;
        } else if line == "False" || line == "INCONSISTENT" {
            answer.status = Some(if answer.sets.is_empty() { Status::Unsat } else { Status::Sat });
            answer.count = Some(answer.sets.len());
            self.output.has_more = Some(false);
        } else if let Some(status) = status_of(line) {
            answer.status = Some(status);
            answer.costs.says_optimum = line.starts_with("OPTIMUM");
            answer.optimizes |= answer.costs.says_optimum;
        } else if answer.status.is_none() && !line.starts_with('%') {
            if !self.is_verbose {
                self.previous_set = Some(self.bare_lines.len());
            }
            self.bare_lines.push(line);
        }
    }

    fn finish(mut self) -> Output {
        // A status in lower case can only be told from an atom by being the last word.
        if self.output.answer.status.is_none()
            && let Some(at) = self.bare_lines.iter().rposition(|line| !line.is_empty())
            && let Some(status) = Status::read(self.bare_lines[at])
        {
            self.output.answer.status = Some(status);
            self.bare_lines.truncate(at);
        }
        if !self.is_verbose {
            self.read_bare_lines();
        }
        let answer = &mut self.output.answer;
        if answer.count.is_none() {
            answer.count = self.last_number.map(|number| number.max(answer.sets.len()));
        }
        self.output
    }

    /// Takes the lines before the status for answer sets, if each of them can be one. So a solver's greeting is never
    /// judged as an answer set.
    fn read_bare_lines(&mut self) {
        let first_text = self.bare_lines.iter().find(|line| !line.is_empty());
        let other_text = self.bare_lines.iter().find(|line| !self.may_be_set(line));
        match (self.output.answer.status, other_text) {
            (None, _) => self.output.answer.unread = first_text.map(|line| line.to_string()),
            (Some(Status::Sat), Some(line)) => self.output.answer.unread = Some(line.to_string()),
            // No answer set is expected here, so these are remarks or spacing.
            (Some(_), Some(_)) => {}
            (Some(Status::Unsat | Status::Unknown), None) if first_text.is_none() => {}
            (Some(_), None) => {
                let set = |line: &&'a str| -> Shown { self.symbols(line).into_iter().collect() };
                self.output.answer.sets = self.bare_lines.iter().map(set).collect();
            }
        }
    }

    fn may_be_set(&self, line: &'a str) -> bool {
        let symbols = self.symbols(line);
        match self.vocabulary {
            Some(vocabulary) => symbols.iter().all(|symbol| vocabulary.contains(*symbol)),
            None => symbols.iter().all(|symbol| is_term(symbol)),
        }
    }

    /// Punctuation separates symbols only where the program shows the pieces and not the whole.
    fn symbols(&self, line: &'a str) -> Vec<&'a str> {
        let words = split_symbols(line);
        if let Some(vocabulary) = self.vocabulary
            && line.contains(PUNCTUATION)
            && !words.iter().all(|word| vocabulary.contains(*word))
        {
            let pieces = split_terms(line, |character| character.is_whitespace() || PUNCTUATION.contains(&character));
            if !pieces.is_empty() && pieces.iter().all(|piece| vocabulary.contains(*piece)) {
                return pieces;
            }
        }
        words
    }
}

/// Whether gringo could have printed this: a name with or without arguments, a number, a string or a tuple.
fn is_term(word: &str) -> bool {
    pattern!(r#"^(-?_*[a-z][\w']*(\(.*\))?|-?\d+|".*"|\(.*\)|#inf|#sup)$"#).is_match(word)
}

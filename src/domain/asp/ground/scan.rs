//! Looks through a program, and the files that it includes, for what a grounder alone cannot stand in for.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::domain::asp::source::{self, Statement, TokenKind};
use crate::text::{self, pattern};

/// No more files than this are followed from one program.
const MAX_FILES: usize = 200;

pub(super) struct Scan<'a> {
    /// Where the target runs.
    cwd: &'a Path,
    seen: HashSet<PathBuf>,
}

impl Scan<'_> {
    pub fn new(cwd: &Path) -> Scan<'_> {
        Scan { cwd, seen: HashSet::new() }
    }

    /// An error is the reason for doubt.
    pub fn file(&mut self, path: &Path) -> Result<(), String> {
        if !self.seen.insert(path.canonicalize().unwrap_or_else(|_| path.into())) {
            return Ok(());
        }
        if self.seen.len() > MAX_FILES {
            return Err(format!("it includes more than {MAX_FILES} files"));
        }
        let text = text::read(path).map_err(|error| error.summary())?;
        self.text(&text, path.parent())
    }

    /// `folder` is that of the text's file.
    pub fn text(&mut self, text: &str, folder: Option<&Path>) -> Result<(), String> {
        // Most large files are plain facts, which need not be cut into tokens.
        if !pattern!("#script|#program|#include|@").is_match(text) {
            return Ok(());
        }
        for statement in source::read(text) {
            let second = statement.tokens.get(1).map_or("", |token| token.text.as_str());
            if statement.tokens[0].text.starts_with("#script") || calls_a_function(&statement) {
                return Err("it has a `#script` or an `@` function, which may do anything".into());
            }
            if statement.begins_with("#program") && second != "base" {
                return Err("it has `#program` parts, which a target may ground step by step".into());
            }
            if statement.begins_with("#include") {
                self.include(second, folder)?;
            }
        }
        Ok(())
    }

    /// gringo looks in the current folder, and in that of the including file.
    fn include(&mut self, quoted: &str, folder: Option<&Path>) -> Result<(), String> {
        let Some(name) = quoted.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) else {
            return Err("it includes a built-in program, such as <incmode>, which solves step by step".into());
        };
        let folders = [Some(self.cwd), folder].into_iter().flatten();
        let found: HashSet<PathBuf> = folders.filter_map(|folder| folder.join(name).canonicalize().ok()).collect();
        match Vec::from_iter(found).as_slice() {
            [path] => self.file(path),
            [] => Err("it includes a file that knobhunt does not find".into()),
            _ => Err("it includes a name that two files have".into()),
        }
    }
}

/// An `@` at the start of a term. After a term, it begins a priority.
fn calls_a_function(statement: &Statement) -> bool {
    let tokens = &statement.tokens;
    let ends_a_term = |at: usize| tokens[at].kind != TokenKind::Other || tokens[at].is(")") || tokens[at].is("|");
    (0..tokens.len()).any(|at| tokens[at].is("@") && (at == 0 || !ends_a_term(at - 1)))
}

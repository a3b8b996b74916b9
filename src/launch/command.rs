//! A case becomes a command line. No shell is involved.

use std::path::{Path, PathBuf};

use crate::process::find_program;
use crate::text::{shell_line, shell_word};
use crate::{Error, Result};

/// What the placeholders stand for in one run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Places {
    pub instance: Option<String>,
    /// The folder of `{result}`, `{proof}` and `{output}`.
    pub scratch: String,
}

pub(super) struct Bindings<'a> {
    pub params: &'a [String],
    pub places: &'a Places,
    pub seed: u32,
    /// In seconds.
    pub cutoff: f64,
    /// The placeholder of the file beside the instance, if the domain has one.
    pub companion: Option<&'a str>,
}

impl Bindings<'_> {
    fn value(&self, name: &str) -> Option<String> {
        let Places { instance, scratch } = self.places;
        Some(match name {
            "params" => self.params.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" "),
            "instance" => instance.clone().unwrap_or_default(),
            "seed" => self.seed.to_string(),
            "cutoff" => self.cutoff.to_string(),
            "scratch" => scratch.clone(),
            "result" | "proof" | "output" => format!("{scratch}/{name}"),
            _ if Some(name) == self.companion => format!("{}.{name}", instance.as_ref()?),
            _ => return None,
        })
    }

    /// Replaces in one pass, so that braces in a value stay as they are. Unknown names stay too.
    pub fn fill(&self, word: &str) -> String {
        let mut pieces = word.split('{');
        let mut filled = pieces.next().unwrap_or("").to_owned();
        for piece in pieces {
            match piece.split_once('}').and_then(|(name, rest)| Some((self.value(name)?, rest))) {
                Some((value, rest)) => filled.extend([&value, rest]),
                None => filled.extend(["{", piece]),
            }
        }
        filled
    }
}

/// A command with placeholders.
#[derive(Clone, Debug)]
pub(super) struct Template {
    pub program: PathBuf,
    pub words: Vec<String>,
}

impl Template {
    /// Finds the program, and appends those of the `usual` placeholders that the command lacks.
    pub fn new(command: &[String], cwd: &Path, usual: &[&str]) -> Result<Template> {
        let name = command.first().map_or("", String::as_str);
        let local = || Some(cwd.join(name).components().collect::<PathBuf>()).filter(|path| path.is_file());
        let program =
            if name.contains('/') { local() } else { find_program(name).or_else(local) }.ok_or_else(|| {
                let help = if name.contains(' ') {
                    "give the program and each argument as a word of its own"
                } else {
                    "install it, or give its path"
                };
                Error::new(format!("cannot start `{name}`: no such program"), help)
                    .note(format!("command: {}", shell_line(command)))
            })?;
        let mut template = Template { program, words: command.into() };
        if !name.contains('/') && find_program(name).is_none() {
            template.words[0] = template.program.display().to_string();
        }
        let missing: Vec<String> =
            usual.iter().filter(|name| !template.mentions(name)).map(|name| format!("{{{name}}}")).collect();
        template.words.extend(missing);
        Ok(template)
    }

    pub fn mentions(&self, placeholder: &str) -> bool {
        self.words.iter().any(|word| word.contains(&format!("{{{placeholder}}}")))
    }

    pub fn fill(&self, bindings: &Bindings) -> Vec<String> {
        let mut words = Vec::with_capacity(self.words.len() + bindings.params.len());
        for word in &self.words {
            match word.as_str() {
                "{params}" => words.extend_from_slice(bindings.params),
                "{instance}" => words.extend(bindings.places.instance.clone()),
                _ => words.push(bindings.fill(word)),
            }
        }
        words
    }
}

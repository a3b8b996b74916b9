//! How a domain reads its instances and names their files.

use std::any::Any;
use std::path::PathBuf;

use crate::{Error, Result};

/// The file format of a domain's instances.
pub(crate) trait Format {
    /// The extensions of its files, the usual one first. Empty for a domain that takes any file or name.
    fn extensions(&self) -> &'static [&'static str];

    /// The extension for a file with this text.
    fn extension(&self, _text: &[u8]) -> Option<&'static str> {
        self.extensions().first().copied()
    }

    /// Reads an instance, once for all of its runs. `name` is for messages.
    fn prepare(&self, name: &str, text: &[u8]) -> Result<Prepared>;

    /// Whether a solver reads an irregular instance in the same way under all options. A verified answer under the
    /// defaults then shows that it reads the instance as we do.
    fn is_read_alike_under_all_options(&self) -> bool {
        false
    }

    /// The extensions of the format for which the scenario does not say that the solver takes them.
    fn doubtful_dialects(&self) -> Vec<&'static Dialect> {
        Vec::new()
    }

    /// The placeholder of the second file that an instance may have, such as `projection`.
    fn companion(&self) -> Option<&'static str> {
        None
    }

    /// How many items the instance has, and what one is called, such as `(4, "clause")`.
    fn size(&self, text: &[u8]) -> (usize, &'static str);
}

/// Writes an instance anew. That takes memory, so it is only done when a run has failed on the instance.
pub(crate) type Rewrite = fn(&Input) -> Vec<u8>;

/// An extension of a format that only some solvers take. Instances with it are generated only for those.
pub(crate) struct Dialect {
    /// The switch in the domain's table that says that the solver takes it. `init` finds its value by trying.
    pub key: &'static str,
    /// What an instance has if it uses it, such as `XOR lines`.
    pub what: &'static str,
    /// Tiny instances. A solver that is seen to be right on all of them takes it.
    pub samples: &'static [&'static str],
    pub is_used_by: fn(&Input) -> bool,
    /// Writes an instance like it that does not use it.
    pub without: Rewrite,
}

/// An instance as the domain has read it.
#[derive(Default)]
pub(crate) struct Prepared {
    /// The domain's own form of the instance. Its judge gets it back through [`Input::parsed`].
    pub parsed: Option<Box<dyn Any + Send + Sync>>,
    /// What the target gets in place of the text. Preparing it again must change nothing.
    pub rewritten: Option<Vec<u8>>,
    /// A second file for the target: the placeholder that stands for it, and its text.
    pub companion: Option<(&'static str, Vec<u8>)>,
    /// If the text departs from the format in a way that solvers may refuse: how, and the way to write the same
    /// instance regularly.
    pub irregular: Option<(Error, Rewrite)>,
    /// Like `irregular`, for something that the format allows and that not every solver takes, such as a weight
    /// of 2^60. A refusal then counts as "unknown", and a crash or a wrong answer as what it is.
    pub demanding: Option<(Error, Rewrite)>,
    /// Bytes of output that a right answer may need.
    pub answer_size: u64,
    /// Brute force solves it at once, so a run that does not end on it is a hang.
    pub trivial: bool,
    /// It asks nothing of a solver, as a formula without clauses does.
    pub is_empty: bool,
}

/// An instance, ready for the target.
#[derive(Default)]
pub(crate) struct Input {
    /// What stands for `{instance}`.
    pub argument: String,
    /// The absolute path of its file. `None` for an instance that is only a name.
    pub path: Option<PathBuf>,
    /// Whether we wrote that file, and not the user.
    pub is_copy: bool,
    pub prepared: Prepared,
}

impl Input {
    /// What [`Format::prepare`] made of the instance, if that is a `T`.
    pub fn parsed<T: 'static>(&self) -> Option<&T> {
        self.prepared.parsed.as_ref()?.downcast_ref()
    }
}

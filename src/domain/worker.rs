//! The part of a domain whose runs go through a worker: a process of ours that calls a library, or that talks to a
//! solver over a pipe.

use crate::model::Draft;
use crate::space::Named;

/// How to start the worker for a run, and how to repeat that run without it.
pub(crate) trait Worker {
    /// The words that the worker's job starts with, after the domain's name. If a library is under test, its path is
    /// the last.
    fn job(&self) -> Vec<String>;

    /// Whether parameters go to the worker as `name=value`, and not to a solver that it starts.
    fn takes_options(&self) -> bool {
        true
    }

    /// How to run the instance with this text, under these options, without knobhunt. `None` if only the worker can.
    fn standalone(&self, options: &Named, text: &[u8]) -> Option<Standalone>;

    /// An instance that runs the earlier instances, each under its options, and then this one, all in one process. It
    /// shows state that leaks from one solver to the next. `None` if the format cannot say that.
    fn after_earlier_cases(&self, _earlier: &[(Named, Vec<u8>)], _text: &[u8]) -> Option<Draft> {
        None
    }
}

/// How a case runs without knobhunt, where its usual command needs a worker.
pub(crate) struct Standalone {
    /// The name and text of a further file for the bug's folder.
    pub file: Option<(&'static str, String)>,
    /// The command, which may hold placeholders.
    pub command: Vec<String>,
}

//! Turns a case into what the journal stores: names, commands, and the files that they need.

use super::ledger::Suspect;
use super::{Engine, State};
use crate::journal::{Bug, Event, Repeats, Reproducer, Stage};
use crate::launch::Places;
use crate::model::{BUG_FOLDER, Case, Content, Instance};
use crate::space::Config;
use crate::{Error, text};

/// Larger files are only in the bug's folder, not in the journal too.
const MAX_EMBEDDED: usize = 32 << 10;

impl Engine<'_> {
    pub(super) fn save_file(&self, state: &mut State, bug: &str, name: &str, content: &[u8]) {
        let text = (content.len() <= MAX_EMBEDDED).then(|| String::from_utf8(content.into()).ok()).flatten();
        if state.record.files.contains_key(&(bug.to_owned(), name.to_owned()))
            && state.record.file(bug, name).as_deref() == Some(content)
        {
            return;
        }
        if text.is_none() && state.journal.is_some() {
            let folder = state.record.folder.join("bugs").join(bug);
            let written = std::fs::create_dir_all(&folder)
                .map_err(|error| Error::io("create", &folder, &error))
                .and_then(|()| text::write_atomically(&folder.join(name), content));
            if let Err(error) = written {
                return state.abort(error);
            }
        }
        state.emit(Event::File { bug: bug.into(), name: name.into(), text });
    }

    /// Saves an instance as `STEM.EXT` in the bug's folder, and returns that name.
    pub(super) fn save_input(&self, state: &mut State, bug: &str, stem: &str, instance: &Instance) -> Option<String> {
        let (text, extension) = self.executor?.text(instance)?;
        let name = format!("{stem}.{extension}");
        self.save_file(state, bug, &name, &text);
        if let Some((suffix, content)) = self.executor?.companion(instance) {
            self.save_file(state, bug, &format!("{name}.{suffix}"), &content);
        }
        Some(name)
    }

    /// The configuration that passes its changes alone.
    pub(super) fn short(&self, config: &Config) -> Config {
        let mut short = Config::empty(self.space);
        self.space.changes(config).into_iter().for_each(|(id, value)| short[id] = Some(value));
        short
    }

    /// `input` is the case's instance as a file of the bug's folder; without it the user's own is named.
    pub(super) fn reproducer(&self, case: &Case, input: Option<String>, is_short: bool) -> Reproducer {
        let invocation = self.executor.map(|executor| {
            let instance = input
                .as_ref()
                .map(|name| format!("{BUG_FOLDER}/{name}"))
                .or_else(|| executor.own_argument(&case.instance));
            let case = if is_short { case.with_config(self.short(&case.config)) } else { case.clone() };
            executor.invocation(&case, &Places { instance, scratch: BUG_FOLDER.into() })
        });
        Reproducer {
            config: self.space.named_changes(&case.config),
            input,
            size: None,
            invocation: invocation.unwrap_or_default(),
        }
    }

    /// A bug that shows this case as it is.
    pub(super) fn file_case(&self, state: &mut State, id: &str, suspect: &Suspect) -> Bug {
        let Suspect { case, failure, found_at_run, .. } = suspect;
        let needs_copy = self.executor.is_some_and(|executor| executor.own_argument(&case.instance).is_none());
        let input = needs_copy.then(|| self.save_input(state, id, "input", &case.instance)).flatten();
        let Reproducer { config, input, invocation, .. } = self.reproducer(case, input, false);
        let mut bug = Bug {
            id: id.into(),
            signature: failure.signature.clone(),
            found_config: config.clone(),
            config,
            minimal: false,
            found_at_run: *found_at_run,
            instance: Some(case.instance.name.clone()).filter(|name| !name.is_empty()),
            input,
            invocation,
            standalone: None,
            seed: case.seed,
            repeats: Repeats::default(),
            other_configs: Vec::new(),
            regions: Vec::new(),
            nearest_passing: None,
            smallest: None,
            passing_input: None,
            reduction: None,
            details: failure.details.clone(),
            backtrace: None,
            instance_path: if let Content::File(path) = &case.instance.content { Some(path.clone()) } else { None },
            specifics: case.instance.specifics.clone(),
            hits: 1,
            known: false,
            stage: Stage::Found,
        };
        bug.known = self.is_listed(&bug, &case.config);
        self.make_standalone(state, &mut bug, case, false);
        bug
    }

    pub(super) fn make_standalone(&self, state: &mut State, bug: &mut Bug, case: &Case, is_short: bool) {
        let Some(executor) = self.executor else { return };
        let instance = bug
            .input
            .as_ref()
            .map(|name| format!("{BUG_FOLDER}/{name}"))
            .or_else(|| executor.own_argument(&case.instance));
        let case = if is_short { case.with_config(self.short(&case.config)) } else { case.clone() };
        if let Some((invocation, file)) = executor.standalone(&case, &Places { instance, scratch: BUG_FOLDER.into() }) {
            file.into_iter().for_each(|(name, text)| self.save_file(state, &bug.id, name, text.as_bytes()));
            bug.standalone = Some(invocation);
        }
    }
}

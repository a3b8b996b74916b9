//! Keeps the latest groundings, with all that the runs on them have shown, so that a program is grounded once.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use xxhash_rust::xxh3::xxh3_64;

use super::call::Call;
use super::grounder;
use super::scan::Scan;
use crate::domain::asp::Asp;
use crate::domain::asp::format::Parsed;
use crate::domain::asp::knowledge::Knowledge;
use crate::domain::{Input, JudgeContext};
use crate::locked::Locked;
use crate::model::{Content, Failure, Instance};

/// The most groundings that are kept, and the most text that they may have had together. Their parsed form takes about
/// twenty times as much.
const MAX_KEPT: usize = 2048;
const MAX_KEPT_BYTES: usize = 16 << 20;
/// A report gets the grounding as a file if it is no longer than this.
const MAX_REPORTED_BYTES: usize = 16 << 10;
/// With more probed names than this, all are forgotten.
const MAX_PROBED: usize = 100_000;

/// One program under one set of constants and further files.
pub(super) struct Grounding {
    /// Stands for the ground program, and holds what is known of it.
    pub instance: Instance,
    /// Without a parsed program if there is a doubt.
    pub input: Input,
    doubt: Option<String>,
    has_projection: bool,
    bytes: usize,
    short_text: Option<String>,
}

impl Grounding {
    fn new(domain: &Asp, context: &mut JudgeContext, call: &Call, text: &str) -> Grounding {
        let mut instance = Instance::new(&context.instance.name, Content::Absent);
        // The voters and the instance list know nothing of a constant or a file that an option adds.
        let fixed = Call::read(&domain.command, &domain.cwd);
        if call.constants == fixed.constants && call.files == fixed.files {
            instance.specifics.clone_from(&context.instance.specifics);
            instance.witness.clone_from(&context.instance.witness);
        } else {
            instance.facts::<Knowledge>().votes(Vec::new);
        }
        let mut grounding = Grounding {
            instance,
            input: Input::default(),
            doubt: None,
            has_projection: false,
            bytes: 0,
            short_text: None,
        };
        grounding.doubt = grounding.fill(domain, context, call, text).err();
        grounding
    }

    fn fill(&mut self, domain: &Asp, context: &mut JudgeContext, call: &Call, text: &str) -> Result<(), String> {
        let mut scan = Scan::new(&domain.cwd);
        scan.text(text, context.input.path.as_deref().and_then(Path::parent))?;
        for file in &call.files {
            scan.file(&domain.cwd.join(file))?;
        }
        let ground = grounder::run(domain, context, call, None)?;
        let parsed: Result<Parsed, String> = Ok(grounder::read(domain, &ground)?);
        self.input.prepared.parsed = Some(Box::new(parsed));
        self.has_projection = grounder::has_projection(&ground);
        self.bytes = ground.len();
        self.short_text = (ground.len() <= MAX_REPORTED_BYTES).then_some(ground);
        Ok(())
    }

    /// Why it does not stand for what the target has solved in this call.
    pub fn doubt_under(&self, call: &Call) -> Option<String> {
        if let Some(option) = &call.odd_option {
            return Some(format!("`{option}` asks for something else than its answer sets"));
        }
        if self.has_projection && call.projects {
            return Some("the target projects onto its `#project` atoms".into());
        }
        self.doubt.clone()
    }

    /// Says in a report what its witness rests on.
    pub fn add_to(&self, failure: &mut Failure) {
        if let Some(witness) = &mut failure.details.witness {
            *witness += ", in the program as the grounder has written it";
        }
        if let Some(text) = &self.short_text {
            failure.details.related.push(("grounding.txt".into(), text.clone()));
        }
    }
}

/// Filled in by the first thread that needs it, while the others wait.
type Entry = Arc<OnceLock<Arc<Grounding>>>;

#[derive(Default)]
pub(in crate::domain::asp) struct Groundings {
    /// The one that was used last is last.
    entries: Locked<IndexMap<u64, Entry>>,
    /// The names that have been seen to mean the same to the grounder and to a configuration.
    probed: Locked<HashSet<(u64, String)>>,
}

impl Groundings {
    /// A copy of a file has the grounding of the file, unless it may include others from its own folder.
    pub(super) fn of(&self, domain: &Asp, context: &mut JudgeContext, call: &Call, text: &str) -> Arc<Grounding> {
        let path = if text.contains("#include") { context.input.path.as_deref() } else { None };
        let key = xxh3_64(format!("{:?}", (xxh3_64(text.as_bytes()), path, &call.constants, &call.files)).as_bytes());
        let entry = self.entries.with(|entries| {
            let entry = entries.shift_remove(&key).unwrap_or_default();
            make_room(entries);
            entries.insert(key, entry.clone());
            entry
        });
        entry.get_or_init(|| Arc::new(Grounding::new(domain, context, call, text))).clone()
    }

    pub(super) fn leave_out_probed(&self, configuration: u64, names: &mut BTreeSet<String>) {
        self.probed.with(|probed| names.retain(|name| !probed.contains(&(configuration, name.clone()))));
    }

    pub(super) fn note_probed(&self, configuration: u64, names: BTreeSet<String>) {
        self.probed.with(|probed| {
            if probed.len() > MAX_PROBED {
                probed.clear();
            }
            probed.extend(names.into_iter().map(|name| (configuration, name)));
        });
    }
}

fn make_room(entries: &mut IndexMap<u64, Entry>) {
    let bytes = |entry: &Entry| entry.get().map_or(0, |grounding| grounding.bytes);
    let mut total: usize = entries.values().map(bytes).sum();
    while (entries.len() >= MAX_KEPT || total > MAX_KEPT_BYTES)
        && let Some((_, oldest)) = entries.shift_remove_index(0)
    {
        total = total.saturating_sub(bytes(&oldest));
    }
}

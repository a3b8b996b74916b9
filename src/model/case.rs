//! Instances, and the cases made from them.

use std::any::Any;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::Status;
use crate::space::Config;

/// What a domain has learnt about an instance, in a type of its own.
pub(crate) type Facts = Arc<dyn Any + Send + Sync>;

/// An input that we wrote: generated, or a step of a reduction.
#[derive(Clone, Debug, Default)]
pub(crate) struct Draft {
    pub text: Vec<u8>,
    pub facts: Option<Facts>,
}

impl From<String> for Draft {
    fn from(text: String) -> Draft {
        Draft { text: text.into_bytes(), facts: None }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Content {
    /// For a target that takes no instance.
    #[default]
    Absent,
    /// A name that only the target understands.
    Name,
    File(PathBuf),
    Text(Vec<u8>),
}

#[derive(Debug, Default)]
pub(crate) struct Instance {
    pub name: String,
    pub content: Content,
    /// The rest of its row in an instance list, often the known answer.
    pub specifics: Option<String>,
    /// The seeds that its rows in an instance list fix.
    pub seeds: Vec<u32>,
    /// The solution that a stored report gives as its witness. A judge checks it before it relies on it.
    pub witness: Option<String>,
    /// We have made it from one of the user's files.
    pub is_mutant: bool,
    /// For a mutant, once that has been tried: whether the target refuses it under the defaults.
    pub is_refused: OnceLock<bool>,
    key: OnceLock<u64>,
    facts: OnceLock<Facts>,
    revision: AtomicU32,
}

impl Instance {
    pub fn new(name: impl Into<String>, content: Content) -> Instance {
        Instance { name: name.into(), content, ..Instance::default() }
    }

    /// One whose specifics are further arguments of the target, and so tell it from others of its name.
    pub fn with_arguments(name: String, content: Content, arguments: Option<String>) -> Instance {
        let plain = Instance::new(name, content);
        let Some(text) = &arguments else { return plain };
        let key = xxh3_64_with_seed(text.as_bytes(), plain.key());
        Instance { specifics: arguments, key: key.into(), ..plain }
    }

    pub fn drafted(name: impl Into<String>, draft: Draft) -> Arc<Instance> {
        Arc::new(Instance::of_draft(name.into(), draft))
    }

    /// It gets nothing of what an instance list says about the file that it was made from.
    pub fn mutant(name: String, draft: Draft) -> Arc<Instance> {
        Arc::new(Instance { is_mutant: true, ..Instance::of_draft(name, draft) })
    }

    fn of_draft(name: String, draft: Draft) -> Instance {
        let facts = draft.facts.map_or_else(OnceLock::new, OnceLock::from);
        Instance { facts, ..Instance::new(name, Content::Text(draft.text)) }
    }

    /// The answer that its instance list gives.
    pub fn listed_status(&self) -> Option<Status> {
        match self.specifics.as_deref()?.split_whitespace().next()? {
            "10" => Some(Status::Sat),
            "20" => Some(Status::Unsat),
            word => Status::read(word).filter(|&status| status != Status::Unknown),
        }
    }

    /// The user's file, if it has been removed since the hunt began.
    pub fn vanished_file(&self) -> Option<&Path> {
        match &self.content {
            Content::File(path) if !path.exists() => Some(path),
            _ => None,
        }
    }

    /// Equal for instances that are the same to the target.
    pub fn key(&self) -> u64 {
        *self.key.get_or_init(|| match &self.content {
            Content::Text(text) => xxh3_64(text),
            Content::File(path) => xxh3_64_with_seed(path.as_os_str().as_encoded_bytes(), 1),
            Content::Name | Content::Absent => xxh3_64_with_seed(self.name.as_bytes(), 2),
        })
    }

    pub fn facts<T: Any + Default + Send + Sync>(&self) -> &T {
        self.facts.get_or_init(|| Arc::new(T::default())).downcast_ref().expect("one hunt has one domain")
    }

    /// The same instance as a text of ours. What is known of the one is known of the other.
    pub fn copy(&self, text: Vec<u8>) -> Arc<Instance> {
        let copy = Instance::new(&self.name, Content::Text(text));
        Arc::new(Instance { facts: self.facts.clone(), witness: self.witness.clone(), ..copy })
    }

    /// Says that a new fact may refute claims that were left unchecked, or only agreed.
    pub fn revise(&self) {
        self.revision.fetch_add(1, SeqCst);
    }

    pub fn revision(&self) -> u32 {
        self.revision.load(SeqCst)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    /// Only the parameters that have a value here are passed.
    pub config: Config,
    pub instance: Arc<Instance>,
    /// 0 for a target that takes none.
    pub seed: u32,
}

impl Case {
    /// With this seed, the options that would pass it are left out of the call.
    pub const NO_SEED: u32 = u32::MAX;
    /// The highest seed that a hunt draws. Nine digits fit the 32-bit integer into which most solvers read one.
    pub const MAX_SEED: u32 = 999_999_999;

    pub fn with_config(&self, config: Config) -> Case {
        Case { config, instance: self.instance.clone(), seed: self.seed }
    }

    pub fn with_instance(&self, instance: Arc<Instance>) -> Case {
        Case { config: self.config.clone(), instance, seed: self.seed }
    }

    pub fn fingerprint(&self) -> u64 {
        xxh3_64([self.config.fingerprint(), self.instance.key(), self.seed.into()].map(u64::to_le_bytes).as_flattened())
    }
}

//! A bug as it is stored: by names and text alone, so that it can be read without the scenario.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::routes::{self, MovedFiles};
use crate::Result;
use crate::model::{Case, Content, Details, Failure, Instance, Invocation, OptionsFile, Signature};
use crate::space::{Named, NamedGuards, NamedRegion, Space};

/// A report lists no more further configurations than one would read.
const MAX_OTHER_CONFIGS: usize = 32;

/// How far shrinking has got; `--resume` goes on from there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Stage {
    Found,
    Minimized,
    Finished,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Repeats {
    pub failed: u32,
    pub runs: u32,
}

impl Repeats {
    /// There were repeats, and all of them passed.
    pub fn never_failed(self) -> bool {
        self.runs > 0 && self.failed == 0
    }

    pub fn rate(self) -> Option<f64> {
        (self.runs > 0).then(|| f64::from(self.failed) / f64::from(self.runs))
    }
}

/// A case beside the bug's own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reproducer {
    pub config: Named,
    /// A file in the bug's folder.
    pub input: Option<String>,
    pub size: Option<usize>,
    #[serde(flatten)]
    pub invocation: Invocation,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reduction {
    pub from: usize,
    pub to: usize,
    /// What the two count, such as "clause".
    pub unit: String,
    pub from_bytes: usize,
    pub to_bytes: usize,
    /// No step makes it smaller; false where the budget ended first.
    pub complete: bool,
}

/// A suspicion that another bug has the same cause.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Relation {
    pub id: String,
    /// As in `both need elim=0`.
    pub reason: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bug {
    /// For a route, its folder within that of its bug.
    pub id: String,
    #[serde(flatten)]
    pub signature: Signature,
    /// The changes of its smallest case.
    pub config: Named,
    pub minimal: bool,
    pub found_at_run: u64,
    pub instance: Option<String>,
    /// A file in the bug's folder.
    pub input: Option<String>,
    #[serde(flatten)]
    pub invocation: Invocation,
    /// The same without knobhunt, where the command is a worker's.
    pub standalone: Option<Invocation>,
    pub found_config: Named,
    /// The solver's seed, or 0, or [`Case::NO_SEED`].
    pub seed: u32,
    pub repeats: Repeats,
    /// Minimal configurations of the same bug.
    pub other_configs: Vec<Named>,
    /// Further cases of the same bug, each with its own input. They have no routes and no regions themselves.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub routes: Vec<Bug>,
    /// Other bugs that may have the same cause. Only one of the two has the entry.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub related: Vec<Relation>,
    pub regions: Vec<NamedRegion>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub guards: Vec<NamedGuards>,
    pub nearest_passing: Option<Reproducer>,
    /// With further changes that allow a smaller input.
    pub smallest: Option<Reproducer>,
    /// The input with one item less, which passes.
    pub passing_input: Option<String>,
    pub reduction: Option<Reduction>,
    #[serde(rename = "evidence")]
    pub details: Details,
    pub backtrace: Option<String>,
    /// Where the user's own instance is, and what its list says of it.
    pub instance_path: Option<PathBuf>,
    pub specifics: Option<String>,
    /// The failures that it explains.
    pub hits: u64,
    /// The scenario lists it.
    pub known: bool,
    pub stage: Stage,
}

impl Bug {
    /// A failure under these changes, as it was found. It has no id, input or command yet.
    pub fn new(failure: Failure, config: Named) -> Bug {
        Bug {
            id: String::new(),
            signature: failure.signature,
            found_config: config.clone(),
            config,
            minimal: false,
            found_at_run: 0,
            instance: None,
            input: None,
            invocation: Invocation::default(),
            standalone: None,
            seed: 0,
            repeats: Repeats::default(),
            other_configs: Vec::new(),
            routes: Vec::new(),
            related: Vec::new(),
            regions: Vec::new(),
            guards: Vec::new(),
            nearest_passing: None,
            smallest: None,
            passing_input: None,
            reduction: None,
            details: failure.details,
            backtrace: None,
            instance_path: None,
            specifics: None,
            hits: 1,
            known: false,
            stage: Stage::Found,
        }
    }

    pub fn failure(&self) -> Failure {
        Failure { signature: self.signature.clone(), details: self.details.clone() }
    }

    /// Its case; `input` is the content of its input file.
    pub fn case(&self, space: &Space, input: Option<Vec<u8>>) -> Result<Case> {
        let content = match (input, &self.instance_path, &self.instance) {
            (Some(text), ..) => Content::Text(text),
            (None, Some(path), _) => Content::File(path.clone()),
            (None, None, Some(_)) => Content::Name,
            (None, None, None) => Content::Absent,
        };
        let mut instance = Instance::new(self.instance.clone().unwrap_or_default(), content);
        instance.witness = self.details.witness_file().map(String::from);
        // What the instance list says holds for the whole instance, not for a part of it.
        let is_whole = self.reduction.as_ref().is_none_or(|reduction| reduction.from_bytes == reduction.to_bytes);
        if is_whole {
            instance.specifics.clone_from(&self.specifics);
        }
        Ok(Case { config: space.stored_configuration(&self.config)?, instance: Arc::new(instance), seed: self.seed })
    }

    /// Itself, then its routes.
    pub fn findings(&self) -> impl Iterator<Item = &Bug> {
        std::iter::once(self).chain(&self.routes)
    }

    pub fn signatures(&self) -> impl Iterator<Item = &Signature> {
        self.findings().map(|finding| &finding.signature)
    }

    pub fn has_signature(&self, signature: &Signature) -> bool {
        self.signatures().any(|own| own.fits(signature))
    }

    /// The changes of its own case, then its other configurations.
    pub fn configs(&self) -> impl Iterator<Item = &Named> {
        std::iter::once(&self.config).chain(&self.other_configs)
    }

    /// The files of options that its commands name.
    pub fn options_files(&self) -> impl Iterator<Item = &OptionsFile> {
        let others = [&self.nearest_passing, &self.smallest].into_iter().flatten().map(|case| &case.invocation);
        let own = self.findings().map(|finding| &finding.invocation);
        own.chain(others).filter_map(|invocation| invocation.options_file.as_ref())
    }

    /// Lists a further minimal configuration.
    pub fn add_config(&mut self, config: Named) {
        let is_listed = self.configs().any(|listed| *listed == config);
        if !is_listed && self.other_configs.len() < MAX_OTHER_CONFIGS {
            self.other_configs.push(config);
        }
    }

    /// Smaller is a better case to show a bug by.
    pub fn rank(&self) -> impl Ord + use<> {
        (!self.minimal, self.config.len(), self.reduction.as_ref().map_or(usize::MAX, |reduction| reduction.to_bytes))
    }

    /// Takes over what another report of the same bug knows. The caller copies the files of the routes that it gains.
    pub fn absorb(&mut self, other: &Bug) -> MovedFiles {
        if other.minimal {
            for config in other.configs() {
                self.add_config(config.clone());
            }
        }
        for relation in &other.related {
            self.relate(relation.clone());
        }
        self.related.retain(|relation| relation.id != other.id);
        // Of a region that both have, only the guards on which they agree stay.
        self.guards.retain(|own| other.guards.contains(own) || !other.regions.contains(&own.region));
        for region in &other.regions {
            if !self.regions.contains(region) {
                self.guards.extend(other.guards.iter().find(|own| own.region == *region).cloned());
                self.regions.push(region.clone());
            }
        }
        self.hits += other.hits;
        self.found_at_run = self.found_at_run.min(other.found_at_run);
        routes::take_over(self, other)
    }

    pub fn relate(&mut self, relation: Relation) {
        if relation.id != self.id && self.related.iter().all(|known| known.id != relation.id) {
            self.related.push(relation);
        }
    }

    /// `a=1 b=2`.
    pub fn spell(config: &Named) -> String {
        config.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" ")
    }
}

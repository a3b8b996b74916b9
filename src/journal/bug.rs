//! A bug as it is stored: by names and text alone, so that it can be read without the scenario.

use serde::{Deserialize, Serialize};

use crate::Strategy;
use crate::model::{Details, Invocation, Signature};
use crate::space::{Named, NamedRegion};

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

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bug {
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
    /// The solver's seed, or 0.
    pub seed: u32,
    pub repeats: Repeats,
    /// Minimal configurations of the same bug.
    pub other_configs: Vec<Named>,
    pub regions: Vec<NamedRegion>,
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
    pub instance_path: Option<std::path::PathBuf>,
    pub specifics: Option<String>,
    /// The failures that it explains.
    pub hits: u64,
    /// The scenario lists it.
    pub known: bool,
    pub stage: Stage,
}

impl Bug {
    /// The parameters of each of its minimal configurations and regions.
    pub fn parameter_sets(&self) -> impl Iterator<Item = std::collections::BTreeSet<&str>> {
        let of_configs = [&self.config]
            .into_iter()
            .chain(&self.other_configs)
            .map(|config| config.keys().map(String::as_str).collect());
        of_configs.chain(self.regions.iter().map(|region| region.keys().map(String::as_str).collect()))
    }

    /// Whether a failure with these minimal changes is this bug. A telling message decides alone,
    /// except under `spybug`, which reports each set of parameters as the paper does.
    pub fn is_cause_of(&self, signature: &Signature, changes: &Named, strategy: Strategy) -> bool {
        self.signature == *signature
            && (signature.identifies_cause && strategy == Strategy::Guided
                || self
                    .parameter_sets()
                    .any(|set| set.len() == changes.len() && changes.keys().all(|name| set.contains(name.as_str()))))
    }

    /// Lists a further minimal configuration, up to a readable number.
    pub fn add_config(&mut self, config: Named) {
        if config != self.config && !self.other_configs.contains(&config) && self.other_configs.len() < 32 {
            self.other_configs.push(config);
        }
    }

    /// Smaller is a better case to show a bug by.
    pub fn rank(&self) -> impl Ord + use<> {
        (!self.minimal, self.config.len(), self.reduction.as_ref().map_or(usize::MAX, |reduction| reduction.to_bytes))
    }

    /// Takes over what another report of the same bug knows besides its case.
    pub fn absorb(&mut self, other: &Bug) {
        if other.minimal {
            [&other.config].into_iter().chain(&other.other_configs).for_each(|config| self.add_config(config.clone()));
        }
        let new: Vec<_> = other.regions.iter().filter(|region| !self.regions.contains(region)).cloned().collect();
        self.regions.extend(new);
        self.hits += other.hits;
        self.found_at_run = self.found_at_run.min(other.found_at_run);
    }

    /// `a=1 b=2`.
    pub fn spell(config: &Named) -> String {
        config.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" ")
    }
}

//! Brings stored bugs back into a hunt: its own on `--resume`, and those that the scenario lists as known.

use std::sync::Arc;
use std::time::Duration;

use super::ledger::{Entry, Suspect};
use super::{Engine, State};
use crate::journal::{Bug, Stage, load_merged};
use crate::model::{Case, Content, Failure, Instance};
use crate::scenario::Scenario;
use crate::space::{Config, Region, Space};
use crate::{Error, Result};

impl Bug {
    /// Its case; `input` is the content of its input file.
    pub fn case(&self, space: &Space, input: Option<Vec<u8>>) -> Result<Case> {
        let content = match (input, &self.instance_path, &self.instance) {
            (Some(text), ..) => Content::Text(text),
            (None, Some(path), _) => Content::File(path.clone()),
            (None, None, Some(_)) => Content::Name,
            (None, None, None) => Content::Absent,
        };
        let mut instance = Instance::new(self.instance.clone().unwrap_or_default(), content);
        // What the list says holds for the whole instance, not for a part of it.
        instance.specifics = self
            .specifics
            .clone()
            .filter(|_| self.reduction.as_ref().is_none_or(|reduction| reduction.from_bytes == reduction.to_bytes));
        Ok(Case { config: space.configuration(&self.config)?, instance: Arc::new(instance), seed: self.seed })
    }
}

/// A region to keep out of, and the signature of its bug where that is known.
type Avoided = (Option<crate::model::Signature>, Region);

/// The bugs of the hunts that the scenario lists, and the regions to keep out of for them and for its other entries.
pub(crate) fn known(scenario: &Scenario) -> Result<(Vec<Bug>, Vec<Avoided>)> {
    let (space, mut bugs, mut regions) = (&scenario.source.space, Vec::new(), Vec::new());
    for known in &scenario.settings().known {
        if let Some(folder) = &known.hunt {
            bugs.extend(load_merged(&[scenario.setup.path(folder)])?.0.bugs.into_values());
        } else if known.signature.is_none() && known.config.is_empty() {
            return Err(Error::new(
                "an entry of `known` would match every bug",
                "give it a `signature`, a `config` or a `hunt`",
            ));
        }
        let region = Region::from_ranges(&known.config, space)?;
        regions.extend((!region.contains(&space.default_config())).then_some((None, region)));
    }
    for bug in &bugs {
        // The space may have changed since; what no longer fits cannot be avoided, and need not be.
        let fitting = bug
            .regions
            .iter()
            .filter_map(|region| Region::from_named(region, space).ok())
            .filter(|region| !region.contains(&space.default_config()));
        regions.extend(fitting.map(|region| (Some(bug.signature.clone()), region)));
    }
    Ok((bugs, regions))
}

impl Engine<'_> {
    /// Whether the scenario lists the bug as known.
    pub(super) fn is_listed(&self, bug: &Bug, config: &Config) -> bool {
        let matches = |known: &crate::model::Known| {
            known.hunt.is_none()
                && known.signature.as_ref().is_none_or(|part| bug.signature.text.contains(part))
                && known.kind.is_none_or(|kind| kind == bug.signature.kind)
                && Region::from_ranges(&known.config, self.space).is_ok_and(|region| region.contains(config))
        };
        let could_be = |earlier: &Bug| {
            !bug.minimal
                && earlier.signature == bug.signature
                && earlier.parameter_sets().any(|set| set.iter().all(|&name| bug.config.contains_key(name)))
        };
        self.scenario.settings().known.iter().any(matches)
            || self.known_bugs.iter().any(|earlier| {
                earlier.is_cause_of(&bug.signature, &bug.config, crate::Strategy::Guided) || could_be(earlier)
            })
    }

    /// Queues what an earlier sitting left unfinished.
    pub(super) fn restore(&self, state: &mut State) -> Result<()> {
        for bug in state.record.bugs.clone().into_values() {
            let input = bug.input.as_ref().and_then(|name| state.record.file(&bug.id, name));
            let mut case = bug.case(self.space, input)?;
            if let Some(own) = self
                .scenario
                .instances
                .iter()
                .find(|own| bug.reduction.is_none() && Some(&own.name) == bug.instance.as_ref())
            {
                case.instance = own.clone();
            }
            let regions =
                bug.regions.iter().map(|region| Region::from_named(region, self.space)).collect::<Result<_>>()?;
            // How long it took is not stored, so its runs get the full cutoff until they show it.
            let wall = if bug.signature.kind == crate::Kind::Hang {
                Duration::ZERO
            } else {
                self.scenario.settings().cutoff()
            };
            state.ledger.entries.insert(
                bug.id.clone(),
                Entry {
                    signature: bug.signature.clone(),
                    case: case.clone(),
                    wall,
                    regions,
                    new_hits: 0,
                    extra_runs: 0,
                },
            );
            match bug.stage {
                Stage::Finished => {}
                Stage::Minimized => state.ledger.unpolished.push_back(bug.id),
                Stage::Found => {
                    let failure = Failure { signature: bug.signature, details: bug.details };
                    state.ledger.waiting.push_back(Suspect {
                        case,
                        failure,
                        wall,
                        found_at_run: bug.found_at_run,
                        saved_as: Some(bug.id),
                    });
                }
            }
        }
        for instance in self
            .scenario
            .instances
            .iter()
            .filter(|own| state.record.dropped.iter().any(|dropped| dropped.instance == own.name))
        {
            state.search.drop_instance(instance);
        }
        state.record.coverage.iter().for_each(|snapshot| state.search.coverage.absorb(snapshot));
        state.search.pool.walked = state.tally.walked;
        Ok(())
    }
}

//! The combinations that are likely to be refused, so that they are not left to chance: those that the help names, and
//! those that are like one that has been refused.

use std::collections::{HashSet, VecDeque};

use indexmap::IndexSet;
use rand::prelude::*;

use super::agenda::values_to_try;
use crate::Random;
use crate::init::outline::{Outline, Rule};
use crate::search::other_value;
use crate::space::{Change, Config, Named, ParamId, Space};
use crate::text::pattern;

/// How often a focused combination changes each parameter that it may change.
const CHANGE_SHARE: f64 = 0.4;

#[derive(Default)]
pub(super) struct Suspects {
    /// Values that may well be refused together.
    waiting: VecDeque<Named>,
    /// All that have ever been waiting.
    seen: HashSet<Vec<(String, String)>>,
    /// The parameters of the combinations that had to be forbidden.
    entangled: IndexSet<String>,
    /// The values that two parameters of one such combination have had.
    shared_values: IndexSet<String>,
}

impl Suspects {
    /// A description such as `needs core=new` tells where the values of its option come into play, and so where they
    /// may be refused.
    pub fn from_help(outline: &Outline, space: &Space) -> Suspects {
        let mut suspects = Suspects::default();
        for id in space.ids() {
            let about = &outline.candidate(&space[id].name).about;
            for found in pattern!(r"([A-Za-z][\w./-]*)=([\w.-]*\w)").captures_iter(about) {
                let Ok(partner) = space.change(&found[1], &found[2]) else { continue };
                if partner.0 == id || partner.1 == space[partner.0].default {
                    continue;
                }
                for value in values_to_try(&space[id]) {
                    suspects.add(space.named([partner, (id, value)]).into_iter().collect());
                }
            }
        }
        suspects
    }

    pub fn next(&mut self) -> Option<Named> {
        self.waiting.pop_front()
    }

    pub fn knows_a_refused_combination(&self) -> bool {
        !self.entangled.is_empty()
    }

    /// Changes only parameters that are like those of the refused combinations, and none of `avoided`.
    pub fn focused_combination(&self, space: &Space, avoided: &[ParamId], rng: &mut Random) -> Config {
        let mut ids: Vec<ParamId> = self.entangled.iter().filter_map(|name| space.id(name)).collect();
        ids.retain(|id| !avoided.contains(id));
        ids.shuffle(rng);
        let mut config = space.default_config();
        // Two options that must not both be `no` suggest that others must not either.
        if let Some(shared) = self.shared_values.iter().choose(rng) {
            let mut alike: Vec<Change> =
                space.ids().filter_map(|id| Some((id, space[id].values.parse(shared)?))).collect();
            alike.shuffle(rng);
            for (id, value) in alike {
                if rng.random_bool(CHANGE_SHARE) && !avoided.contains(&id) {
                    config = space.set(&config, id, value).unwrap_or(config);
                }
            }
        }
        for id in ids {
            if rng.random_bool(CHANGE_SHARE) {
                config = space.set(&config, id, other_value(&space[id], rng)).unwrap_or(config);
            }
        }
        config
    }

    /// The parameters of a refused combination may be refused with other values too.
    pub fn add_neighbours(&mut self, space: &Space, forbidden: &Named) {
        self.entangled.extend(forbidden.keys().cloned());
        let is_shared = |value: &&String| forbidden.values().filter(|other| other == value).count() > 1;
        self.shared_values.extend(forbidden.values().filter(is_shared).cloned());
        for base in self.with_substitutes(space, forbidden) {
            for id in base.keys().filter_map(|name| space.id(name)) {
                for value in values_to_try(&space[id]) {
                    let mut neighbour = base.clone();
                    neighbour.extend(space.named([(id, value)]));
                    self.add(neighbour.into_iter().collect());
                }
            }
        }
    }

    /// The values, and the same with a shared one moved to another parameter that rules name.
    fn with_substitutes(&self, space: &Space, forbidden: &Named) -> Vec<Named> {
        let mut all = vec![forbidden.clone()];
        for (name, value) in forbidden.iter().filter(|(_, value)| self.shared_values.contains(*value)) {
            let can_have_it = |other: &&String| !forbidden.contains_key(*other) && space.change(other, value).is_ok();
            for other in self.entangled.iter().filter(can_have_it) {
                let mut substituted = forbidden.clone();
                substituted.shift_remove(name);
                substituted.insert(other.clone(), value.clone());
                all.push(substituted);
            }
        }
        all
    }

    /// Presets all exclude each other. So two values that exclude a third are suspected together.
    pub fn add_pairs(&mut self, outline: &Outline) {
        let mut pairs: Vec<[(String, String); 2]> = Vec::new();
        for rule in outline.rules() {
            if let Rule::Forbids(values) = rule
                && let Ok(pair) = <[_; 2]>::try_from(Vec::from_iter(values.clone()))
            {
                pairs.push(pair);
            }
        }
        for (position, one) in pairs.iter().enumerate() {
            for other in &pairs[..position] {
                let is_unshared = |value: &&(String, String)| !one.contains(value) || !other.contains(value);
                let unshared: Vec<_> = one.iter().chain(other).filter(is_unshared).cloned().collect();
                if unshared.len() == 2 && unshared[0].0 != unshared[1].0 {
                    self.add(unshared);
                }
            }
        }
    }

    fn add(&mut self, mut values: Vec<(String, String)>) {
        values.sort();
        if self.seen.insert(values.clone()) {
            self.waiting.push_back(values.into_iter().collect());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::init::help;
    use crate::init::listing::Listing;
    use crate::journal::Bug;

    #[test]
    fn values_are_tried_beside_the_setting_that_their_description_names() {
        let help = "  --core={old,new}   to use (default: old)
  --engine={a,b,c}   for words; needs core=new, and not size=3 (default: a)
  --walk=bool   as under core=old [false]";
        let outline = Outline::new(&help::parse(help), &Listing::default(), None);
        let mut suspects = Suspects::from_help(&outline, &outline.source().unwrap().space);
        let tried: Vec<String> = std::iter::from_fn(|| suspects.next()).map(|values| Bug::spell(&values)).collect();
        assert_eq!(tried, ["core=new engine=b", "core=new engine=c"]);
    }
}

//! Uniform valid configurations: each active parameter is drawn on its own, given that no
//! forbidden clause applies. That is the distribution that a tuner's rejection loop has.
//!
//! Groups of parameters that share no rule are independent, so each is drawn and rejected alone.
//! A group that is rejected again and again is drawn from its diagram, which is just as exact.
//! Only where no diagram can be built does a random walk stand in.

mod enumerate;
mod exact;
mod share;
mod walk;

use std::sync::{Arc, OnceLock};

use rand::Rng;

use super::graph::Group;
use super::{Clause, Config, ParamId, Space};
pub(crate) use enumerate::Enumeration;
use exact::Exact;
pub(crate) use share::Shares;
use walk::Walk;

/// Rejected draws of a group after which its diagram is used.
const TRIES_BEFORE_DIAGRAM: usize = 24;
/// Further draws of a group without a diagram. They come before the walk, which is not exactly uniform.
const TRIES_BEFORE_WALK: usize = 1000;
/// After this many draws that rounding has made invalid, one stays as it is.
const TRIES_TO_ROUND: usize = 50;
/// The draws of a group while no valid configuration is known. irace itself gives up after 100.
const TRIES_FOR_FIRST_VALID: usize = 10_000;

#[derive(Debug)]
enum Fallback {
    Exact(Exact),
    Walk(Walk),
}

impl Fallback {
    fn new(space: &Space, group: &Group) -> Fallback {
        match Exact::build(space, group) {
            Some(exact) => Fallback::Exact(exact),
            None => Fallback::Walk(Walk::new(space, group)),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Sampler {
    space: Arc<Space>,
    /// The parameters of forbidden clauses, and their ancestors.
    groups: Vec<(Group, OnceLock<Fallback>)>,
    /// All others, parents first.
    free: Vec<ParamId>,
}

impl Sampler {
    pub fn new(space: Arc<Space>) -> Sampler {
        let mut bound = space.with_ancestors(space.forbidden.iter().flat_map(Clause::params));
        bound.sort_unstable();
        let groups = space.groups(&bound).into_iter().map(|group| (group, OnceLock::new())).collect();
        let free = space.order.iter().copied().filter(|id| bound.binary_search(id).is_err()).collect();
        Sampler { space, groups, free }
    }

    pub fn space(&self) -> &Arc<Space> {
        &self.space
    }

    pub fn sample(&self, rng: &mut impl Rng) -> Config {
        let mut config = Config::empty(&self.space);
        for (group, fallback) in &self.groups {
            if self.draw_by_rejection(group, TRIES_BEFORE_DIAGRAM, &mut config, rng) {
                continue;
            }
            match fallback.get_or_init(|| Fallback::new(&self.space, group)) {
                Fallback::Exact(exact) => {
                    self.rounded(group, &mut config, |config| exact.draw(&self.space, config, rng));
                }
                Fallback::Walk(walk) => {
                    if !self.draw_by_rejection(group, TRIES_BEFORE_WALK, &mut config, rng) {
                        self.rounded(group, &mut config, |config| walk.draw(&self.space, group, config, rng));
                    }
                }
            }
        }
        for &id in &self.free {
            self.draw(id, &mut config, rng);
        }
        config
    }

    /// A valid configuration of a space whose default may be forbidden. `None` if none is found.
    pub(super) fn search(&self, rng: &mut impl Rng) -> Option<Config> {
        let mut config = Config::empty(&self.space);
        for (group, _) in &self.groups {
            if !self.draw_by_rejection(group, TRIES_FOR_FIRST_VALID, &mut config, rng) {
                let exact = Exact::build(&self.space, group).filter(Exact::has_valid_setting)?;
                self.rounded(group, &mut config, |config| exact.draw(&self.space, config, rng));
            }
        }
        Some(self.space.settle(config))
    }

    /// Draws the group, and rounds its reals as the tuner does. It draws anew where that crosses the bound of a rule.
    fn rounded(&self, group: &Group, config: &mut Config, mut draw: impl FnMut(&mut Config)) {
        draw(config);
        if self.space.digits().is_none() {
            return;
        }
        for _ in 0..TRIES_TO_ROUND {
            let mut rounded = config.clone();
            for &id in &group.members {
                rounded[id] = config[id].map(|value| self.space.rounded(value));
            }
            let is_valid = |(&id, clauses): (&ParamId, &Vec<usize>)| {
                self.space.is_active(id, &rounded) == rounded[id].is_some()
                    && !self.space.any_forbids(clauses, &rounded)
            };
            if group.members.iter().zip(&group.clauses).all(is_valid) {
                *config = rounded;
                return;
            }
            draw(config);
        }
    }

    fn draw(&self, id: ParamId, config: &mut Config, rng: &mut impl Rng) {
        config[id] = if self.space.is_active(id, config) { Some(self.space.draw(id, config, rng)) } else { None };
    }

    /// Draws the group until no clause applies. False when the tries run out.
    fn draw_by_rejection(&self, group: &Group, tries: usize, config: &mut Config, rng: &mut impl Rng) -> bool {
        'tries: for _ in 0..tries {
            for (&id, clauses) in group.members.iter().zip(&group.clauses) {
                self.draw(id, config, rng);
                if self.space.any_forbids(clauses, config) {
                    continue 'tries;
                }
            }
            return true;
        }
        false
    }
}

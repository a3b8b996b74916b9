//! Uniform valid configurations: each active parameter is drawn on its own, given that no
//! forbidden clause applies. That is the distribution that a tuner's rejection loop has.
//!
//! Groups of parameters that share no rule are independent, so each is drawn and rejected alone.
//! A group that is rejected again and again is drawn from its diagram, which is just as exact.
//! Only where no diagram can be built does a random walk stand in.

mod enumerate;
mod exact;
mod walk;

use std::sync::{Arc, OnceLock};

use rand::Rng;

use super::graph::Group;
use super::{Clause, Config, ParamId, Space};
pub(crate) use enumerate::Enumeration;
use exact::Exact;
use walk::Walk;

/// Rejected draws of a group after which its diagram is used.
const TRIES_BEFORE_DIAGRAM: usize = 24;
/// Further draws of a group without a diagram. They come before the walk, which is not exactly uniform.
const TRIES_BEFORE_WALK: usize = 1000;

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
                Fallback::Exact(exact) => exact.draw(&self.space, &mut config, rng),
                Fallback::Walk(walk) => {
                    if !self.draw_by_rejection(group, TRIES_BEFORE_WALK, &mut config, rng) {
                        walk.draw(&self.space, group, &mut config, rng);
                    }
                }
            }
        }
        for &id in &self.free {
            self.draw(id, &mut config, rng);
        }
        config
    }

    fn draw(&self, id: ParamId, config: &mut Config, rng: &mut impl Rng) {
        config[id] = if self.space.is_active(id, config) { Some(self.space[id].values.draw(rng)) } else { None };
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

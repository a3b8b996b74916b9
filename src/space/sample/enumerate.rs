//! Lists the valid configurations one by one, for when random draws only bring repeats.

use std::sync::Arc;

use crate::space::{Config, ParamId, Space, Value};

/// Backtracking steps after which the search for one more configuration is given up.
const MAX_STEPS: usize = 5_000_000;

/// A real parameter contributes its default alone: where one is active, draws never repeat.
#[derive(Debug)]
pub(crate) struct Enumeration {
    space: Arc<Space>,
    /// Each parameter with the clauses of which it is the last.
    plan: Vec<(ParamId, Vec<usize>)>,
    config: Config,
    started: bool,
    finished: bool,
}

impl Enumeration {
    pub fn new(space: Arc<Space>) -> Self {
        let groups = space.groups(&space.ids().collect::<Vec<_>>());
        let plan = groups.into_iter().flat_map(|group| group.members.into_iter().zip(group.clauses)).collect();
        Enumeration { config: Config::empty(&space), space, plan, started: false, finished: false }
    }

    /// Gives the parameter its first value, or its next. False where it has no more.
    fn advance(&mut self, id: ParamId, first: bool) -> bool {
        let param = &self.space[id];
        let value = match self.config[id] {
            _ if first && !self.space.is_active(id, &self.config) => None,
            _ if first && param.values.is_real() => Some(param.default),
            _ if first => Some(param.values.all().first()),
            Some(value @ (Value::Choice(_) | Value::Integer(_))) if value < param.values.all().last() => {
                Some(value.next())
            }
            _ => return false,
        };
        self.config[id] = value;
        true
    }
}

impl Iterator for Enumeration {
    type Item = Config;

    fn next(&mut self) -> Option<Config> {
        let mut first = !std::mem::replace(&mut self.started, true);
        let mut depth = if first { Some(0) } else { self.plan.len().checked_sub(1) };
        for _ in 0..MAX_STEPS {
            let Some(at) = depth.filter(|_| !self.finished) else { break };
            let Some(&(id, _)) = self.plan.get(at) else { return Some(self.config.clone()) };
            if !self.advance(id, first) {
                (depth, first) = (at.checked_sub(1), false);
            } else if self.plan[at].1.iter().any(|&clause| self.space.forbidden[clause].forbids(&self.config)) {
                first = false;
            } else {
                (depth, first) = (Some(at + 1), true);
            }
        }
        self.finished = true;
        None
    }
}

//! Lists the valid configurations one by one, for when random draws only bring repeats.

use std::sync::Arc;

use crate::space::{Config, ParamId, Space, Value};

/// Backtracking steps after which the search for one more configuration is given up.
const MAX_STEPS: usize = 5_000_000;

/// Where a backtracking search stands.
#[derive(Clone, Copy, Debug)]
enum Cursor {
    /// The parameter at this position of the plan needs its first value.
    First(usize),
    /// The parameter at this position needs its next value.
    Next(usize),
    Finished,
}

impl Cursor {
    fn back_from(position: usize) -> Cursor {
        position.checked_sub(1).map_or(Cursor::Finished, Cursor::Next)
    }
}

/// A real parameter contributes its default alone: where one is active, draws never repeat.
#[derive(Debug)]
pub(crate) struct Enumeration {
    space: Arc<Space>,
    /// Each parameter with the clauses of which it is the last.
    plan: Vec<(ParamId, Vec<usize>)>,
    config: Config,
    cursor: Cursor,
}

impl Enumeration {
    pub fn new(space: Arc<Space>) -> Self {
        let groups = space.groups(&space.ids().collect::<Vec<_>>());
        let plan = groups.into_iter().flat_map(|group| group.members.into_iter().zip(group.clauses)).collect();
        Enumeration { config: Config::empty(&space), space, plan, cursor: Cursor::First(0) }
    }

    /// `None` for a parameter that is inactive.
    fn first_value(&self, id: ParamId) -> Option<Value> {
        let param = &self.space[id];
        if !self.space.is_active(id, &self.config) {
            None
        } else if param.values.is_real() {
            Some(param.default)
        } else {
            Some(param.values.all().first())
        }
    }

    /// `None` for a parameter that has no more.
    fn next_value(&self, id: ParamId) -> Option<Value> {
        let value = self.config[id]?;
        let values = &self.space[id].values;
        (!values.is_real() && value < values.all().last()).then(|| value.next())
    }

    /// Sets the parameter at this position, and moves on unless that is forbidden.
    fn assign(&mut self, position: usize, value: Option<Value>) {
        let (id, clauses) = &self.plan[position];
        self.config[*id] = value;
        let is_forbidden = self.space.any_forbids(clauses, &self.config);
        self.cursor = if is_forbidden { Cursor::Next(position) } else { Cursor::First(position + 1) };
    }
}

impl Iterator for Enumeration {
    type Item = Config;

    fn next(&mut self) -> Option<Config> {
        for _ in 0..MAX_STEPS {
            match self.cursor {
                Cursor::Finished => break,
                Cursor::First(position) if position == self.plan.len() => {
                    self.cursor = Cursor::back_from(position);
                    return Some(self.config.clone());
                }
                Cursor::First(position) => self.assign(position, self.first_value(self.plan[position].0)),
                Cursor::Next(position) => match self.next_value(self.plan[position].0) {
                    Some(value) => self.assign(position, Some(value)),
                    None => self.cursor = Cursor::back_from(position),
                },
            }
        }
        self.cursor = Cursor::Finished;
        None
    }
}

//! Adds the rules of a file to the parameters that it declares.

use std::collections::BTreeMap;

use super::flatten::Flattener;
use crate::error::suggest;
use crate::space::draw::Restriction;
use crate::space::formula::Term;
use crate::space::graph::dependency_order;
use crate::space::read::cycle_text;
use crate::space::{ParamId, Space};
use crate::{Error, Result};

pub(super) fn look_up(space: &Space, name: &str) -> Result<ParamId> {
    space.id(name).ok_or_else(|| {
        Error::new(
            format!("unknown parameter `{name}`"),
            suggest(name, space.names(), "declare it, or remove this rule"),
        )
    })
}

#[derive(Default)]
pub(super) struct Rules {
    /// For each child, the terms that must all be true.
    pub conditions: BTreeMap<ParamId, Vec<Term>>,
    pub forbidden: Vec<Term>,
    pub restrictions: BTreeMap<ParamId, Restriction>,
}

/// Conditions that depend on each other, and one of their parameters.
pub(super) struct Cycle {
    pub id: ParamId,
    pub error: Error,
}

pub(super) fn cycle(space: &Space, members: &[usize]) -> Cycle {
    let cause = format!("the conditions form a cycle: {}", cycle_text(space, members));
    let id = ParamId(members.iter().copied().max().expect("a cycle has a member"));
    Cycle { id, error: Error::new(cause, "remove one of these conditions") }
}

impl Rules {
    /// The default may be forbidden afterwards.
    pub fn add_to(mut self, space: &mut Space) -> std::result::Result<(), Cycle> {
        space.restrictions = self.restrictions;
        let mut needs = space.parent_lists();
        for (child, terms) in &self.conditions {
            needs[child.0].extend(terms.iter().flat_map(Term::params).map(|id| id.0));
        }
        let order = dependency_order(&needs, 0..space.len()).map_err(|members| cycle(space, &members))?;
        space.order = order.into_iter().map(ParamId).collect();
        let mut flattener = Flattener::default();
        for id in space.order.clone() {
            if let Some(terms) = self.conditions.remove(&id) {
                space.params[id.0].condition = flattener.condition(Term::All(terms), space);
            }
        }
        for term in self.forbidden {
            let clauses = flattener.clauses(term, space);
            space.forbidden.extend(clauses);
        }
        Ok(())
    }
}

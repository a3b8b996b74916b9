//! A space: parameters, the conditions that make them active, and forbidden clauses.

mod commas;
mod config;
mod convert;
mod diagram;
mod draw;
mod expression;
mod foreign;
mod formula;
mod graph;
mod guards;
mod param;
mod read;
mod region;
mod rules;
mod sample;
mod set;
mod size;
mod switch;
mod token;
mod write;

use std::collections::BTreeMap;

use indexmap::IndexMap;

pub(crate) use config::{Change, Config, Named};
pub(crate) use convert::{Dialect, combinations};
pub(crate) use foreign::{Foreign, Format, Stored, TextFile, json_value_text, read_document, yaml_text};
pub(crate) use formula::Formula;
pub(crate) use guards::{Guards, NamedGuards};
pub(crate) use param::{Param, ParamId, Value, Values, same_number};
pub(crate) use read::Source;
pub(crate) use region::{NamedRegion, Region};
pub(crate) use rules::{Clause, Condition, Relation, Test, conjunction};
pub(crate) use sample::{Enumeration, Sampler, Shares};
pub(crate) use set::ValueSet;
pub(crate) use size::Survey;
pub(crate) use token::is_word;

/// The content of a parameter file. Its default configuration is always valid.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Space {
    /// In the file's order.
    params: Vec<Param>,
    ids: IndexMap<String, ParamId>,
    /// Every parent before its children.
    order: Vec<ParamId>,
    forbidden: Vec<Clause>,
    /// The parameters of which a tuner draws only some values. Clauses forbid the others.
    restrictions: BTreeMap<ParamId, draw::Restriction>,
    /// irace rounds every real to this many decimal places.
    digits: Option<u32>,
}

impl std::ops::Index<ParamId> for Space {
    type Output = Param;

    fn index(&self, id: ParamId) -> &Param {
        &self.params[id.0]
    }
}

impl Space {
    pub fn len(&self) -> usize {
        self.params.len()
    }

    /// In the file's order.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = ParamId> + use<> {
        (0..self.params.len()).map(ParamId)
    }

    /// Every parent before its children.
    pub fn order(&self) -> &[ParamId] {
        &self.order
    }

    pub fn id(&self, name: &str) -> Option<ParamId> {
        self.ids.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.ids.keys().map(String::as_str)
    }

    pub fn forbidden(&self) -> &[Clause] {
        &self.forbidden
    }

    /// Adds a classic clause. It must hold a change, so that the default stays valid.
    pub fn forbid(&mut self, changes: Vec<Change>) {
        debug_assert!(changes.iter().any(|&(id, value)| self[id].default != value));
        self.forbidden.push(Clause::Classic(changes));
    }

    /// One way in which another space differs from this one.
    pub fn difference(&self, other: &Space) -> Option<String> {
        if let Some(name) = self.names().find(|name| other.id(name).is_none()) {
            return Some(format!("`{name}` is gone"));
        }
        if let Some(name) = other.names().find(|name| self.id(name).is_none()) {
            return Some(format!("`{name}` is new"));
        }
        if let Some((old, new)) = self.params.iter().zip(&other.params).find(|(old, new)| old != new) {
            if old.name != new.name {
                return Some("the order of the parameters has changed".into());
            }
            let was = old.declaration(Dialect::New);
            let is = new.declaration(Dialect::New);
            if was == is {
                return Some(format!("the condition of `{}` has changed", old.name));
            }
            return Some(format!("`{was}` has become `{is}`"));
        }
        (self.forbidden != other.forbidden).then(|| "the forbidden clauses have changed".into())
    }

    /// Whether one of the clauses with these indices forbids the configuration.
    fn any_forbids(&self, clauses: &[usize], config: &Config) -> bool {
        clauses.iter().any(|&index| self.forbidden[index].forbids(config))
    }

    /// Whether some condition tests this parameter.
    pub fn is_parent(&self, id: ParamId) -> bool {
        self.params.iter().flat_map(Param::parents).any(|parent| parent == id)
    }

    /// The number of parameters that have a condition.
    pub fn conditioned(&self) -> usize {
        self.params.iter().filter(|param| param.condition.is_some()).count()
    }
}

#[cfg(test)]
pub(crate) mod arbitrary;
#[cfg(test)]
mod tests;

//! Configurations, and the ways from one valid configuration to another.

use std::ops::{Index, IndexMut};

use indexmap::IndexMap;
use xxhash_rust::xxh3::xxh3_64;

use super::{Clause, ParamId, Space, Value};
use crate::error::suggest;
use crate::{Error, Result};

pub(crate) type Change = (ParamId, Value);
/// Values by parameter name, as users and stored files have them.
pub(crate) type Named = IndexMap<String, String>;

/// A value for each active parameter.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Config(Vec<Option<Value>>);

impl Index<ParamId> for Config {
    type Output = Option<Value>;

    fn index(&self, id: ParamId) -> &Option<Value> {
        &self.0[id.0]
    }
}

impl IndexMut<ParamId> for Config {
    fn index_mut(&mut self, id: ParamId) -> &mut Option<Value> {
        &mut self.0[id.0]
    }
}

impl Config {
    /// No values yet.
    pub fn empty(space: &Space) -> Self {
        Config(vec![None; space.len()])
    }

    /// These values and no others, whatever the conditions say.
    pub fn with_only(space: &Space, values: impl IntoIterator<Item = Change>) -> Self {
        let mut config = Config::empty(space);
        for (id, value) in values {
            config[id] = Some(value);
        }
        config
    }

    /// In the file's order.
    pub fn active(&self) -> impl Iterator<Item = Change> {
        self.0.iter().enumerate().filter_map(|(index, value)| Some((ParamId(index), (*value)?)))
    }

    /// A hash that is the same on every platform.
    pub fn fingerprint(&self) -> u64 {
        let mut bytes = Vec::with_capacity(self.0.len() * 9);
        for value in &self.0 {
            bytes.push(u8::from(value.is_some()));
            bytes.extend(value.map_or(0, Value::bits).to_le_bytes());
        }
        xxh3_64(&bytes)
    }
}

impl Space {
    pub fn is_active(&self, id: ParamId, config: &Config) -> bool {
        self[id].condition.as_ref().is_none_or(|condition| condition.holds(config))
    }

    /// Drops the values of inactive parameters, and gives defaults to active ones that have none.
    pub fn settle(&self, mut config: Config) -> Config {
        for &id in &self.order {
            config[id] = self.is_active(id, &config).then(|| config[id].unwrap_or(self[id].default));
        }
        config
    }

    pub fn default_config(&self) -> Config {
        self.with_changes([])
    }

    /// The default with these changes, as far as they are active. It may be forbidden.
    pub fn with_changes(&self, changes: impl IntoIterator<Item = Change>) -> Config {
        let config = Config::with_only(self, changes);
        self.settle(config)
    }

    /// In the file's order.
    pub fn changes(&self, config: &Config) -> Vec<Change> {
        config.active().filter(|&(id, value)| value != self[id].default).collect()
    }

    /// The first clause that forbids the configuration.
    pub fn violated(&self, config: &Config) -> Option<&Clause> {
        self.forbidden.iter().find(|clause| clause.forbids(config))
    }

    /// `None` where the parameter is inactive or has that value already, or the result is forbidden.
    pub fn set(&self, config: &Config, id: ParamId, value: Value) -> Option<Config> {
        if config[id]? == value {
            return None;
        }
        let mut next = config.clone();
        next[id] = Some(value);
        let next = self.settle(next);
        self.violated(&next).is_none().then_some(next)
    }

    /// `None` where the parameter is at its default already, or the result is forbidden.
    pub fn reset(&self, config: &Config, id: ParamId) -> Option<Config> {
        self.set(config, id, self[id].default)
    }

    pub fn named(&self, values: impl IntoIterator<Item = Change>) -> Named {
        values.into_iter().map(|(id, value)| (self[id].name.clone(), self[id].show(value))).collect()
    }

    pub fn named_changes(&self, config: &Config) -> Named {
        self.named(self.changes(config))
    }

    /// Looks up one `name=value` from a user or a stored file.
    pub fn change(&self, name: &str, text: &str) -> Result<Change> {
        let id = self.id(name).ok_or_else(|| {
            let help = suggest(name, self.names(), "use the names of the parameter file (--pcs)");
            Error::new(format!("the space has no parameter `{name}`"), help)
        })?;
        let values = &self[id].values;
        let value = values.parse(text).ok_or_else(|| {
            Error::new(
                format!("`{text}` is not a value of `{name}`"),
                format!("use a value in {values}, or widen the space"),
            )
        })?;
        Ok((id, value))
    }

    /// The default with these values. It may be forbidden: a stored bug stays one when a rule is read more exactly.
    pub fn stored_configuration(&self, named: &Named) -> Result<Config> {
        let changes: Vec<Change> = named.iter().map(|(name, text)| self.change(name, text)).collect::<Result<_>>()?;
        Ok(self.with_changes(changes))
    }

    /// The valid configuration with these values, and defaults for the rest.
    pub fn configuration(&self, named: &Named) -> Result<Config> {
        let config = self.stored_configuration(named)?;
        match self.violated(&config) {
            None => Ok(config),
            Some(clause) => Err(Error::new(
                format!("the configuration is forbidden by {}", self.clause_text(clause)),
                "change one of these values, or remove the clause from the parameter file",
            )),
        }
    }
}

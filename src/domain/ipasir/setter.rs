//! How a library is given an option, and how it says that it does not know one.

use serde::{Deserialize, Serialize};

use super::Ipasir;

/// Tried in this order where the scenario names no setter, each with the function that reads an option back.
const USUAL: [(&str, &str); 3] = [
    ("ipasir_set_option", "ipasir_get_option"),
    ("ccadical_set_option", "ccadical_get_option"),
    ("kissat_set_option", "kissat_get_option"),
];

/// What a setter returns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Returns {
    /// Or nothing that tells whether it took the option.
    #[default]
    Nothing,
    /// A `bool` that is true if it took the option.
    Success,
    /// An `int` that is 0 if it took the option.
    Error,
}

/// The symbols of a setter and of the getter that goes with it. The library need not have the getter.
pub(super) struct Symbols<'a> {
    pub setter: &'a str,
    pub getter: Option<&'a str>,
}

impl Ipasir {
    /// The first of these whose setter the library has is used.
    pub(super) fn setters(&self) -> Vec<Symbols<'_>> {
        let names = match &self.setter {
            Some(setter) => vec![setter.as_str()],
            None => USUAL.iter().map(|&(setter, _)| setter).collect(),
        };
        names.into_iter().map(|setter| Symbols { setter, getter: self.getter_for(setter) }).collect()
    }

    fn getter_for(&self, setter: &str) -> Option<&str> {
        match self.getter.as_deref() {
            Some("") => None,
            Some(getter) => Some(getter),
            None => USUAL.iter().find(|(usual, _)| *usual == setter).map(|&(_, getter)| getter),
        }
    }
}

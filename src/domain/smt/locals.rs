//! What `let`, quantifiers, `match` and a function's parameters have bound to names.

use std::collections::HashMap;

pub(super) struct Locals<'a, T> {
    /// For each name, innermost last.
    bound: HashMap<&'a str, Vec<T>>,
}

impl<T> Default for Locals<'_, T> {
    fn default() -> Self {
        Locals { bound: HashMap::new() }
    }
}

impl<'a, T> Locals<'a, T> {
    pub fn get(&self, name: &str) -> Option<&T> {
        self.bound.get(name)?.last()
    }

    /// Returns the names, for [`Locals::unbind`].
    pub fn bind(&mut self, bindings: impl IntoIterator<Item = (&'a str, T)>) -> Vec<&'a str> {
        let mut names = Vec::new();
        for (name, meaning) in bindings {
            self.bound.entry(name).or_default().push(meaning);
            names.push(name);
        }
        names
    }

    pub fn unbind(&mut self, names: Vec<&'a str>) {
        for name in names {
            self.bound.entry(name).or_default().pop();
        }
    }
}

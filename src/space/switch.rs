//! Switches: parameters with two listed values that mean off and on.

use super::{Param, Value, Values};

/// The words for off and for on, in any letter case.
const OFF_AND_ON: [[&str; 2]; 4] = [["0", "1"], ["off", "on"], ["no", "yes"], ["false", "true"]];

impl Param {
    /// Whether `value` means on. `None` for a parameter that is no switch.
    pub fn switch_position(&self, value: Value) -> Option<bool> {
        let (Values::Listed { names, .. }, Value::Choice(index)) = (&self.values, value) else { return None };
        if names.len() != 2 {
            return None;
        }
        let has = |word: &str| names.iter().any(|name| name.eq_ignore_ascii_case(word));
        let [_, on] = OFF_AND_ON.iter().find(|[off, on]| has(off) && has(on))?;
        Some(names[index].eq_ignore_ascii_case(on))
    }
}

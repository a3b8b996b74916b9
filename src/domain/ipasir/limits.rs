//! Which options may be limits. A solve that stops at a limit returns 0 without being asked to, and is honest.
//!
//! Unless the scenario lists them, we must guess. The guess errs towards "a limit", which costs at most a finding.

use std::collections::HashMap;

use super::Ipasir;
use super::trace::option_value;
use crate::space::Space;
use crate::text::pattern;

/// A parameter with more values than this is an amount of something, and not a choice among techniques.
const MAX_CHOICES: usize = 10;

/// What the space says of one parameter.
#[derive(Clone, Copy, Debug)]
pub(super) struct Parameter {
    default: Option<i32>,
    is_amount: bool,
}

pub(super) fn parameters(space: &Space) -> HashMap<String, Parameter> {
    let mut parameters = HashMap::new();
    for id in space.ids() {
        let param = &space[id];
        let default = option_value(&param.show(param.default));
        let is_large = |&value: &_| option_value(&param.show(value)).is_some_and(is_large);
        let is_amount = param.values.all().list(MAX_CHOICES).is_none_or(|values| values.iter().any(is_large));
        parameters.insert(param.name.to_string(), Parameter { default, is_amount });
    }
    parameters
}

fn is_large(value: i32) -> bool {
    value > MAX_CHOICES as i32
}

fn sounds_like_a_limit(name: &str) -> bool {
    // The `lim` in `elim` is not that of a limit.
    pattern!(r"(?i)(^|[^e])lim|limits?$|max|budget|conf|decision|propagation|tick|time|step|effort|flip|tries|mem|stop|give.?up")
        .is_match(name)
}

impl Ipasir {
    /// Whether a solver with these options may return 0 of its own accord. No default limit is reached on a trivial
    /// trace.
    pub(super) fn may_give_up(&self, options: &[(String, i32)], is_trivial: bool) -> bool {
        if self.is_incomplete {
            return true;
        }
        let is_limit = |name: &String, is_amount: bool| match &self.limits {
            Some(limits) => limits.contains(name),
            None => is_amount || sounds_like_a_limit(name),
        };
        let changes_a_limit = |(name, value): &(String, i32)| match self.parameters.get(name) {
            Some(parameter) => parameter.default != Some(*value) && is_limit(name, parameter.is_amount),
            None => is_limit(name, is_large(*value)),
        };
        let has_default_limit = !is_trivial && self.parameters.keys().any(|name| is_limit(name, false));
        has_default_limit || options.iter().any(changes_a_limit)
    }
}

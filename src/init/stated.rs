//! The options that a profile states. They take the place of what the help says of them, and are proved by running
//! like any other.

use super::help::{SolverOption, Takes};
use crate::profile::{Scalar, SolverProfile, StatedOption};

/// For an option that neither the profile nor the help gives a format. `style` tries the others.
const USUAL_FORMAT: &str = "--{name}={value}";

pub(super) fn add(profile: &SolverProfile, options: &mut Vec<SolverOption>) {
    for (name, stated) in &profile.options {
        let at = options.iter().position(|option| option.name == *name).unwrap_or_else(|| {
            options.push(SolverOption { name: name.clone(), ..SolverOption::default() });
            options.len() - 1
        });
        let option = &mut options[at];
        option.takes = takes(stated);
        option.default = stated.default.as_ref().map(Scalar::text);
        if let Some(format) = stated.on.as_ref().or(stated.format.as_ref()).or(profile.option_format.as_ref()) {
            option.format.clone_from(format);
        } else if !option.format.contains("{value}") {
            option.format = USUAL_FORMAT.into();
        }
    }
}

fn takes(stated: &StatedOption) -> Takes {
    match &stated.range {
        Some([Scalar::Integer(low), Scalar::Integer(high)]) => Takes::Integer(Some(*low), Some(*high)),
        Some([low, high]) => Takes::Real(low.number(), high.number()),
        None if stated.on.is_some() => Takes::Flag(stated.off.clone()),
        None => Takes::Choice(stated.values.iter().map(Scalar::text).collect()),
    }
}

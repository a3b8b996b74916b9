//! What a logic allows, as its name tells.

use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Feature {
    Core,
    Quantifiers,
    Arrays,
    Functions,
    Bits,
    Floats,
    Strings,
    Ints,
    Reals,
    /// `div`, `mod`, `abs` and `/` on a term. The linear logics do not have them, even with a constant divisor.
    Division,
    Nonlinear,
    /// What no logic promises: a solver's own sorts and operators, and uses that not every solver takes.
    Extension,
}

pub(super) type Features = BTreeSet<Feature>;

/// The parts of a logic's name, in their order. Where one begins like another, the longer comes first.
const PARTS: [(&str, &[Feature]); 15] = {
    use Feature::*;
    [
        ("AX", &[Arrays]),
        ("A", &[Arrays]),
        ("UF", &[Functions]),
        ("BV", &[Bits]),
        ("FP", &[Floats]),
        ("DT", &[]),
        ("S", &[Strings]),
        ("IDL", &[Ints]),
        ("RDL", &[Reals]),
        ("LIRA", &[Ints, Reals]),
        ("LIA", &[Ints]),
        ("LRA", &[Reals]),
        ("NIRA", &[Ints, Reals, Division, Nonlinear]),
        ("NIA", &[Ints, Division, Nonlinear]),
        ("NRA", &[Reals, Division, Nonlinear]),
    ]
};

/// The logic of a script that names none.
pub(super) const ALL: &str = "ALL";

/// The features of the logic with this name, such as `QF_AUFLIA`. What follows an unknown part is left out.
pub(super) fn features(name: &str) -> Features {
    let mut features = Features::from([Feature::Core]);
    if !name.starts_with("QF_") {
        features.insert(Feature::Quantifiers);
    }
    let mut rest = name.trim_start_matches("QF_");
    let is_all = rest.starts_with(ALL);
    for (part, of_part) in PARTS {
        if is_all || rest.starts_with(part) {
            features.extend(of_part);
            rest = rest.strip_prefix(part).unwrap_or(rest);
        }
    }
    features
}

#[cfg(test)]
mod tests {
    use super::Feature::*;
    use super::*;

    #[test]
    fn name_tells_the_features() {
        assert_eq!(features("QF_AUFLIA"), [Core, Arrays, Functions, Ints].into());
        assert_eq!(features("QF_SLIA"), [Core, Strings, Ints].into());
        assert_eq!(features("UFDTNRA"), [Core, Quantifiers, Functions, Reals, Division, Nonlinear].into());
        assert!(features("ALL").contains(&Floats) && !features("ALL").contains(&Extension));
    }
}

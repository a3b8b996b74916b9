//! The families of generated scripts: one for each logic.

mod mutate;
mod palette;
mod script;
mod terms;

use super::Smt;
use crate::Random;
use crate::domain::{Family, Generator, Knob, Maker};
use crate::model::Draft;
#[cfg(test)]
pub(super) use terms::Terms;

const KNOBS: &[Knob] = &[
    Knob::new("vars", 1.0, 1e4),
    Knob::new("width", 1.0, 4096.0),
    Knob::new("depth", 1.0, 10.0),
    Knob::new("terms", 0.0, 1e4),
    Knob::new("assertions", 1.0, 1e4),
    Knob::new("rounds", 1.0, 1e3),
    Knob::new("annotations", 0.0, 1.0),
];

/// What the scripts of one family are made of.
#[derive(Clone, Copy)]
struct Recipe {
    /// The logic whose name tells their theories.
    logic: &'static str,
    /// Solvers know that name. Otherwise the scripts say `ALL`.
    is_known: bool,
    /// Floats have a few bits, which not every solver takes.
    has_tiny_floats: bool,
}

const fn known(logic: &'static str) -> Recipe {
    Recipe { logic, is_known: true, has_tiny_floats: false }
}

const fn within_all(logic: &'static str) -> Recipe {
    Recipe { is_known: false, ..known(logic) }
}

const fn tiny(recipe: Recipe) -> Recipe {
    Recipe { has_tiny_floats: true, ..recipe }
}

/// A row of [`FAMILIES`]. A maker cannot capture its recipe, so it is written out for each.
macro_rules! family {
    ($odds:literal, $name:literal, $recipe:expr, $about:literal) => {
        (
            $odds,
            Family {
                name: $name,
                about: $about,
                knobs: KNOBS,
                maker: Maker::Random(|knobs| script::make(knobs, $recipe)),
            },
        )
    };
}

/// Each with its odds in a hunt that names none. Most reported bugs are in arithmetic, strings and quantifiers.
static FAMILIES: [(usize, Family); 29] = [
    family!(3, "qf_bv", known("QF_BV"), "Booleans and bit-vectors"),
    family!(1, "qf_abv", known("QF_ABV"), "bit-vectors and arrays"),
    family!(1, "qf_ufbv", known("QF_UFBV"), "bit-vectors and functions"),
    family!(1, "qf_aufbv", known("QF_AUFBV"), "bit-vectors, arrays and functions"),
    family!(3, "qf_lia", known("QF_LIA"), "linear arithmetic over integers"),
    family!(2, "qf_lra", known("QF_LRA"), "linear arithmetic over reals"),
    family!(2, "qf_lira", known("QF_LIRA"), "linear arithmetic over both"),
    family!(3, "qf_nia", known("QF_NIA"), "non-linear arithmetic over integers"),
    family!(2, "qf_nra", known("QF_NRA"), "non-linear arithmetic over reals"),
    family!(1, "qf_nira", known("QF_NIRA"), "non-linear arithmetic over both"),
    family!(1, "qf_uflia", known("QF_UFLIA"), "integers and functions"),
    family!(1, "qf_uflra", known("QF_UFLRA"), "reals and functions"),
    family!(2, "qf_auflia", known("QF_AUFLIA"), "integers, arrays and functions"),
    family!(1, "qf_auflira", known("QF_AUFLIRA"), "integers, reals, arrays and functions"),
    family!(2, "qf_s", known("QF_S"), "strings and regular expressions"),
    family!(5, "qf_slia", known("QF_SLIA"), "strings, regular expressions and integers"),
    family!(1, "qf_aufslia", within_all("QF_AUFSLIA"), "the same with arrays and functions"),
    family!(1, "qf_fp", known("QF_FP"), "floating point of 32 and 64 bits"),
    family!(1, "qf_bvfp", known("QF_BVFP"), "the same with bit-vectors"),
    family!(1, "qf_aufbvfp", within_all("QF_AUFBVFP"), "the same with arrays and functions too"),
    family!(1, "qf_fp_tiny", tiny(known("QF_FP")), "floating point of 5 to 16 bits"),
    family!(
        1,
        "qf_mixed_tiny",
        tiny(within_all("QF_AUFBVFPLRA")),
        "the same with bit-vectors, reals, arrays and functions"
    ),
    family!(2, "lia", known("LIA"), "quantifiers over integers"),
    family!(2, "lra", known("LRA"), "quantifiers over reals"),
    family!(1, "nia", known("NIA"), "quantifiers over non-linear integers"),
    family!(1, "nra", known("NRA"), "quantifiers over non-linear reals"),
    family!(1, "bv", known("BV"), "quantifiers over bit-vectors"),
    family!(1, "auflira", known("AUFLIRA"), "quantifiers over integers and reals, with arrays and functions"),
    family!(1, "slia", within_all("SLIA"), "quantifiers over strings and integers"),
];

/// The first families have only what the API back end can build.
const FAMILIES_OF_THE_API: usize = 4;
/// Few, since a fault depends more on the script than on the configuration.
const RUNS_PER_INSTANCE: usize = 5;

impl Generator for Smt {
    fn families(&self) -> Vec<&'static Family> {
        FAMILIES.iter().map(|(_, family)| family).collect()
    }

    fn mix(&self) -> Vec<&'static Family> {
        let families = if self.library.is_some() { &FAMILIES[..FAMILIES_OF_THE_API] } else { &FAMILIES[..] };
        families.iter().flat_map(|(odds, family)| std::iter::repeat_n(family, *odds)).collect()
    }

    fn runs_per_instance(&self) -> usize {
        RUNS_PER_INSTANCE
    }

    fn mutant(&self, text: &[u8], donor: &[u8], rng: &mut Random) -> Option<Draft> {
        mutate::mutant(text, donor, rng)
    }
}

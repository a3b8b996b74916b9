//! Draws the sorts that one script is made of.

use rand::Rng;

use super::Recipe;
use crate::domain::smt::logic::{Feature, Features};
use crate::domain::smt::sort::Sort;
use crate::domain::smt::theory::Palette;
use crate::domain::{Knobs, pick};

/// The widths of variables: small ones, some of them twice as likely, and those around the sizes of machine words.
const WIDTHS: [u32; 21] = [1, 1, 2, 2, 3, 3, 4, 4, 4, 5, 7, 8, 8, 9, 16, 31, 32, 33, 64, 65, 128];
/// This many of [`WIDTHS`] fit a byte.
const NARROW_WIDTHS: usize = 13;
/// The share of scripts that have narrow widths only, and are quick to solve.
const NARROW_SHARE: f64 = 0.7;
/// The bits of the exponent and of the significand.
const USUAL_FORMATS: [(u32, u32); 4] = [(8, 24), (8, 24), (8, 24), (11, 53)];
const TINY_FORMATS: [(u32, u32); 6] = [(2, 3), (3, 3), (3, 5), (3, 5), (4, 4), (5, 11)];
/// Each theory's sorts are listed this often together, and `Bool` once.
const ENTRIES_PER_THEORY: usize = 3;

/// The theories' own sorts come first, so that the first variables have one.
pub(super) fn draw(knobs: &mut Knobs, recipe: Recipe, features: Features) -> Palette {
    let mut theories: Vec<Vec<Sort>> = Vec::new();
    for feature in features.iter() {
        match feature {
            Feature::Bits => theories.push(draw_widths(knobs)),
            Feature::Floats => {
                let formats = if recipe.has_tiny_floats { &TINY_FORMATS[..] } else { &USUAL_FORMATS[..] };
                let mut format = || pick(formats, &mut knobs.rng);
                let [main, other] =
                    [format(), format()].map(|(exponent, significand)| Sort::Float(exponent, significand));
                theories.push(vec![main.clone(), main, other]);
            }
            Feature::Strings => theories.push(vec![Sort::Text]),
            Feature::Ints => theories.push(vec![Sort::Int]),
            Feature::Reals => theories.push(vec![Sort::Real]),
            _ => {}
        }
    }
    let mut sorts = Vec::new();
    for entry in 0..ENTRIES_PER_THEORY {
        sorts.extend(theories.iter().map(|of_theory| of_theory[entry % of_theory.len()].clone()));
    }
    let array = Sort::array(
        sorts[knobs.rng.random_range(0..sorts.len())].clone(),
        sorts[knobs.rng.random_range(0..sorts.len())].clone(),
    );
    sorts.push(Sort::Bool);
    if features.contains(&Feature::Floats) {
        sorts.push(Sort::Rounding);
    }
    if features.contains(&Feature::Arrays) {
        sorts.push(array);
    }
    Palette { sorts, features }
}

fn draw_widths(knobs: &mut Knobs) -> Vec<Sort> {
    let choices = if knobs.rng.random_bool(NARROW_SHARE) { &WIDTHS[..NARROW_WIDTHS] } else { &WIDTHS[..] };
    if let Some(width) = knobs.given("width") {
        return vec![Sort::Bits(width as u32)];
    }
    let count = knobs.rng.random_range(1..=ENTRIES_PER_THEORY);
    (0..count).map(|_| Sort::Bits(pick(choices, &mut knobs.rng))).collect()
}

//! Mutants of the user's programs: of a ground one by its rules, and of any text for gringo by its tokens.

mod rules;
mod statements;

use rand::prelude::*;

use super::format::{self, Syntax};
use super::generate::remove_recursive_weights;
use super::{Asp, Recursion, source};
use crate::Random;
use crate::domain::mutation::change_count;
use crate::model::Draft;

/// How often a ground text is changed by its tokens. Those reach the numbers in facts such as `edge(1,2)`.
const TOKEN_SHARE: f64 = 0.3;

pub(super) fn mutant(domain: &Asp, text: &[u8], donor: &[u8], rng: &mut Random) -> Option<Draft> {
    let may_be_recursive = domain.recursive_weights != Recursion::Unsupported;
    let Ok(mut program) = format::read(text) else { return by_tokens(text, donor, rng) };
    if program.format == Syntax::Gringo && may_be_recursive && rng.random_bool(TOKEN_SHARE) {
        return by_tokens(text, donor, rng);
    }
    let donor = format::read(donor).unwrap_or_else(|_| program.clone());
    for _ in 0..change_count(rng) {
        rules::change(&mut program, &donor, rng);
    }
    if !may_be_recursive {
        remove_recursive_weights(&mut program);
    }
    Some(format::draft(&program))
}

fn by_tokens(text: &[u8], donor: &[u8], rng: &mut Random) -> Option<Draft> {
    let read = |text: &[u8]| (Syntax::of(text) == Syntax::Gringo).then(|| source::read(&String::from_utf8_lossy(text)));
    let original = read(text)?;
    // A mutant lies in another folder, where a file that is included by a relative path is not found.
    let includes_a_file = |statement: &source::Statement| statement.begins_with("#include") && !statement.has("<");
    if original.iter().any(includes_a_file) {
        return None;
    }
    let donor = read(donor).unwrap_or_else(|| original.clone());
    let mut program = original.clone();
    for _ in 0..change_count(rng) {
        statements::change(&mut program, &donor, rng);
    }
    (program != original).then(|| source::draft(&program))
}

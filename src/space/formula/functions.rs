//! The functions of R that a formula may call.

use std::ops::RangeInclusive;

use super::Datum;

#[derive(Debug)]
pub(in crate::space) struct Function {
    pub name: &'static str,
    /// How many it takes.
    pub arguments: RangeInclusive<usize>,
    pub apply: fn(&[Datum]) -> Datum,
}

impl PartialEq for Function {
    fn eq(&self, other: &Function) -> bool {
        self.name == other.name
    }
}

const ANY_NUMBER: RangeInclusive<usize> = 1..=usize::MAX;

const fn function(name: &'static str, arguments: RangeInclusive<usize>, apply: fn(&[Datum]) -> Datum) -> Function {
    Function { name, arguments, apply }
}

pub(in crate::space) static FUNCTIONS: [Function; 26] = [
    function("is.na", 1..=1, |values| Datum::Truth(values[0] == Datum::Missing)),
    function("isTRUE", 1..=1, |values| Datum::Truth(values[0] == Datum::Truth(true))),
    function("isFALSE", 1..=1, |values| Datum::Truth(values[0] == Datum::Truth(false))),
    function("as.numeric", 1..=1, |values| of_number(values, |number| number)),
    function("as.double", 1..=1, |values| of_number(values, |number| number)),
    function("as.integer", 1..=1, |values| of_number(values, libm::trunc)),
    function("as.logical", 1..=1, |values| Datum::from_truth(values[0].truth())),
    function("as.character", 1..=1, |values| values[0].text().map_or(Datum::Missing, Datum::Text)),
    function("abs", 1..=1, |values| of_number(values, libm::fabs)),
    function("sqrt", 1..=1, |values| of_number(values, libm::sqrt)),
    function("exp", 1..=1, |values| of_number(values, libm::exp)),
    function("log", 1..=2, logarithm),
    function("log2", 1..=1, |values| of_number(values, libm::log2)),
    function("log10", 1..=1, |values| of_number(values, libm::log10)),
    function("floor", 1..=1, |values| of_number(values, libm::floor)),
    function("ceiling", 1..=1, |values| of_number(values, libm::ceil)),
    function("trunc", 1..=1, |values| of_number(values, libm::trunc)),
    function("round", 1..=2, round),
    function("min", ANY_NUMBER, |values| of_all(values, f64::min)),
    function("max", ANY_NUMBER, |values| of_all(values, f64::max)),
    function("pmin", ANY_NUMBER, |values| of_all(values, f64::min)),
    function("pmax", ANY_NUMBER, |values| of_all(values, f64::max)),
    function("xor", 2..=2, |values| Datum::from_truth(values[0].truth().zip(values[1].truth()).map(|(a, b)| a != b))),
    function("ifelse", 3..=3, if_else),
    function("startsWith", 2..=2, |values| of_texts(values, |text, part| text.starts_with(part))),
    function("endsWith", 2..=2, |values| of_texts(values, |text, part| text.ends_with(part))),
];

impl Function {
    pub fn named(name: &str) -> Option<&'static Function> {
        FUNCTIONS.iter().find(|function| function.name == name)
    }

    /// Whether its result is `NA` whenever an argument is.
    pub fn passes_on_na(&self) -> bool {
        !["is.na", "isTRUE", "isFALSE", "ifelse"].contains(&self.name)
    }
}

fn of_number(values: &[Datum], function: fn(f64) -> f64) -> Datum {
    Datum::from_number(values[0].number().map(function))
}

fn of_all(values: &[Datum], join: fn(f64, f64) -> f64) -> Datum {
    let numbers: Option<Vec<f64>> = values.iter().map(Datum::number).collect();
    Datum::from_number(numbers.and_then(|numbers| numbers.into_iter().reduce(join)))
}

fn of_texts(values: &[Datum], test: fn(&str, &str) -> bool) -> Datum {
    Datum::from_truth(values[0].text().zip(values[1].text()).map(|(text, part)| test(&text, &part)))
}

fn logarithm(values: &[Datum]) -> Datum {
    let base = values.get(1).map_or(Some(std::f64::consts::E), Datum::number);
    Datum::from_number(values[0].number().zip(base).map(|(number, base)| libm::log(number) / libm::log(base)))
}

/// A half goes to the even neighbour.
fn round(values: &[Datum]) -> Datum {
    let scale = values.get(1).map_or(Some(0.0), Datum::number).map(libm::exp10);
    Datum::from_number(values[0].number().zip(scale).map(|(number, scale)| (number * scale).round_ties_even() / scale))
}

fn if_else(values: &[Datum]) -> Datum {
    match values[0].truth() {
        Some(true) => values[1].clone(),
        Some(false) => values[2].clone(),
        None => Datum::Missing,
    }
}

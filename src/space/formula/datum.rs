//! The values that a formula computes with. They convert and compare as in R.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::space::param::real;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::space) enum Datum {
    /// R's `NA`, which is the value of an inactive parameter.
    Missing,
    Truth(bool),
    Number(f64),
    Text(Arc<str>),
}

impl Datum {
    pub fn from_number(number: Option<f64>) -> Datum {
        number.filter(|number| !number.is_nan()).map_or(Datum::Missing, Datum::Number)
    }

    pub fn from_truth(truth: Option<bool>) -> Datum {
        truth.map_or(Datum::Missing, Datum::Truth)
    }

    /// `as.numeric`.
    pub fn number(&self) -> Option<f64> {
        match self {
            Datum::Missing => None,
            Datum::Truth(truth) => Some(f64::from(*truth)),
            Datum::Number(number) => Some(*number),
            Datum::Text(text) => real(text.trim()),
        }
    }

    /// `as.logical`.
    pub fn truth(&self) -> Option<bool> {
        match self {
            Datum::Text(text) => match &**text {
                "TRUE" | "true" | "True" | "T" => Some(true),
                "FALSE" | "false" | "False" | "F" => Some(false),
                _ => None,
            },
            other => other.number().map(|number| number != 0.0),
        }
    }

    /// `as.character`.
    pub fn text(&self) -> Option<Arc<str>> {
        match self {
            Datum::Missing => None,
            Datum::Truth(true) => Some("TRUE".into()),
            Datum::Truth(false) => Some("FALSE".into()),
            Datum::Number(number) => Some(number_text(*number).into()),
            Datum::Text(text) => Some(text.clone()),
        }
    }

    /// If either is text, both are compared as text. So `"10" < 9`.
    pub fn compare(&self, other: &Datum) -> Option<Ordering> {
        if matches!(self, Datum::Text(_)) || matches!(other, Datum::Text(_)) {
            return Some(self.text()?.cmp(&other.text()?));
        }
        self.number()?.partial_cmp(&other.number()?)
    }
}

/// R prints 15 digits, and an exponent where that is shorter: 100000 becomes `1e+05`.
fn number_text(number: f64) -> String {
    let scientific = format!("{number:.14e}");
    let Some((digits, exponent)) = scientific.split_once('e') else { return scientific };
    let fixed = (scientific.parse::<f64>().unwrap_or(number) + 0.0).to_string();
    let digits = digits.trim_end_matches('0').trim_end_matches('.');
    let exponent: i32 = exponent.parse().unwrap_or(0);
    let with_exponent = format!("{digits}e{exponent:+03}");
    if with_exponent.len() < fixed.len() { with_exponent } else { fixed }
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_become_text_as_in_r() {
        let texts = [0.0, 2.0, 0.1 + 0.2, 10000.0, 100000.0, 123456.0, 0.001, 0.0001, -1.5].map(super::number_text);
        assert_eq!(texts, ["0", "2", "0.3", "10000", "1e+05", "123456", "0.001", "1e-04", "-1.5"]);
    }
}

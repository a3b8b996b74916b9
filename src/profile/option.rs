//! An option as a profile states it, for a solver whose help lacks the option or its values.

use serde::Deserialize;

/// It has one of `values`, `range` and `on`.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StatedOption {
    #[serde(default)]
    pub values: Vec<Scalar>,
    pub range: Option<[Scalar; 2]>,
    /// The words that switch a flag on, and those that switch it off.
    pub on: Option<String>,
    pub off: Option<String>,
    pub default: Option<Scalar>,
    pub format: Option<String>,
}

#[derive(Clone, Deserialize)]
#[serde(untagged, expecting = "write a number, `true`, `false` or a text in quotes")]
pub(crate) enum Scalar {
    Boolean(bool),
    Integer(i64),
    Real(f64),
    Text(String),
}

impl Scalar {
    pub fn text(&self) -> String {
        match self {
            Scalar::Boolean(value) => value.to_string(),
            Scalar::Integer(value) => value.to_string(),
            Scalar::Real(value) => value.to_string(),
            Scalar::Text(value) => value.clone(),
        }
    }

    pub fn number(&self) -> Option<f64> {
        match *self {
            Scalar::Integer(value) => Some(value as f64),
            Scalar::Real(value) => Some(value).filter(|value| value.is_finite()),
            Scalar::Boolean(_) | Scalar::Text(_) => None,
        }
    }
}

impl StatedOption {
    /// What is wrong with it, if anything.
    pub(super) fn fault(&self) -> Option<&'static str> {
        let kinds = [!self.values.is_empty(), self.range.is_some(), self.on.is_some()];
        if kinds.iter().filter(|&&is_given| is_given).count() != 1 {
            return Some("give it one of `values`, `range` and `on`");
        }
        let [low, high] = self.range.as_ref()?;
        let is_rising = low.number().zip(high.number()).is_some_and(|(low, high)| low < high);
        (!is_rising).then_some("write its `range` as two numbers, the lower first")
    }
}

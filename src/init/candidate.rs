//! An option of the solver on its way to becoming a parameter of the draft.

use indexmap::IndexMap;

use crate::model::ParamStyle;
use crate::space::{Param, Value, Values};

/// The value that passes nothing, for an option whose default the help does not give.
pub(super) const UNSET: &str = "unset";

#[derive(Clone)]
pub(super) struct Candidate {
    /// Without its condition, which is a rule of the outline.
    pub param: Param,
    /// Empty for a flag, each of whose values has a format of its own.
    pub format: String,
    /// The values that are passed in another way than by `format`.
    pub own_formats: IndexMap<String, String>,
    pub about: String,
    /// For its comment: what has been done to its values or seen of them, and why.
    pub marks: IndexMap<String, String>,
    /// Whether the help leaves some of its values to be guessed.
    pub is_guessed: bool,
    pub is_seed: bool,
    /// False where the help states a range that ends below the seeds of a hunt.
    pub takes_any_seed: bool,
    /// The joined option whose value it is a part of. The first part has that option's name and format.
    pub part_of: Option<String>,
    pub left_out: Option<LeftOut>,
}

/// Why an option does not become a parameter.
#[derive(Clone)]
pub(super) struct LeftOut {
    pub reason: String,
    /// True if the draft would be better with it.
    pub is_for_tuning: bool,
}

impl LeftOut {
    pub fn not_for_tuning(reason: impl Into<String>) -> LeftOut {
        LeftOut { reason: reason.into(), is_for_tuning: false }
    }

    pub fn unusable(reason: impl Into<String>) -> LeftOut {
        LeftOut { reason: reason.into(), is_for_tuning: true }
    }
}

impl Candidate {
    pub fn new(param: Param, format: String, about: &str) -> Candidate {
        Candidate {
            param,
            format,
            own_formats: IndexMap::new(),
            about: about.into(),
            marks: IndexMap::new(),
            is_guessed: false,
            is_seed: false,
            takes_any_seed: true,
            part_of: None,
            left_out: None,
        }
    }

    pub fn is_kept(&self) -> bool {
        self.left_out.is_none()
    }

    pub fn is_switch(&self) -> bool {
        self.param.switch_position(self.param.default).is_some()
    }

    /// Whether it is a part of a joined option, and not the first.
    pub fn is_later_part(&self) -> bool {
        self.part_of.as_ref().is_some_and(|option| *option != self.param.name)
    }

    pub fn default_text(&self) -> String {
        self.param.show(self.param.default)
    }

    pub fn style(&self) -> ParamStyle {
        // A joined option has its format once, and its parts are bare values.
        let format = if self.part_of.is_some() { None } else { Some(self.format.clone()) };
        ParamStyle { format, values: self.own_formats.clone(), switch: None }
    }

    /// Takes one value out of a list or a short range. The candidate is left out if that leaves nothing to vary.
    pub fn remove_value(&mut self, text: &str, why: LeftOut) {
        let Some(removed) = self.param.values.parse(text) else { return };
        let Some(all) = self.param.values.all().list(usize::from(u16::MAX)) else { return };
        let rest: Vec<Value> = all.into_iter().filter(|&value| value != removed).collect();
        self.keep_only(&rest, &format!("without {text}"), why);
    }

    /// Moves one end of a range or an ordered list inwards, as far as `last`.
    pub fn move_end(&mut self, last: &str, is_upper: bool, why: LeftOut) {
        let Some(end) = self.param.values.parse(last) else { return };
        let change = if is_upper { "upper end lowered" } else { "lower end raised" };
        let all = self.param.values.all();
        let (low, high) = if is_upper { (all.first(), end) } else { (end, all.last()) };
        let log = self.param.values.is_log();
        let values = match (low, high) {
            _ if low == high => return self.left_out = Some(why),
            (Value::Choice(low), Value::Choice(high)) => {
                return self.keep_only(&(low..=high).map(Value::Choice).collect::<Vec<_>>(), change, why);
            }
            (Value::Integer(low), Value::Integer(high)) => Values::Integer { low, high, log },
            (low, high) => Values::Real { low: low.as_f64(), high: high.as_f64(), log },
        };
        self.replace_values(values, change, why);
    }

    /// `kept` is in rising order.
    fn keep_only(&mut self, kept: &[Value], change: &str, why: LeftOut) {
        let values = match *kept {
            [] | [_] => return self.left_out = Some(why),
            [Value::Integer(low), .., Value::Integer(high)] if high.abs_diff(low) < kept.len() as u64 => {
                Values::Integer { low, high, log: self.param.values.is_log() }
            }
            _ => Values::Listed {
                names: kept.iter().map(|&value| self.param.show(value)).collect(),
                ordered: self.param.values.is_ordinal(),
            },
        };
        self.replace_values(values, change, why);
    }

    fn replace_values(&mut self, values: Values, change: &str, why: LeftOut) {
        let Some(default) = values.parse(&self.default_text()) else { return self.left_out = Some(why) };
        if values == self.param.values {
            return;
        }
        self.own_formats.retain(|value, _| values.parse(value).is_some());
        self.param.values = values;
        self.param.default = default;
        self.marks.insert(change.into(), why.reason);
    }
}

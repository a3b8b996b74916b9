//! An option of the solver on its way to becoming a parameter of the draft.

use indexmap::IndexMap;

use crate::model::ParamStyle;
use crate::space::Param;

/// The value that passes nothing, for an option whose default the help does not give.
pub(super) const UNSET: &str = "unset";

#[derive(Clone)]
pub(super) struct Candidate {
    pub param: Param,
    /// Empty for a flag, each of whose values has a format of its own.
    pub format: String,
    /// The values that are passed in another way than by `format`.
    pub own_formats: IndexMap<String, String>,
    pub about: String,
    /// Whether the help leaves some of its values to be guessed.
    pub is_guessed: bool,
    /// The reason, if it does not become a parameter.
    pub left_out: Option<String>,
}

impl Candidate {
    pub fn is_kept(&self) -> bool {
        self.left_out.is_none()
    }

    pub fn takes_value(&self) -> bool {
        self.format.contains("{value}")
    }

    pub fn is_switch(&self) -> bool {
        self.param.switch_position(self.param.default).is_some()
    }

    pub fn style(&self) -> ParamStyle {
        ParamStyle { format: Some(self.format.clone()), values: self.own_formats.clone(), switch: None }
    }
}

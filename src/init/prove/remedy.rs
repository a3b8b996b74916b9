//! A change to the draft that keeps a trouble out of the hunt.

use crate::init::candidate::LeftOut;
use crate::init::outline::{Outline, Rule};

/// It goes by names and texts, since the outline may have changed while it was being worked out.
pub(super) enum Remedy {
    LeaveOut {
        name: String,
        why: LeftOut,
    },
    RemoveValue {
        name: String,
        value: String,
        why: LeftOut,
    },
    MoveEnd {
        name: String,
        last: String,
        is_upper: bool,
        why: LeftOut,
    },
    /// If the rule cannot be written, `otherwise` is left out.
    AddRule {
        rule: Rule,
        otherwise: String,
        why: LeftOut,
    },
    /// The values stay for the hunt, and most later combinations go without this parameter, so that it hides no other.
    Tolerate {
        name: String,
        mark: Option<(&'static str, String)>,
    },
}

impl Remedy {
    /// Whether the parameter file reads otherwise with it, if only in a comment.
    pub fn changes_text(&self) -> bool {
        !matches!(self, Remedy::Tolerate { mark: None, .. })
    }

    pub fn apply(self, outline: &mut Outline) {
        match self {
            Remedy::LeaveOut { name, why } => outline.leave_out(&name, why),
            Remedy::RemoveValue { name, value, why } => outline.change(&name, |own| own.remove_value(&value, why)),
            Remedy::MoveEnd { name, last, is_upper, why } => {
                outline.change(&name, |own| own.move_end(&last, is_upper, why));
            }
            Remedy::AddRule { rule, otherwise, why } => {
                if !outline.add_rule(rule, &why.reason) {
                    outline.leave_out(&otherwise, why);
                }
            }
            Remedy::Tolerate { name, mark: Some((what, why)) } => {
                outline.change(&name, |own| _ = own.marks.insert(what.into(), why));
            }
            Remedy::Tolerate { mark: None, .. } => {}
        }
    }
}

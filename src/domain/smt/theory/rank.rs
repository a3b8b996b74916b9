//! The sorts of an operator's operands and result. The sort checker reads a rank from the operands to the result, and
//! the generator reads it the other way.

use rand::prelude::*;

use crate::Random;
use crate::domain::smt::logic::Features;
use crate::domain::smt::sort::Sort;

/// The sort of one operand, or of the result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::domain::smt) enum Slot {
    Bool,
    Int,
    Real,
    Text,
    Regex,
    Rounding,
    // Each of the next five stands for one sort of its kind, which is the same throughout the rank.
    Any,
    Number,
    Bits,
    Float,
    Array,
    // The parts of that array.
    Index,
    Element,
}

pub(in crate::domain::smt) enum Rank {
    Slots(&'static [Slot], Slot),
    /// For a result that depends on indices or on widths.
    Computed {
        operands: usize,
        result: fn(&[u32], &[Sort]) -> Option<Sort>,
        /// Proposes a use with this result. It is dropped if `result` disagrees.
        draw: fn(&Sort, &Palette, &mut Random) -> Option<Signature>,
    },
}

/// One use of an operator.
#[derive(Debug, Default)]
pub(in crate::domain::smt) struct Signature {
    pub indices: Vec<u32>,
    pub operands: Vec<Sort>,
}

/// What a generated term may be made of.
pub(in crate::domain::smt) struct Palette {
    /// The sorts to choose from where an operator leaves the choice. One that is listed twice is twice as likely.
    pub sorts: Vec<Sort>,
    pub features: Features,
}

impl Signature {
    pub fn new(indices: &[u32], operands: &[Sort]) -> Option<Signature> {
        Some(Signature { indices: indices.into(), operands: operands.into() })
    }
}

impl Palette {
    /// One of the sorts that fit a variable slot.
    pub fn draw(&self, slot: Slot, rng: &mut Random) -> Option<Sort> {
        self.sorts.iter().filter(|sort| slot.ranges_over(sort)).choose(rng).cloned()
    }
}

impl Slot {
    fn is_variable(self) -> bool {
        matches!(self, Slot::Any | Slot::Number | Slot::Bits | Slot::Float | Slot::Array)
    }

    fn ranges_over(self, sort: &Sort) -> bool {
        match self {
            Slot::Any => true,
            Slot::Number => matches!(sort, Sort::Int | Sort::Real),
            Slot::Bits => matches!(sort, Sort::Bits(_)),
            Slot::Float => matches!(sort, Sort::Float(..)),
            Slot::Array => matches!(sort, Sort::Array(..)),
            _ => false,
        }
    }

    /// Its sort, where the rank's variable stands for `bound`.
    fn sort(self, bound: Option<&Sort>) -> Option<Sort> {
        match (self, bound) {
            (Slot::Bool, _) => Some(Sort::Bool),
            (Slot::Int, _) => Some(Sort::Int),
            (Slot::Real, _) => Some(Sort::Real),
            (Slot::Text, _) => Some(Sort::Text),
            (Slot::Regex, _) => Some(Sort::Regex),
            (Slot::Rounding, _) => Some(Sort::Rounding),
            (Slot::Index, Some(Sort::Array(index, _))) => Some(Sort::clone(index)),
            (Slot::Element, Some(Sort::Array(_, element))) => Some(Sort::clone(element)),
            _ => bound.filter(|sort| self.ranges_over(sort)).cloned(),
        }
    }
}

impl Rank {
    pub fn operand_count(&self) -> usize {
        match self {
            Rank::Slots(operands, _) => operands.len(),
            Rank::Computed { operands, .. } => *operands,
        }
    }

    /// None if the operands do not fit.
    pub fn result(&self, indices: &[u32], given: &[Sort]) -> Option<Sort> {
        if given.len() != self.operand_count() {
            return None;
        }
        let (slots, result) = match self {
            Rank::Computed { result, .. } => return result(indices, given),
            Rank::Slots(..) if !indices.is_empty() => return None,
            Rank::Slots(slots, result) => (slots, result),
        };
        // Of an integer and a real, the real decides.
        let candidates = slots.iter().zip(given).filter(|(slot, _)| slot.is_variable()).map(|(_, sort)| sort);
        let bound = candidates.max_by_key(|sort| **sort == Sort::Real);
        for (slot, sort) in slots.iter().zip(given) {
            if !slot.sort(bound)?.accepts(sort) {
                return None;
            }
        }
        result.sort(bound)
    }

    /// A use with this result. None if there is none, or if this draw has found none.
    pub fn draw(&self, wanted: &Sort, palette: &Palette, rng: &mut Random) -> Option<Signature> {
        let signature = match self {
            Rank::Computed { draw, .. } => draw(wanted, palette, rng)?,
            Rank::Slots(slots, result) => {
                let variable = slots.iter().find(|slot| slot.is_variable());
                let bound = match variable {
                    None => None,
                    // Not every solver takes an `ite` of regular expressions.
                    Some(_) if *wanted == Sort::Regex => return None,
                    Some(_) if result.is_variable() => Some(wanted.clone()),
                    Some(&slot) => Some(palette.draw(slot, rng)?),
                };
                let operands = slots.iter().map(|slot| slot.sort(bound.as_ref())).collect::<Option<_>>()?;
                Signature { indices: Vec::new(), operands }
            }
        };
        (self.result(&signature.indices, &signature.operands)? == *wanted).then_some(signature)
    }
}

//! One row of a theory's table.

use super::Operands;
use super::rank::{Palette, Rank, Signature, Slot};
use crate::Random;
use crate::domain::smt::logic::Feature;
use crate::domain::smt::sort::Sort;
use crate::domain::smt::value::Value;

/// How often the generator takes an operator, unless its row says otherwise.
const USUAL_WEIGHT: u32 = 4;

pub(in crate::domain::smt) struct Operator {
    pub name: &'static str,
    pub rank: Rank,
    pub arity: Arity,
    pub meaning: Meaning,
    /// The standard leaves some of its results open, such as that of a division by zero. A model may give them as a
    /// function of this name.
    pub open_as: Option<&'static str>,
    /// What a logic must have for it, besides the sorts in its rank.
    pub needs: Feature,
    pub fixed: Fixed,
    /// How often the generator takes it, against the others with the same result.
    pub weight: u32,
    /// Solvers take long on it, or give up.
    pub is_costly: bool,
}

/// How an operator of two operands takes more. These are the attributes of the standard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::domain::smt) enum Arity {
    Exact,
    /// It takes two or more, and applies to the first two first.
    LeftAssociative,
    /// Like `LeftAssociative`, and solvers take a single operand too.
    OneOrMore,
    /// It holds if it holds for each operand and the next.
    Chainable,
    /// It holds if it holds for every two operands.
    Pairwise,
}

/// Gives the value of the operand at a position, or None if that is undecided.
pub(in crate::domain::smt) type LazyOperand<'a> = &'a mut dyn FnMut(usize) -> Option<Value>;

/// None stands for an open result, an operand of another sort, or too much work.
#[derive(Clone, Copy)]
pub(in crate::domain::smt) enum Meaning {
    /// It needs the value of each operand.
    Strict(fn(&Operands) -> Option<Value>),
    /// It may have a value though an operand has none. It gets the number of operands, and asks for those it needs.
    Lazy(fn(usize, LazyOperand) -> Option<Value>),
}

/// The operands that must be literals, unless the logic has a further feature.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::domain::smt) enum Fixed {
    Nothing,
    /// All but one, or else it is not linear.
    Factors,
    /// All but the first, and none is zero, or else it is not linear.
    Divisors,
    /// All are single characters, or else some solvers refuse it.
    Characters,
}

impl Operator {
    pub const fn new(
        name: &'static str,
        operands: &'static [Slot],
        result: Slot,
        meaning: fn(&Operands) -> Option<Value>,
    ) -> Operator {
        Operator::of_rank(name, Rank::Slots(operands, result), Meaning::Strict(meaning))
    }

    pub const fn computed(
        name: &'static str,
        operands: usize,
        result: fn(&[u32], &[Sort]) -> Option<Sort>,
        draw: fn(&Sort, &Palette, &mut Random) -> Option<Signature>,
        meaning: fn(&Operands) -> Option<Value>,
    ) -> Operator {
        Operator::of_rank(name, Rank::Computed { operands, result, draw }, Meaning::Strict(meaning))
    }

    pub const fn of_rank(name: &'static str, rank: Rank, meaning: Meaning) -> Operator {
        Operator {
            name,
            rank,
            arity: Arity::Exact,
            meaning,
            open_as: None,
            needs: Feature::Core,
            fixed: Fixed::Nothing,
            weight: USUAL_WEIGHT,
            is_costly: false,
        }
    }

    pub const fn arity(self, arity: Arity) -> Operator {
        Operator { arity, ..self }
    }

    pub const fn open_as(self, name: &'static str) -> Operator {
        Operator { open_as: Some(name), ..self }
    }

    pub const fn needs(self, needs: Feature) -> Operator {
        Operator { needs, ..self }
    }

    pub const fn fixed(self, fixed: Fixed) -> Operator {
        Operator { fixed, ..self }
    }

    pub const fn weight(self, weight: u32) -> Operator {
        Operator { weight, ..self }
    }

    pub const fn costly(self) -> Operator {
        Operator { is_costly: true, ..self }
    }

    pub fn takes(&self, operands: usize) -> bool {
        match self.arity {
            Arity::Exact => operands == self.rank.operand_count(),
            Arity::OneOrMore => operands >= 1,
            _ => operands >= 2,
        }
    }

    /// Whether it takes these operands with no integer in the place of a real, and no more than the standard allows.
    pub fn takes_exactly(&self, operands: &[Sort]) -> bool {
        let has_integer = operands.contains(&Sort::Int);
        let wants_real = matches!(self.rank, Rank::Slots(slots, _) if slots.contains(&Slot::Real));
        let is_single = self.arity == Arity::OneOrMore && operands.len() == 1;
        !(is_single || has_integer && (wants_real || operands.contains(&Sort::Real)))
    }

    /// The sort of its result. None if the operands do not fit.
    pub fn result(&self, indices: &[u32], operands: &[Sort]) -> Option<Sort> {
        if !self.takes(operands.len()) {
            return None;
        }
        let of_two = |left: &Sort, right: &Sort| self.rank.result(indices, &[left.clone(), right.clone()]);
        match (self.arity, operands) {
            (Arity::Exact, _) => self.rank.result(indices, operands),
            (_, [only]) => of_two(only, only),
            (Arity::Chainable | Arity::Pairwise, _) => {
                operands.windows(2).all(|pair| of_two(&pair[0], &pair[1]).is_some()).then_some(Sort::Bool)
            }
            _ => operands[1..].iter().try_fold(operands[0].clone(), |left, right| of_two(&left, right)),
        }
    }
}

//! Draws well-sorted terms over the symbols that are in scope.

use rand::prelude::*;

use super::sexp::{Sexp, apply, atom};
use super::value::Sort;
use crate::Random;

const CONNECTIVES: [&str; 4] = ["and", "or", "xor", "=>"];
const PREDICATES: [&str; 8] = ["bvult", "bvule", "bvugt", "bvuge", "bvslt", "bvsle", "bvsgt", "bvsge"];
const CHEAP: [&str; 11] =
    ["bvand", "bvor", "bvxor", "bvadd", "bvsub", "bvnand", "bvnor", "bvxnor", "bvshl", "bvlshr", "bvashr"];
/// This many of [`CHEAP`] are associative, and may get a third operand.
const ASSOCIATIVE: usize = 4;
/// On wide operands these make a check take seconds.
const COSTLY: [&str; 6] = ["bvmul", "bvudiv", "bvurem", "bvsdiv", "bvsrem", "bvsmod"];

/// The chance that a term which may still grow does not end as a leaf.
const GROWTH_CHANCE: f64 = 0.88;
/// The chance that an operator's first and last operands are the same term. Rewriters have a rule for that with
/// nearly every operator.
const EQUAL_OPERANDS_CHANCE: f64 = 0.04;
/// The chance that an operator which takes any number of operands gets more than two.
const MANY_OPERANDS_CHANCE: f64 = 0.2;
/// The chance that a freely chosen sort is `Bool` and not a bit-vector.
const BOOL_SORT_CHANCE: f64 = 0.25;
/// The chances that a leaf is a symbol and not a literal. A `true` or `false` folds most terms around it away.
const BOOL_SYMBOL_CHANCE: f64 = 0.95;
const BITS_SYMBOL_CHANCE: f64 = 0.75;
/// The chances that one of [`COSTLY`] is allowed on operands of 9 to 16 bits, and on wider ones.
const COSTLY_ON_MEDIUM_CHANCE: f64 = 0.2;
const COSTLY_ON_WIDE_CHANCE: f64 = 0.03;

#[derive(Clone)]
pub(super) struct Symbol {
    pub name: String,
    pub parameters: Vec<Sort>,
    pub result: Sort,
}

pub(super) struct Terms<'a> {
    pub scope: Vec<Symbol>,
    /// The widths that the script's variables have.
    pub widths: Vec<u32>,
    pub rng: &'a mut Random,
}

/// `((_ operator index...) operand)`.
fn indexed(operator: &str, indices: &[u32], operand: Sexp) -> Sexp {
    let mut parts = vec![atom(operator)];
    parts.extend(indices.iter().map(atom));
    Sexp::List(vec![apply("_", parts), operand])
}

fn is_array_of(sort: &Sort, wanted: &Sort) -> bool {
    matches!(sort, Sort::Array(_, element) if **element == *wanted)
}

impl Terms<'_> {
    /// A bit-vector sort of one of the script's widths.
    pub fn bits(&mut self) -> Sort {
        Sort::Bits(self.width())
    }

    /// A sort that is no array.
    pub fn scalar(&mut self) -> Sort {
        if self.rng.random_bool(BOOL_SORT_CHANCE) { Sort::Bool } else { self.bits() }
    }

    /// A term that is nested at most about `depth` deep. An array sort must be that of a symbol in scope.
    pub fn term(&mut self, sort: &Sort, depth: usize) -> Sexp {
        if depth == 0 || !self.rng.random_bool(GROWTH_CHANCE) {
            return self.leaf(sort);
        }
        let depth = depth - 1;
        let is_formula = *sort == Sort::Bool;
        // About half of the terms are of a form that every sort has, if the scope has a symbol for it.
        let general = match self.rng.random_range(0..20) {
            0..=3 => self.function_call(sort, depth),
            4 if is_formula => self.array_equality(depth),
            4..=7 => self.array_read(sort, depth),
            8 => Some(self.if_then_else(sort, depth)),
            9 if !is_formula => Some(self.if_then_else(sort, depth)),
            _ => None,
        };
        general.unwrap_or_else(|| match sort {
            Sort::Bool => self.formula(depth),
            Sort::Bits(width) => self.bit_vector(*width, depth),
            Sort::Array(index, element) => {
                apply("store", [self.term(sort, depth), self.term(index, depth), self.term(element, depth)])
            }
        })
    }

    fn width(&mut self) -> u32 {
        *self.widths.choose(self.rng).unwrap_or(&1)
    }

    fn one_of(&mut self, operators: &[&'static str]) -> &'static str {
        operators.choose(self.rng).expect("there are operators")
    }

    /// The later of two symbols drawn. Preferring recent ones makes terms deep.
    fn symbol(&mut self, fits: impl Fn(&Symbol) -> bool) -> Option<Symbol> {
        let fitting: Vec<&Symbol> = self.scope.iter().filter(|symbol| fits(symbol)).collect();
        let first = (0..fitting.len()).choose(self.rng)?;
        let second = (0..fitting.len()).choose(self.rng)?;
        Some(fitting[first.max(second)].clone())
    }

    /// Mostly a symbol, else a literal.
    fn leaf(&mut self, sort: &Sort) -> Sexp {
        let wants_symbol = match sort {
            Sort::Bool => self.rng.random_bool(BOOL_SYMBOL_CHANCE),
            Sort::Bits(_) => self.rng.random_bool(BITS_SYMBOL_CHANCE),
            Sort::Array(..) => true,
        };
        let symbol = self.symbol(|symbol| symbol.parameters.is_empty() && symbol.result == *sort);
        match (symbol, sort) {
            (Some(symbol), _) if wants_symbol => atom(symbol.name),
            (None, &Sort::Bits(width)) if wants_symbol && !self.widths.contains(&width) => self.resized(width, 0),
            _ => sort.draw(self.rng).written(),
        }
    }

    fn function_call(&mut self, sort: &Sort, depth: usize) -> Option<Sexp> {
        let function = self.symbol(|symbol| !symbol.parameters.is_empty() && symbol.result == *sort)?;
        Some(apply(&function.name, function.parameters.iter().map(|sort| self.term(sort, depth))))
    }

    fn array_equality(&mut self, depth: usize) -> Option<Sexp> {
        let array = self.symbol(|symbol| matches!(symbol.result, Sort::Array(..)))?.result;
        Some(self.operation("=", &array, 2, depth))
    }

    fn array_read(&mut self, sort: &Sort, depth: usize) -> Option<Sexp> {
        let array = self.symbol(|symbol| is_array_of(&symbol.result, sort))?.result;
        let Sort::Array(index, _) = &array else { return None };
        Some(apply("select", [self.term(&array, depth), self.term(index, depth)]))
    }

    fn if_then_else(&mut self, sort: &Sort, depth: usize) -> Sexp {
        apply("ite", [self.term(&Sort::Bool, depth), self.term(sort, depth), self.term(sort, depth)])
    }

    /// The operator on operands of one sort: mostly two, and never more than `most`.
    fn operation(&mut self, operator: &str, sort: &Sort, most: usize, depth: usize) -> Sexp {
        let has_many = most > 2 && self.rng.random_bool(MANY_OPERANDS_CHANCE);
        let count = if has_many { self.rng.random_range(3..=most) } else { most.min(2) };
        let mut operands: Vec<Sexp> = (0..count).map(|_| self.term(sort, depth)).collect();
        if self.rng.random_bool(EQUAL_OPERANDS_CHANCE) {
            operands[count - 1] = operands[0].clone();
        }
        apply(operator, operands)
    }

    fn formula(&mut self, depth: usize) -> Sexp {
        let bits = self.bits();
        let any = self.scalar();
        match self.rng.random_range(0..12) {
            0 | 1 => self.operation("not", &Sort::Bool, 1, depth),
            2..=4 => {
                let connective = self.one_of(&CONNECTIVES);
                self.operation(connective, &Sort::Bool, 4, depth)
            }
            5 | 6 => self.operation("=", &any, 3, depth),
            7 => self.operation("distinct", &any, 4, depth),
            _ => {
                let predicate = self.one_of(&PREDICATES);
                self.operation(predicate, &bits, 2, depth)
            }
        }
    }

    fn bit_vector(&mut self, width: u32, depth: usize) -> Sexp {
        let sort = Sort::Bits(width);
        match self.rng.random_range(0..20_usize) {
            0 => self.operation("bvnot", &sort, 1, depth),
            1 => self.operation("bvneg", &sort, 1, depth),
            2 => {
                let operator = if self.rng.random() { "rotate_left" } else { "rotate_right" };
                let distance = self.rng.random_range(0..=width + 1);
                indexed(operator, &[distance], self.term(&sort, depth))
            }
            3 | 4 => self.resized(width, depth),
            5 | 6 if width > 1 => {
                let high = self.rng.random_range(1..width);
                apply("concat", [self.term(&Sort::Bits(high), depth), self.term(&Sort::Bits(width - high), depth)])
            }
            5 | 6 => {
                let compared = self.bits();
                self.operation("bvcomp", &compared, 2, depth)
            }
            7..=11 if self.allows_costly_operator(width) => {
                let operator = self.one_of(&COSTLY);
                self.operation(operator, &sort, 2, depth)
            }
            _ => {
                let at = self.rng.random_range(0..CHEAP.len());
                let most = if at < ASSOCIATIVE { 3 } else { 2 };
                self.operation(CHEAP[at], &sort, most, depth)
            }
        }
    }

    /// The wider the operands, the more rarely.
    fn allows_costly_operator(&mut self, width: u32) -> bool {
        match width {
            ..=8 => true,
            9..=16 => self.rng.random_bool(COSTLY_ON_MEDIUM_CHANCE),
            _ => self.rng.random_bool(COSTLY_ON_WIDE_CHANCE),
        }
    }

    /// A term of one of the script's widths, repeated, extended or cut to this width.
    fn resized(&mut self, width: u32, depth: usize) -> Sexp {
        let from = self.width();
        let operand = self.term(&Sort::Bits(from), depth);
        let low = self.rng.random_range(0..=from.saturating_sub(width));
        // Where the widths are equal all three ways fit, and each is as likely.
        let way = self.rng.random_range(0..3);
        if way == 0 && width.is_multiple_of(from) {
            indexed("repeat", &[width / from], operand)
        } else if from < width || (from == width && way == 1) {
            let operator = if self.rng.random() { "zero_extend" } else { "sign_extend" };
            indexed(operator, &[width - from], operand)
        } else {
            indexed("extract", &[low + width - 1, low], operand)
        }
    }
}

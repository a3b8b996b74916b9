//! The data model: well-sorted random terms over the symbols that are in scope.

use rand::prelude::*;

use super::sexp::{Sexp, apply, atom};
use super::value::Sort;
use crate::Random;

const CONNECTIVES: [&str; 4] = ["and", "or", "xor", "=>"];
const PREDICATES: [&str; 8] = ["bvult", "bvule", "bvugt", "bvuge", "bvslt", "bvsle", "bvsgt", "bvsge"];
const CHEAP: [&str; 11] =
    ["bvand", "bvor", "bvxor", "bvadd", "bvsub", "bvnand", "bvnor", "bvxnor", "bvshl", "bvlshr", "bvashr"];
/// On wide operands these make a check take seconds.
const COSTLY: [&str; 6] = ["bvmul", "bvudiv", "bvurem", "bvsdiv", "bvsrem", "bvsmod"];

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

fn indexed(operator: &str, indices: &[u32], operand: Sexp) -> Sexp {
    Sexp::List(vec![apply("_", [atom(operator)].into_iter().chain(indices.iter().map(atom))), operand])
}

impl Terms<'_> {
    pub fn bits(&mut self) -> Sort {
        Sort::Bits(*self.widths.choose(self.rng).unwrap_or(&1))
    }

    pub fn scalar(&mut self) -> Sort {
        if self.rng.random_bool(0.25) { Sort::Bool } else { self.bits() }
    }

    /// A recent symbol more often than an old one, which makes terms deep.
    fn symbol(&mut self, fits: impl Fn(&Symbol) -> bool) -> Option<Symbol> {
        let fitting: Vec<&Symbol> = self.scope.iter().filter(|symbol| fits(symbol)).collect();
        (0..2).filter_map(|_| (0..fitting.len()).choose(self.rng)).max().map(|at| fitting[at].clone())
    }

    fn leaf(&mut self, sort: &Sort) -> Sexp {
        let wants_symbol =
            sort.width().is_none() || self.rng.random_bool(if *sort == Sort::Bool { 0.95 } else { 0.75 });
        match (
            self.symbol(|symbol| symbol.parameters.is_empty() && symbol.result == *sort).filter(|_| wants_symbol),
            sort,
        ) {
            (Some(symbol), _) => atom(symbol.name),
            (None, &Sort::Bits(width)) if wants_symbol && !self.widths.contains(&width) => self.resized(width, 0),
            (None, _) => sort.draw(self.rng).written(),
        }
    }

    /// A term of one of the usual widths, cut or extended to this one.
    fn resized(&mut self, width: u32, depth: usize) -> Sexp {
        let from = *self.widths.choose(self.rng).unwrap_or(&1);
        let operand = self.term(&Sort::Bits(from), depth);
        let low = self.rng.random_range(0..=from.saturating_sub(width));
        match self.rng.random_range(0..3) {
            0 if width.is_multiple_of(from) => indexed("repeat", &[width / from], operand),
            kind if from < width || from == width && kind == 1 => {
                indexed(if self.rng.random() { "zero_extend" } else { "sign_extend" }, &[width - from], operand)
            }
            _ => indexed("extract", &[low + width - 1, low], operand),
        }
    }

    fn operands(&mut self, operator: &str, sort: &Sort, most: usize, depth: usize) -> Sexp {
        let count = if most > 2 && self.rng.random_bool(0.2) { self.rng.random_range(3..=most) } else { most.min(2) };
        let mut operands: Vec<Sexp> = (0..count).map(|_| self.term(sort, depth)).collect();
        // Rewriters have a rule for nearly every operator with equal operands.
        if self.rng.random_bool(0.04) {
            operands[count - 1] = operands[0].clone();
        }
        apply(operator, operands)
    }

    /// An array sort must be that of a symbol in scope.
    pub fn term(&mut self, sort: &Sort, depth: usize) -> Sexp {
        let Some(depth) = depth.checked_sub(1).filter(|_| self.rng.random_bool(0.88)) else { return self.leaf(sort) };
        let kind = self.rng.random_range(0..20);
        let function =
            (kind < 4).then(|| self.symbol(|symbol| !symbol.parameters.is_empty() && symbol.result == *sort)).flatten();
        let array = (4..8).contains(&kind).then(|| self.symbol(|symbol| matches!(&symbol.result, Sort::Array(_, element) if **element == *sort || *sort == Sort::Bool && kind == 4))).flatten();
        match (sort, function, array.map(|array| array.result)) {
            (_, Some(Symbol { name, parameters, .. }), _) => {
                apply(&name, parameters.iter().map(|sort| self.term(sort, depth)).collect::<Vec<_>>())
            }
            (Sort::Bool, _, Some(array)) if kind == 4 => self.operands("=", &array, 2, depth),
            (_, _, Some(ref array @ Sort::Array(ref index, _))) => {
                apply("select", [self.term(array, depth), self.term(index, depth)])
            }
            _ if kind == 8 || kind == 9 && *sort != Sort::Bool => {
                apply("ite", [self.term(&Sort::Bool, depth), self.term(sort, depth), self.term(sort, depth)])
            }
            (Sort::Array(index, element), ..) => {
                apply("store", [self.term(sort, depth), self.term(index, depth), self.term(element, depth)])
            }
            (Sort::Bool, ..) => self.formula(depth),
            (&Sort::Bits(width), ..) => self.word(width, depth),
        }
    }

    fn formula(&mut self, depth: usize) -> Sexp {
        let (bits, any) = (self.bits(), self.scalar());
        let (operator, sort, most) = match self.rng.random_range(0..12) {
            0 | 1 => ("not", Sort::Bool, 1),
            2..=4 => (*CONNECTIVES.choose(self.rng).unwrap_or(&"or"), Sort::Bool, 4),
            5 | 6 => ("=", any, 3),
            7 => ("distinct", any, 4),
            _ => (*PREDICATES.choose(self.rng).unwrap_or(&"bvult"), bits, 2),
        };
        self.operands(operator, &sort, most, depth)
    }

    fn word(&mut self, width: u32, depth: usize) -> Sexp {
        let sort = Sort::Bits(width);
        match self.rng.random_range(0..20) {
            kind @ (0 | 1) => self.operands(["bvnot", "bvneg"][kind], &sort, 1, depth),
            2 => indexed(
                if self.rng.random() { "rotate_left" } else { "rotate_right" },
                &[self.rng.random_range(0..=width + 1)],
                self.term(&sort, depth),
            ),
            3 | 4 => self.resized(width, depth),
            5 | 6 if width > 1 => {
                let high = self.rng.random_range(1..width);
                apply("concat", [self.term(&Sort::Bits(high), depth), self.term(&Sort::Bits(width - high), depth)])
            }
            5 | 6 => {
                let compared = self.bits();
                self.operands("bvcomp", &compared, 2, depth)
            }
            7..=11 if width <= 8 || self.rng.random_bool(if width <= 16 { 0.2 } else { 0.03 }) => {
                let operator = COSTLY.choose(self.rng).unwrap_or(&"bvmul");
                self.operands(operator, &sort, 2, depth)
            }
            _ => {
                let at = self.rng.random_range(0..CHEAP.len());
                self.operands(CHEAP[at], &sort, if at < 4 { 3 } else { 2 }, depth)
            }
        }
    }
}

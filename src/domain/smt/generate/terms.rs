//! Draws well-sorted terms over the symbols that are in scope, from the theories' tables.

use rand::prelude::*;

use crate::Random;
use crate::domain::smt::logic::Feature;
use crate::domain::smt::sexp::{Sexp, apply, atom};
use crate::domain::smt::sort::Sort;
use crate::domain::smt::theory::{self, Arity, Fixed, Operator, Palette, Signature};
use crate::domain::smt::value::Value;

/// The chance that a term which may still grow does not end as a leaf.
const GROWTH_CHANCE: f64 = 0.85;
/// The chance that a term is a call of a function, if there is one of its sort.
const CALL_CHANCE: f64 = 0.2;
/// The chance that a formula is quantified, if the logic allows it, and how many quantifiers may enclose each other.
const QUANTIFIER_CHANCE: f64 = 0.25;
const MAX_NESTED_QUANTIFIERS: usize = 2;
/// The chance that a quantified integer has two bounds, so that our evaluator can decide it.
const BOUNDED_CHANCE: f64 = 0.4;
/// The chance that an operator's last operand repeats an earlier one. Rewriters have a rule for that with nearly
/// every operator.
const EQUAL_OPERANDS_CHANCE: f64 = 0.06;
/// The chance that an operator which takes any number of operands gets more than two.
const MANY_OPERANDS_CHANCE: f64 = 0.15;
/// The chances that a leaf is a symbol and not a literal. A `true` or `false` folds most terms around it away.
const BOOL_SYMBOL_CHANCE: f64 = 0.95;
const SYMBOL_CHANCE: f64 = 0.7;
/// The chance that a product or a quotient is not linear, where the logic allows it.
const NONLINEAR_CHANCE: f64 = 0.65;
/// The chances that a costly operator is allowed on operands of up to 16 bits, and on larger ones. Up to 8 it always is.
const COSTLY_ON_MEDIUM_CHANCE: f64 = 0.25;
const COSTLY_ON_LARGE_CHANCE: f64 = 0.05;
/// How many operators are drawn to find one with the wanted result.
const MAX_DRAWS: usize = 80;
/// Half of the scripts have only this share of the operators, so that each of those meets the others often.
const FOCUSED_SHARE: f64 = 0.5;

#[derive(Clone)]
pub(in crate::domain::smt) struct Symbol {
    pub name: String,
    pub parameters: Vec<Sort>,
    pub result: Sort,
}

pub(in crate::domain::smt) struct Terms<'a> {
    pub scope: Vec<Symbol>,
    /// Terms that may stand as leaves, besides the symbols.
    pub parts: Vec<(Sort, Sexp)>,
    pub palette: Palette,
    pub rng: &'a mut Random,
    /// Also those that are costly on large operands.
    pub takes_every_operator: bool,
    /// Each as often as its weight says.
    operators: Vec<&'static Operator>,
    /// How many names have been given out.
    names: usize,
    open_quantifiers: usize,
}

/// `(operator operand...)`, or `((_ operator index...) operand...)`.
pub(super) fn application(operator: &str, indices: &[u32], operands: Vec<Sexp>) -> Sexp {
    if indices.is_empty() {
        return apply(operator, operands);
    }
    let indexed = apply("_", [atom(operator)].into_iter().chain(indices.iter().map(atom)));
    Sexp::List([indexed].into_iter().chain(operands).collect())
}

impl<'a> Terms<'a> {
    pub fn new(palette: Palette, rng: &'a mut Random) -> Terms<'a> {
        let mut operators = Vec::new();
        for row in theory::operators_within(&palette.features) {
            operators.extend(std::iter::repeat_n(row, row.weight as usize));
        }
        Terms {
            scope: Vec::new(),
            parts: Vec::new(),
            palette,
            rng,
            takes_every_operator: false,
            operators,
            names: 0,
            open_quantifiers: 0,
        }
    }

    /// Now and then leaves out some operators for good. Equality stays, so that every sort can meet a formula.
    pub fn focus(&mut self) {
        if self.rng.random() {
            for row in theory::operators().filter(|row| row.name != "=") {
                if !self.rng.random_bool(FOCUSED_SHARE) {
                    self.operators.retain(|kept| !std::ptr::eq(*kept, row));
                }
            }
        }
    }

    /// Brings a new symbol into scope, and returns its name. No name is used twice, since solvers differ on which
    /// declarations a reset removes.
    pub fn new_symbol(&mut self, letter: char, parameters: Vec<Sort>, result: Sort) -> Sexp {
        self.names += 1;
        let name = format!("{letter}{}", self.names);
        self.scope.push(Symbol { name: name.clone(), parameters, result });
        Sexp::Atom(name)
    }

    /// A sort of the palette that is no array.
    pub fn scalar(&mut self) -> Sort {
        let scalars = self.palette.sorts.iter().filter(|sort| !matches!(sort, Sort::Array(..)));
        scalars.choose(self.rng).cloned().unwrap_or(Sort::Bool)
    }

    /// A term that is nested at most about `depth` deep. An array sort must be that of a symbol or a part.
    pub fn term(&mut self, sort: &Sort, depth: usize) -> Sexp {
        // A formula that is a leaf says nothing of the theories.
        let grows = depth > 0 && (*sort == Sort::Bool && depth > 1 || self.rng.random_bool(GROWTH_CHANCE));
        if !grows {
            return self.leaf(sort);
        }
        if *sort == Sort::Bool && self.may_quantify() && self.rng.random_bool(QUANTIFIER_CHANCE) {
            return self.quantified(depth);
        }
        if self.rng.random_bool(CALL_CHANCE)
            && let Some(function) = self.symbol(|symbol| !symbol.parameters.is_empty() && symbol.result == *sort)
        {
            return apply(&function.name, function.parameters.iter().map(|sort| self.term(sort, depth - 1)));
        }
        self.operation(sort, depth - 1).unwrap_or_else(|| self.leaf(sort))
    }

    /// As `get-value` needs it.
    pub fn term_without_quantifier(&mut self, sort: &Sort, depth: usize) -> Sexp {
        let open = std::mem::replace(&mut self.open_quantifiers, MAX_NESTED_QUANTIFIERS);
        let term = self.term(sort, depth);
        self.open_quantifiers = open;
        term
    }

    /// An operator on terms of this depth. None if no operator with this result has been drawn.
    pub fn operation(&mut self, sort: &Sort, depth: usize) -> Option<Sexp> {
        for _ in 0..MAX_DRAWS {
            let row = *self.operators.choose(self.rng)?;
            if let Some(signature) = row.rank.draw(sort, &self.palette, self.rng)
                && signature.operands.iter().all(|operand| self.can_make(operand))
                && (!row.is_costly || self.takes_every_operator || self.affords(&signature))
            {
                return Some(self.use_of(row, signature, depth));
            }
        }
        None
    }

    fn can_make(&self, sort: &Sort) -> bool {
        match sort {
            Sort::Array(..) | Sort::Declared(..) | Sort::Foreign(_) => self.palette.sorts.contains(sort),
            _ => self.palette.features.contains(&sort.feature()),
        }
    }

    /// The larger the operands, the more rarely.
    fn affords(&mut self, signature: &Signature) -> bool {
        match signature.operands.iter().map(Sort::least_size).max().unwrap_or(0) {
            ..=0x100 => true,
            0x101..=0x10000 => self.rng.random_bool(COSTLY_ON_MEDIUM_CHANCE),
            _ => self.rng.random_bool(COSTLY_ON_LARGE_CHANCE),
        }
    }

    fn use_of(&mut self, row: &Operator, signature: Signature, depth: usize) -> Sexp {
        let Signature { indices, operands: mut sorts } = signature;
        // A third operand would make a concatenation wider.
        let with_third = [&sorts[..], &sorts[..1]].concat();
        let may_have_more =
            row.arity != Arity::Exact && row.result(&indices, &with_third) == row.result(&indices, &sorts);
        if may_have_more && self.rng.random_bool(MANY_OPERANDS_CHANCE) {
            sorts.resize(self.rng.random_range(3..=4), sorts[0].clone());
        }
        let is_nonlinear =
            self.palette.features.contains(&Feature::Nonlinear) && self.rng.random_bool(NONLINEAR_CHANCE);
        let fixed = if is_nonlinear && row.fixed != Fixed::Characters { Fixed::Nothing } else { row.fixed };
        let mut operands: Vec<Sexp> = Vec::new();
        for (position, sort) in sorts.iter().enumerate() {
            let is_last = position + 1 == sorts.len();
            let same_sort = sorts[..position].iter().position(|earlier| earlier == sort);
            operands.push(match (fixed, same_sort) {
                (Fixed::Factors, _) if !is_last => self.literal_that(sort, |_| true),
                (Fixed::Divisors, _) if position > 0 => self.literal_that(sort, |value| *value != Value::integer(0)),
                (Fixed::Characters, _) => {
                    self.literal_that(sort, |value| matches!(value, Value::Text(text) if text.len() == 1))
                }
                (Fixed::Nothing, Some(earlier)) if is_last && self.rng.random_bool(EQUAL_OPERANDS_CHANCE) => {
                    operands[earlier].clone()
                }
                _ => self.term(sort, depth),
            });
        }
        application(row.name, &indices, operands)
    }

    fn may_quantify(&self) -> bool {
        self.palette.features.contains(&Feature::Quantifiers) && self.open_quantifiers < MAX_NESTED_QUANTIFIERS
    }

    /// Its body is as deep as the formula that it stands for, so that its variables are used.
    fn quantified(&mut self, depth: usize) -> Sexp {
        let is_universal = self.rng.random_ratio(2, 3);
        let outer_scope = self.scope.len();
        let mut variables = Vec::new();
        let mut formulas = Vec::new();
        for _ in 0..self.rng.random_range(1..=2) {
            let sort = self.scalar();
            let is_bounded = sort == Sort::Int && self.rng.random_bool(BOUNDED_CHANCE);
            let name = self.new_symbol('q', Vec::new(), sort.clone());
            if is_bounded {
                let [least, most] =
                    [self.rng.random_range(0..3), self.rng.random_range(1..8)].map(|bound: u8| atom(bound));
                formulas.push(apply("<=", [least, name.clone(), most]));
            }
            variables.push(Sexp::List(vec![name, sort.written()]));
        }
        self.open_quantifiers += 1;
        formulas.push(self.term(&Sort::Bool, depth.max(2)));
        self.open_quantifiers -= 1;
        self.scope.truncate(outer_scope);
        let (quantifier, connective) = if is_universal { ("forall", "=>") } else { ("exists", "and") };
        let body = if formulas.len() == 1 { formulas.remove(0) } else { apply(connective, formulas) };
        apply(quantifier, [Sexp::List(variables), body])
    }

    /// The later of two symbols drawn. Preferring recent ones makes terms deep.
    fn symbol(&mut self, fits: impl Fn(&Symbol) -> bool) -> Option<Symbol> {
        let fitting: Vec<&Symbol> = self.scope.iter().filter(|symbol| fits(symbol)).collect();
        let first = (0..fitting.len()).choose(self.rng)?;
        let second = (0..fitting.len()).choose(self.rng)?;
        Some(fitting[first.max(second)].clone())
    }

    /// Mostly a symbol or a part, else a literal.
    fn leaf(&mut self, sort: &Sort) -> Sexp {
        let wants_symbol = match sort {
            Sort::Bool => self.rng.random_bool(BOOL_SYMBOL_CHANCE),
            // The standard has no literals for these.
            Sort::Array(..) | Sort::Declared(..) | Sort::Foreign(_) => true,
            _ => self.rng.random_bool(SYMBOL_CHANCE),
        };
        if wants_symbol {
            if let Some((_, part)) = self.parts.iter().filter(|(own, _)| own == sort).choose(self.rng) {
                return part.clone();
            }
            if let Some(symbol) = self.symbol(|symbol| symbol.parameters.is_empty() && symbol.result == *sort) {
                return atom(symbol.name);
            }
            // A sort that no symbol has, such as an odd width, is reached from the symbols by one operator.
            let has_symbols = !self.scope.is_empty() || !self.parts.is_empty();
            if has_symbols
                && self.rng.random()
                && *sort != Sort::Regex
                && let Some(term) = self.operation_on_leaves(sort)
            {
                return term;
            }
        }
        self.literal_that(sort, |_| true)
    }

    /// Its operands are of the palette's other sorts, so that this ends.
    fn operation_on_leaves(&mut self, sort: &Sort) -> Option<Sexp> {
        let is_ready = |terms: &Terms, operand: &Sort| {
            terms.scope.iter().any(|symbol| symbol.parameters.is_empty() && symbol.result == *operand)
        };
        for _ in 0..MAX_DRAWS {
            let row = *self.operators.choose(self.rng)?;
            if let Some(signature) = row.rank.draw(sort, &self.palette, self.rng)
                && signature.operands.iter().all(|operand| is_ready(self, operand))
                && !row.is_costly
            {
                return Some(self.use_of(row, signature, 0));
            }
        }
        None
    }

    pub fn literal_that(&mut self, sort: &Sort, is_wanted: impl Fn(&Value) -> bool) -> Sexp {
        loop {
            let value = sort.draw(self.rng).expect("a sort without literals has a symbol or a part");
            if is_wanted(&value) {
                return sort.write(&value).expect("a drawn value can be written");
            }
        }
    }
}

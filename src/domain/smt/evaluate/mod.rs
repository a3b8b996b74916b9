//! Our own evaluator, with three values. None means undecided: the term has an open result that the model does not
//! give, an algebraic number, an unbounded quantifier, a solver's own operator, or too much work. A value that it does
//! give holds however those parts turn out.

mod operators;
mod quantifiers;
mod tables;

use std::collections::{BTreeMap, HashMap};

use super::datatypes;
use super::function::{Function, Symbols};
use super::locals::Locals;
use super::model::{self, UNSPECIFIED};
use super::scope::Scope;
use super::sexp::Sexp;
use super::sort::Sort;
use super::theory::{self, Array};
use super::value::Value;

/// The subterms that one evaluator visits. Nested definitions can make a short script exponentially large.
const MAX_STEPS: usize = 5_000_000;
/// Of those, the steps for one quantifier or one call of a recursive function, which may well lead nowhere.
const MAX_SPECULATIVE_STEPS: usize = 30_000;
/// How deep terms and definitions may nest together, so that the stack does not overflow.
const MAX_DEPTH: usize = 1500;
/// A heavier value is undecided. This allows about 13,000 digits, 130,000 characters or 4,000 elements.
const MAX_WEIGHT: usize = 1 << 13;

/// What becomes of a value that the model leaves out, or that it may have rounded.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Gaps {
    /// A term that is false is then false by the solver's own model.
    Undecided,
    /// It is zero, or as it is printed. Terms that are true then have a model.
    Guessed,
}

/// The value of a term without symbols.
pub(super) fn constant(term: &Sexp) -> Option<Value> {
    Evaluator::new(&Scope::default(), &Symbols::new(), Gaps::Undecided).value(term)
}

pub(super) struct Evaluator<'a> {
    scope: &'a Scope,
    model: &'a Symbols,
    gaps: Gaps,
    has_met_gap: bool,
    /// The values of the symbols without parameters that have been evaluated.
    constants: HashMap<&'a str, Option<Value>>,
    locals: Locals<'a, Option<Value>>,
    /// Within a solver's text, the sort that it gives a value of. Only there do the solver's own names count.
    printed_sort: Option<&'a Sort>,
    steps: usize,
    step_limit: usize,
    depth: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(scope: &'a Scope, model: &'a Symbols, gaps: Gaps) -> Evaluator<'a> {
        Evaluator {
            scope,
            model,
            gaps,
            has_met_gap: false,
            constants: HashMap::new(),
            locals: Locals::default(),
            printed_sort: None,
            steps: 0,
            step_limit: MAX_STEPS,
            depth: 0,
        }
    }

    pub fn has_met_gap(&self) -> bool {
        self.has_met_gap
    }

    pub fn steps(&self) -> usize {
        self.steps
    }

    pub fn truth(&mut self, term: &'a Sexp) -> Option<bool> {
        self.value(term)?.truth()
    }

    /// For a term that the solver has printed as a value of this sort.
    pub fn printed_value(&mut self, term: &'a Sexp, sort: &'a Sort) -> Option<Value> {
        let outer = self.printed_sort.replace(sort);
        let value = self.value(term);
        self.printed_sort = outer;
        value
    }

    pub fn value(&mut self, term: &'a Sexp) -> Option<Value> {
        self.steps += 1;
        if self.steps > self.step_limit || self.depth >= MAX_DEPTH {
            return None;
        }
        self.depth += 1;
        let value = match term {
            Sexp::Atom(_) => self.atom(term),
            Sexp::List(_) => self.list(term),
        };
        self.depth -= 1;
        value
    }

    /// Counts the work that a new value has taken.
    fn paid_for(&mut self, value: Value) -> Option<Value> {
        let weight = value.weight();
        self.steps += weight - 1;
        (weight <= MAX_WEIGHT && self.steps <= self.step_limit).then_some(value)
    }

    /// Does work that may be without end, so that it cannot use up the steps of other terms.
    fn speculate<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.step_limit;
        self.step_limit = outer.min(self.steps + MAX_SPECULATIVE_STEPS);
        let result = work(self);
        self.step_limit = outer;
        result
    }

    fn with_locals(&mut self, bindings: Vec<(&'a str, Option<Value>)>, body: &'a Sexp) -> Option<Value> {
        let names = self.locals.bind(bindings);
        let value = self.value(body);
        self.locals.unbind(names);
        value
    }

    fn gap(&mut self, guess: Option<Value>) -> Option<Value> {
        self.has_met_gap = true;
        if self.gaps == Gaps::Guessed { guess } else { None }
    }

    fn atom(&mut self, term: &'a Sexp) -> Option<Value> {
        let word = term.word();
        if let Some(local) = self.locals.get(word) {
            return local.clone();
        }
        if self.scope.has(word) {
            return self.application(term, &[]);
        }
        let literal = theory::read_literal(term).map(|(_, value)| value);
        match self.printed_sort {
            None => literal,
            Some(sort) if word == UNSPECIFIED => self.gap(sort.zero()),
            Some(_) if model::may_be_rounded(word) => self.gap(literal),
            Some(_) if literal.is_some() => literal,
            Some(_) if self.model.contains_key(word) => self.call(word, Vec::new()),
            Some(_) => model::is_abstract(word).then(|| Value::Abstract(word.into())),
        }
    }

    fn list(&mut self, term: &'a Sexp) -> Option<Value> {
        match (term.head(), term.arguments()) {
            ("_", [name, function]) if name.word() == "as-array" => self.function_as_array(function.word()),
            ("_" | "seq.unit", _) => theory::read_literal(term).map(|(_, value)| value),
            ("as", [name, _]) => self.value(name),
            ("!", [inner, ..]) => self.value(inner),
            ("let", [bindings, body]) => self.let_term(bindings.items(), body),
            ("lambda", [variables, body]) => self.lambda(variables, body),
            (name @ ("forall" | "exists"), [variables, body]) => self.quantifier(name == "forall", variables, body),
            ("match", [subject, cases]) => self.match_term(subject, cases.items()),
            (_, []) => None,
            (_, arguments) => self.application(&term.items()[0], arguments),
        }
    }

    fn let_term(&mut self, bindings: &'a [Sexp], body: &'a Sexp) -> Option<Value> {
        let mut bound = Vec::new();
        for binding in bindings {
            bound.push((binding.head(), self.value(binding.arguments().first()?)));
        }
        self.with_locals(bound, body)
    }

    fn match_term(&mut self, subject: &'a Sexp, cases: &'a [Sexp]) -> Option<Value> {
        let subject = self.value(subject)?;
        let Value::Data(data) = &subject else { return None };
        for case in cases {
            let [pattern, body] = case.items() else { return None };
            let name = pattern.items().first().unwrap_or(pattern).word();
            if name == data.constructor {
                let fields = data.fields.iter().cloned().map(Some);
                return self.with_locals(pattern.arguments().iter().map(Sexp::word).zip(fields).collect(), body);
            }
            if self.scope.foreign.contains(name) {
                return None;
            }
            if datatypes::constructor(name, self.scope).is_none() {
                return self.with_locals(vec![(name, Some(subject))], body);
            }
        }
        None
    }

    fn values(&mut self, terms: &'a [Sexp]) -> Option<Vec<Value>> {
        let mut values = Vec::with_capacity(terms.len());
        for term in terms {
            values.push(self.value(term)?);
        }
        Some(values)
    }

    /// The script's own names come first, then the theories, and last the functions that only the model has.
    fn application(&mut self, operator: &'a Sexp, arguments: &'a [Sexp]) -> Option<Value> {
        let name = operator.word();
        if let ("as", [inner, sort]) = (operator.head(), operator.arguments()) {
            return self.qualified_application(inner, sort, arguments);
        }
        if self.scope.foreign.contains(name) || self.locals.get(name).is_some() {
            return None;
        }
        if self.scope.symbols.contains_key(name) {
            let values = self.values(arguments)?;
            return self.call(name, values);
        }
        if let Some(member) = datatypes::member(operator, self.scope) {
            let values = self.values(arguments)?;
            let value = member.value(&values).or_else(|| self.open_result(name, values))?;
            return self.paid_for(value);
        }
        let (name, indices) = theory::identifier(operator)?;
        match theory::operators_named(name).iter().find(|row| row.takes(arguments.len())) {
            Some(row) => self.operation(row, &indices, arguments),
            None if self.printed_sort.is_some() && indices.is_empty() && self.model.contains_key(name) => {
                let values = self.values(arguments)?;
                self.call(name, values)
            }
            None => None,
        }
    }

    /// Applies `(as name sort)`.
    fn qualified_application(&mut self, name: &'a Sexp, sort: &Sexp, arguments: &'a [Sexp]) -> Option<Value> {
        match (name.word(), self.scope.sort(sort), arguments) {
            ("const", Sort::Array(index, _), [element]) => Array::value(*index, self.value(element)?, BTreeMap::new()),
            (_, _, _) if name.head() == "as" => None,
            _ => self.application(name, arguments),
        }
    }

    /// What the model says of a result that the standard leaves open.
    fn open_result(&mut self, name: &str, operands: Vec<Value>) -> Option<Value> {
        if self.scope.symbols.contains_key(name) {
            return None;
        }
        self.expand(self.model.get(name)?, operands, true)
    }

    /// Applies a symbol of the script, or one that only the model defines.
    fn call(&mut self, name: &'a str, arguments: Vec<Value>) -> Option<Value> {
        let is_constant = arguments.is_empty();
        if is_constant && let Some(known) = self.constants.get(name) {
            return known.clone();
        }
        if is_constant {
            // One that is defined by itself is undecided.
            self.constants.insert(name, None);
        }
        let value = match (self.scope.symbols.get(name), self.model.get(name)) {
            (Some(defined), _) if self.scope.recursive.contains(name) => {
                self.speculate(|evaluator| evaluator.expand(defined, arguments, false))
            }
            (Some(defined), _) if defined.body.is_some() => self.expand(defined, arguments, false),
            (Some(declared), Some(given)) if given.defines(declared) => self.expand(given, arguments, true),
            (Some(declared), _) if declared.parameters.len() == arguments.len() => self.gap(declared.result.zero()),
            (None, Some(given)) => self.expand(given, arguments, true),
            _ => None,
        };
        if is_constant {
            self.constants.insert(name, value.clone());
        }
        value
    }

    /// Evaluates a function's body, in which no local of the caller is in scope.
    fn expand(&mut self, function: &'a Function, arguments: Vec<Value>, is_printed: bool) -> Option<Value> {
        let body = function.body.as_ref()?;
        let do_fit = function.parameter_sorts().zip(&arguments).all(|(sort, value)| sort.admits(value));
        if !do_fit || function.parameters.len() != arguments.len() {
            return None;
        }
        let names = function.parameters.iter().map(|(name, _)| name.as_str());
        let outer_locals = std::mem::take(&mut self.locals);
        let outer_sort = std::mem::replace(&mut self.printed_sort, is_printed.then_some(&function.result));
        self.locals.bind(names.zip(arguments.into_iter().map(Some)));
        let value = self.value(body);
        self.locals = outer_locals;
        self.printed_sort = outer_sort;
        value.filter(|value| function.result.admits(value))
    }
}

//! Builds Z3's terms from a script's.
//!
//! Each reference is given back as soon as the script allows, so that faults in Z3's own counting can show: most at
//! the end of their command, and that of a named term when it is released or goes out of scope.

use std::any::Any;
use std::collections::{BTreeMap, HashMap};

use super::Result;
use super::api::{self, Context, Term};
use crate::domain::smt::function::{Function, Symbols};
use crate::domain::smt::scope::Scope;
use crate::domain::smt::sexp::{Sexp, atom};
use crate::domain::smt::sort::Sort;
use crate::domain::smt::theory;
use crate::domain::smt::value::Value;

/// How deep terms and definitions may nest together, so that our own stack does not overflow.
const MAX_DEPTH: usize = 1200;
/// A shared term that is first needed this deep is built beforehand, so that a chain of them may have any length. The
/// rest of [`MAX_DEPTH`] is for the deepest term that the parser allows.
const POSTPONING_DEPTH: usize = 150;

/// The error for a term past [`MAX_DEPTH`].
pub(super) fn too_deep() -> String {
    format!("functions and terms nest deeper than the limit of {MAX_DEPTH} levels")
}

/// The terms that `let` and a function's parameters have bound to names.
type Locals = HashMap<String, Term>;

pub(super) struct TermBuilder {
    context: Context,
    /// The script's declarations and definitions that are in scope.
    symbols: Symbols,
    /// The terms of constants and of shared subterms.
    named: BTreeMap<String, Term>,
    /// All that the current command has made.
    temporary: Vec<Box<dyn Any>>,
    depth: usize,
    /// The shared term that must be built before the one that has just failed.
    postponed: Option<String>,
}

impl TermBuilder {
    pub fn new(context: Context) -> TermBuilder {
        TermBuilder {
            context,
            symbols: Symbols::new(),
            named: BTreeMap::new(),
            temporary: Vec::new(),
            depth: 0,
            postponed: None,
        }
    }

    pub fn symbols(&self) -> &Symbols {
        &self.symbols
    }

    /// Takes in a declaration or a definition. Its term is built when it is first used.
    pub fn introduce(&mut self, command: &Sexp) -> Result<()> {
        let Some((name, function)) = Function::read(command, &Scope::default()) else {
            return Err(format!("the API back end does not support this {}", command.head()));
        };
        self.symbols.insert(name.into(), function.into());
        Ok(())
    }

    /// Returns to an outer scope, which has these symbols.
    pub fn restore(&mut self, symbols: Symbols) {
        self.named.retain(|name, _| symbols.contains_key(name));
        self.symbols = symbols;
    }

    /// Gives back the reference to a named term. It is built again if it is used.
    pub fn release(&mut self, name: &str) {
        self.named.remove(name);
    }

    /// Holds an object until the end of the command.
    pub fn keep<T: Clone + 'static>(&mut self, object: T) -> T {
        self.temporary.push(Box::new(object.clone()));
        object
    }

    pub fn end_command(&mut self) {
        self.temporary.clear();
    }

    pub fn build(&mut self, term: &Sexp) -> Result<Term> {
        // Each of these shared terms needs the next, and `term` needs the first.
        let mut needed: Vec<Sexp> = Vec::new();
        loop {
            let built = self.term(needed.last().unwrap_or(term), &Locals::new());
            match self.postponed.take().map(atom) {
                Some(name) if !needed.contains(&name) => needed.push(name),
                _ if built.is_err() || needed.is_empty() => return built,
                _ => needed.truncate(needed.len() - 1),
            }
        }
    }

    fn term(&mut self, term: &Sexp, locals: &Locals) -> Result<Term> {
        if self.depth >= MAX_DEPTH {
            return Err(too_deep());
        }
        self.depth += 1;
        let built = self.term_within_limit(term, locals);
        self.depth -= 1;
        built
    }

    fn term_within_limit(&mut self, term: &Sexp, locals: &Locals) -> Result<Term> {
        if let Some(local) = locals.get(term.word()) {
            return Ok(local.clone());
        }
        if let Some(constant) = self.literal(term)? {
            return Ok(self.keep(constant));
        }
        match (term.head(), term.arguments()) {
            ("!", [inner, ..]) => self.term(inner, locals),
            ("let", [bindings, body]) => {
                let mut inner_locals = locals.clone();
                for binding in bindings.items() {
                    let bound = binding.arguments().first().ok_or("a malformed let")?;
                    inner_locals.insert(binding.head().into(), self.term(bound, locals)?);
                }
                self.term(body, &inner_locals)
            }
            (_, arguments) => {
                let mut operands = Vec::new();
                for argument in arguments {
                    operands.push(self.term(argument, locals)?);
                }
                let operator = term.items().first().unwrap_or(term);
                match self.symbols.get(operator.word()).cloned() {
                    Some(function) if function.parameters.len() == operands.len() => {
                        self.call(operator.word(), &function, &operands)
                    }
                    _ => self.operation(operator, &operands),
                }
            }
        }
    }

    /// None unless the term is a Boolean or bit-vector literal.
    fn literal(&mut self, term: &Sexp) -> Result<Option<Term>> {
        let is_free_word = term.items().is_empty() && !self.symbols.contains_key(term.word());
        if term.head() != "_" && !is_free_word {
            return Ok(None);
        }
        match theory::read_literal(term).map(|(_, value)| value) {
            Some(Value::Bool(truth)) => self.context.truth(truth).map(Some),
            Some(Value::Bits(bits)) => {
                let sort = self.sort(&Sort::Bits(bits.width))?;
                self.context.numeral(&bits.number.to_string(), &sort).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn sort(&mut self, sort: &Sort) -> Result<api::Sort> {
        let made = match sort {
            Sort::Bool => self.context.bool_sort()?,
            Sort::Bits(width) => self.context.bits_sort(*width)?,
            Sort::Array(index, element) => {
                let index = self.sort(index)?;
                let element = self.sort(element)?;
                self.context.array_sort(&index, &element)?
            }
            _ => return Err(format!("the API back end does not support the sort {}", sort.written())),
        };
        Ok(self.keep(made))
    }

    /// Applies one of the script's own symbols. A definition is expanded.
    fn call(&mut self, name: &str, function: &Function, arguments: &[Term]) -> Result<Term> {
        if let Some(term) = self.named.get(name) {
            return Ok(term.clone());
        }
        let term = match &function.body {
            Some(_) if arguments.is_empty() && self.depth > POSTPONING_DEPTH => {
                self.postponed = Some(name.into());
                return Err(too_deep());
            }
            Some(body) => {
                let names = function.parameters.iter().map(|(name, _)| name.clone());
                self.term(body, &names.zip(arguments.iter().cloned()).collect())?
            }
            None => self.uninterpreted(name, function, arguments)?,
        };
        if arguments.is_empty() {
            self.named.insert(name.into(), term.clone());
        }
        Ok(term)
    }

    fn uninterpreted(&mut self, name: &str, function: &Function, arguments: &[Term]) -> Result<Term> {
        let mut parameters = Vec::new();
        for (_, sort) in &function.parameters {
            parameters.push(self.sort(sort)?);
        }
        let result = self.sort(&function.result)?;
        let declaration = self.keep(self.context.declare(name.trim_matches('|'), &parameters, &result)?);
        Ok(self.keep(self.context.apply(&declaration, arguments)?))
    }

    /// Applies an operator such as `bvadd` or `(_ extract 3 0)`. What the API has no function for is rewritten.
    fn operation(&mut self, operator: &Sexp, operands: &[Term]) -> Result<Term> {
        let name = operator.arguments().first().unwrap_or(operator).word();
        let indices: Vec<u32> = operator.arguments().iter().filter_map(|index| index.word().parse().ok()).collect();
        if let Some(term) = self.context.operation(name, &indices, operands)? {
            return Ok(self.keep(term));
        }
        match (name, &indices[..], operands) {
            ("bvcomp", [], [_, _]) => {
                let same_bits = self.operation(&atom("bvxnor"), operands)?;
                self.operation(&atom("bvredand"), &[same_bits])
            }
            // A chain of equalities is the conjunction of its links.
            ("=", [], [_, _, _, ..]) => {
                let mut links = Vec::new();
                for pair in operands.windows(2) {
                    links.push(self.operation(operator, pair)?);
                }
                self.operation(&atom("and"), &links)
            }
            // Implication associates to the right, and all others to the left.
            ("=>", [], [premises @ .., last]) if premises.len() > 1 => {
                let mut conclusion = last.clone();
                for premise in premises.iter().rev() {
                    conclusion = self.operation(operator, &[premise.clone(), conclusion])?;
                }
                Ok(conclusion)
            }
            (_, [], [first, rest @ ..]) if rest.len() > 1 => {
                let mut left = first.clone();
                for operand in rest {
                    left = self.operation(operator, &[left, operand.clone()])?;
                }
                Ok(left)
            }
            _ => Err(format!("the API back end does not support {operator}")),
        }
    }
}

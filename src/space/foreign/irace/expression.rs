//! An expression in R becomes a term.

use super::super::assemble::look_up;
use super::syntax::{File, Node, Rule};
use crate::error::suggest;
use crate::space::formula::{Arithmetic, Comparison, Datum, FUNCTIONS, Function, Item, Term};
use crate::space::{Space, Values};
use crate::{Error, Result};

pub(super) struct TermReader<'a> {
    pub file: File<'a>,
    pub space: &'a Space,
}

/// The grammar has a rule for each level of precedence, and most of them hold just the next.
fn innermost<'a>(node: &Node<'a>) -> Node<'a> {
    let mut node = node.clone();
    loop {
        let mut parts = node.clone().into_inner();
        match (parts.next(), parts.next()) {
            (Some(only), None) if node.as_rule() != Rule::call => node = only,
            _ => return node,
        }
    }
}

/// The name and the arguments, if the node is a call.
fn as_call<'a>(node: &Node<'a>) -> Option<(&'a str, Vec<Node<'a>>)> {
    let mut parts = node.clone().into_inner();
    let name = parts.next().filter(|name| name.as_rule() == Rule::name)?;
    Some((name.as_str(), parts.next()?.into_inner().collect()))
}

impl TermReader<'_> {
    pub fn term(&self, node: &Node) -> Result<Term> {
        let node = innermost(node);
        let parts: Vec<Node> = node.clone().into_inner().collect();
        match (node.as_rule(), &parts[..]) {
            (Rule::any, _) => self.terms(&parts).map(Term::Any),
            (Rule::all, _) => self.terms(&parts).map(Term::All),
            (Rule::negation, [nots @ .., inner]) => {
                Ok(nots.iter().fold(self.term(inner)?, |term, _| Term::Not(term.into())))
            }
            (Rule::comparison, [left, symbol, right]) => {
                let comparison = Comparison::ALL.into_iter().find(|known| known.symbol() == symbol.as_str());
                Ok(Term::compare(self.term(left)?, comparison.expect("the grammar has no other"), self.term(right)?))
            }
            (Rule::sum | Rule::product | Rule::remainder, [first, rest @ ..]) => {
                let steps = rest.chunks(2).map(|step| self.step(&step[0], &step[1])).collect::<Result<_>>()?;
                Ok(Term::Arithmetic(self.term(first)?.into(), steps))
            }
            (Rule::signed | Rule::exponent, [sign, operand]) => {
                Ok(Term::Arithmetic(Term::number(0.0).into(), vec![self.step(sign, operand)?]))
            }
            (Rule::power, [base, exponent]) => {
                Ok(Term::Arithmetic(self.term(base)?.into(), vec![(Arithmetic::Power, self.term(exponent)?)]))
            }
            (Rule::member, [sought, list]) => Ok(Term::Member(self.term(sought)?.into(), self.items(list)?)),
            (Rule::number, _) => {
                Ok(Term::Constant(Datum::from_number(node.as_str().trim_end_matches('L').parse().ok())))
            }
            (Rule::string, _) => Ok(Term::Constant(Datum::Text(unescaped(node.as_str()).into()))),
            (Rule::call, [name]) => self.variable(name.as_str()),
            _ => match as_call(&node) {
                Some((name, arguments)) => self.call(name, &arguments),
                None => Err(self.misplaced_list(node.as_str())),
            },
        }
    }

    fn terms(&self, nodes: &[Node]) -> Result<Vec<Term>> {
        nodes.iter().map(|node| self.term(node)).collect()
    }

    fn step(&self, symbol: &Node, operand: &Node) -> Result<(Arithmetic, Term)> {
        let operator = Arithmetic::ALL.into_iter().find(|known| known.symbol() == symbol.as_str());
        Ok((operator.expect("the grammar has no other"), self.term(operand)?))
    }

    /// What stands on the right of `%in%`.
    fn items(&self, node: &Node) -> Result<Vec<Item>> {
        let node = innermost(node);
        let ends = match as_call(&node) {
            Some(("c" | "list", arguments)) => {
                let lists: Vec<Vec<Item>> = arguments.iter().map(|list| self.items(list)).collect::<Result<_>>()?;
                return Ok(lists.concat());
            }
            Some(("seq", ends)) if ends.len() == 2 => ends,
            _ if node.as_rule() == Rule::sequence => node.into_inner().collect(),
            _ => return Ok(vec![Item::One(self.term(&node)?)]),
        };
        Ok(vec![Item::Sequence(self.term(&ends[0])?, self.term(&ends[1])?)])
    }

    /// irace holds the values of a list as text, even if they look like numbers.
    fn variable(&self, written: &str) -> Result<Term> {
        let name = written.trim_matches('`');
        let constant = match name {
            _ if self.space.id(name).is_some() => None,
            "TRUE" | "T" => Some(Datum::Truth(true)),
            "FALSE" | "F" => Some(Datum::Truth(false)),
            "NA" | "NA_integer_" | "NA_real_" | "NA_character_" => Some(Datum::Missing),
            "Inf" => Some(Datum::Number(f64::INFINITY)),
            "pi" => Some(Datum::Number(std::f64::consts::PI)),
            _ => None,
        };
        if let Some(constant) = constant {
            return Ok(Term::Constant(constant));
        }
        let id = look_up(self.space, name).map_err(|error| error.at(self.file.place(written)))?;
        let choices = match &self.space[id].values {
            Values::Listed { names, .. } => names.iter().map(|name| Datum::Text(name.as_str().into())).collect(),
            _ => Vec::new(),
        };
        Ok(Term::Param(id, choices.into()))
    }

    fn call(&self, name: &str, arguments: &[Node]) -> Result<Term> {
        match (name, arguments) {
            ("c", [only]) => return self.term(only),
            ("c" | "seq", _) => return Err(self.misplaced_list(name)),
            ("any", _) => return self.terms(arguments).map(Term::Any),
            ("all", _) => return self.terms(arguments).map(Term::All),
            _ => {}
        }
        let Some(function) = Function::named(name) else {
            let names: Vec<&str> = FUNCTIONS.iter().map(|function| function.name).collect();
            let help = suggest(name, names.iter().copied(), &format!("the functions are {}", names.join(", ")));
            return Err(Error::new(format!("unknown function `{name}`"), help).at(self.file.place(name)));
        };
        if !function.arguments.contains(&arguments.len()) {
            let cause = format!("`{name}` does not take {}", crate::text::count(arguments.len(), "argument"));
            let help = format!("give it {}", function.arguments.start());
            return Err(Error::new(cause, help).at(self.file.place(name)));
        }
        Ok(Term::Call(function, self.terms(arguments)?))
    }

    fn misplaced_list(&self, piece: &str) -> Error {
        Error::new("a list of values can only stand on the right of `%in%`", "write it as `name %in% c(1, 2)`")
            .at(self.file.place(piece))
    }
}

/// A string without its quotes, and without the backslashes that escape a character.
fn unescaped(string: &str) -> String {
    crate::text::pattern!(r"\\(.)").replace_all(&string[1..string.len() - 1], "$1").into()
}

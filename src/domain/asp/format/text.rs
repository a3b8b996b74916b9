//! Ground programs as text, in the syntax of gringo or of lparse.

use std::collections::HashSet;

use indexmap::IndexSet;
use pest::Parser;
use pest::error::LineColLocation;
use pest::iterators::Pair;

use super::Syntax;
use crate::domain::asp::program::{self, Aggregate, Element, Head, Literal, Program};
use crate::text::pattern;

const MAX_NESTING: usize = 100;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/asp.pest"]
struct Grammar;

#[derive(Default)]
struct Reader {
    names: IndexSet<String>,
    is_lparse: bool,
}

/// As a solver prints it: with no blank outside strings.
fn compact(node: &Pair<Rule>) -> String {
    pattern!(r#"("[^"]*")|\s+"#).replace_all(node.as_str(), "$1").into()
}

pub(super) fn read(text: &str) -> Result<Program, String> {
    let deepest = text
        .bytes()
        .scan(0usize, |depth, byte| {
            Some(std::mem::replace(
                depth,
                (*depth + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')')),
            ))
        })
        .max();
    if deepest > Some(MAX_NESTING) {
        return Err(format!("terms nested deeper than {MAX_NESTING} levels"));
    }
    let statements = Grammar::parse(Rule::program, text).map_err(|error| {
        let (LineColLocation::Pos((line, _)) | LineColLocation::Span((line, _), _)) = error.line_col;
        format!("a variable, or another construct beyond ground rules, in line {line}")
    })?;
    let (mut reader, mut program) = (Reader::default(), Program::default());
    let (mut hides, mut shown, mut shows_terms) = (false, HashSet::new(), false);
    for statement in statements.filter(|statement| statement.as_rule() != Rule::EOI) {
        if statement.as_rule() == Rule::rule {
            program.rules.push(reader.rule(statement)?);
            continue;
        }
        program.directives.push(statement.as_str().trim().into());
        let what = statement.clone().into_inner().next();
        reader.is_lparse |= statement.as_rule() == Rule::hide;
        shows_terms |= what.as_ref().is_some_and(|what| what.as_rule() == Rule::atom);
        hides |= what.as_ref().is_none_or(|what| what.as_rule() == Rule::signature);
        shown.extend(what.as_ref().map(compact));
    }
    // For lparse `#show a.` shows the atom; for gringo it prints the term whatever holds.
    if shows_terms && !reader.is_lparse {
        return Err("a `#show` of a term".into());
    }
    let is_shown = |name: &String| {
        let (predicate, arguments) = name.split_once('(').unwrap_or((name, ""));
        let arity = if arguments.is_empty() {
            0
        } else {
            crate::domain::asp::answer::split_outside(&arguments[..arguments.len() - 1], |c| c == ',').len()
        };
        !hides || shown.contains(name) || shown.contains(&format!("{predicate}/{arity}"))
    };
    program.shows = reader
        .names
        .iter()
        .zip(1..)
        .filter(|(name, _)| is_shown(name))
        .map(|(name, atom)| (name.clone(), vec![atom]))
        .collect();
    Ok(Program {
        format: if reader.is_lparse { Syntax::Lparse } else { Syntax::Gringo },
        names: reader.names.into_iter().collect(),
        ..program
    })
}

impl Reader {
    fn atom(&mut self, node: &Pair<Rule>) -> Literal {
        self.names.insert_full(compact(node)).0 as Literal + 1
    }

    fn literal(&mut self, node: Pair<Rule>) -> Literal {
        node.into_inner()
            .fold(1, |sign, part| if part.as_rule() == Rule::not { -sign } else { sign * self.atom(&part) })
    }

    fn rule(&mut self, node: Pair<Rule>) -> Result<program::Rule, String> {
        let mut rule = program::Rule { head: Head::Disjunction(Vec::new()), body: Vec::new() };
        for part in node.into_inner() {
            match part.as_rule() {
                Rule::disjunction => {
                    rule.head = Head::Disjunction(part.into_inner().map(|atom| self.atom(&atom)).collect())
                }
                Rule::aggregate => rule.head = Head::Choice(self.aggregate(part)?),
                _ => {
                    for element in part.into_inner() {
                        let parts: Vec<Pair<Rule>> = element.clone().into_inner().collect();
                        rule.body.push(match parts.last().filter(|last| last.as_rule() == Rule::aggregate) {
                            Some(aggregate) => Element::Aggregate(self.aggregate(aggregate.clone())?, parts.len() > 1),
                            None => Element::Literal(self.literal(element)),
                        });
                    }
                }
            }
        }
        Ok(rule)
    }

    fn aggregate(&mut self, node: Pair<Rule>) -> Result<Aggregate, String> {
        let number = |node: &Pair<Rule>| node.as_str().trim().parse::<i64>().ok();
        let (mut aggregate, mut tuples) = (Aggregate::default(), HashSet::new());
        for part in node.into_inner() {
            match part.as_rule() {
                Rule::lower => aggregate.lower = number(&part),
                Rule::upper => aggregate.upper = number(&part),
                kind => {
                    self.is_lparse |=
                        kind == Rule::weights || part.clone().into_inner().any(|item| item.as_str() == ",");
                    for item in part.into_inner().filter(|item| item.as_rule() != Rule::separator) {
                        let inner: Vec<Pair<Rule>> = item.clone().into_inner().collect();
                        let element = match kind {
                            Rule::set => (self.literal(item), 1),
                            Rule::weights => {
                                (self.literal(inner[0].clone()), inner.get(1).and_then(number).unwrap_or(1))
                            }
                            _ if !tuples.insert(compact(&inner[0])) => {
                                return Err("a tuple that occurs twice in one `#sum`".into());
                            }
                            _ => (
                                self.literal(inner[1].clone()),
                                inner[0].clone().into_inner().next().as_ref().and_then(number).unwrap_or(1),
                            ),
                        };
                        // Braces hold a set.
                        if kind != Rule::set || tuples.insert(element.0.to_string()) {
                            aggregate.elements.push(element);
                        }
                    }
                }
            }
        }
        Ok(aggregate)
    }
}

pub(super) fn write(program: &Program) -> String {
    let is_lparse = program.format == Syntax::Lparse;
    let literal = |literal: Literal| {
        format!("{}{}", if literal < 0 { "not " } else { "" }, program.names[literal.unsigned_abs() as usize - 1])
    };
    let aggregate = |Aggregate { lower, upper, elements }: &Aggregate| {
        let is_set = elements.iter().all(|&(_, weight)| weight == 1)
            && elements.iter().collect::<HashSet<_>>().len() == elements.len();
        let items = elements.iter().enumerate().map(|(at, &(own, weight))| match (is_set, is_lparse) {
            (true, _) => literal(own),
            (false, true) => format!("{} = {weight}", literal(own)),
            (false, false) => format!("{weight},{at} : {}", literal(own)),
        });
        let (open, close) = if is_set {
            ("{", "}")
        } else if is_lparse {
            ("[", "]")
        } else {
            ("#sum {", "}")
        };
        let [lower, upper] = [lower, upper].map(|bound| bound.map_or(String::new(), |bound| bound.to_string()));
        format!("{lower} {open}{}{close} {upper}", items.collect::<Vec<_>>().join(if is_lparse { ", " } else { "; " }))
            .trim()
            .to_owned()
    };
    let rule = |rule: &program::Rule| {
        let head = match &rule.head {
            Head::Disjunction(atoms) => atoms.iter().map(|&atom| literal(atom)).collect::<Vec<_>>().join(" | "),
            Head::Choice(choice) => aggregate(choice),
        };
        let body = rule.body.iter().map(|element| match element {
            Element::Literal(own) => literal(*own),
            Element::Aggregate(own, is_negated) => {
                format!("{}{}", if *is_negated { "not " } else { "" }, aggregate(own))
            }
        });
        if rule.body.is_empty() && !head.is_empty() {
            head
        } else {
            format!("{head} :- {}", body.collect::<Vec<_>>().join(", ")).trim_start().to_owned()
        }
    };
    program
        .rules
        .iter()
        .map(rule)
        .chain(program.directives.iter().cloned())
        .map(|statement| statement + ".\n")
        .collect()
}

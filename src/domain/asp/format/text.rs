//! Ground programs as text, in the syntax of gringo or of lparse.

use std::collections::HashSet;

use indexmap::IndexSet;
use pest::Parser;
use pest::error::LineColLocation;
use pest::iterators::Pair;

use super::Syntax;
use crate::domain::asp::program::{self, Aggregate, Element, Head, Literal, Program, Show, Weighted};
use crate::domain::asp::shown::split_terms;
use crate::text::pattern;

/// The parser recurses into terms, so deeper ones could overflow the stack.
const MAX_NESTING: usize = 100;

/// It brings the enum `Rule`, for the rules of the grammar. Those of a program are `program::Rule` in this file.
#[derive(pest_derive::Parser)]
#[grammar = "grammar/asp.pest"]
struct Grammar;

type Node<'a> = Pair<'a, Rule>;

pub(super) fn read(text: &str) -> Result<Program, String> {
    if nests_too_deeply(text) {
        return Err(format!("terms nested deeper than {MAX_NESTING} levels"));
    }
    let statements = Grammar::parse(Rule::program, text).map_err(|error| {
        let (LineColLocation::Pos((line, _)) | LineColLocation::Span((line, _), _)) = error.line_col;
        format!("a variable, or another construct beyond ground rules, in line {line}")
    })?;
    let mut reader = Reader::default();
    for statement in statements {
        match statement.as_rule() {
            Rule::EOI => {}
            Rule::rule => reader.add_rule(statement)?,
            _ => reader.add_directive(statement),
        }
    }
    reader.finish()
}

fn nests_too_deeply(text: &str) -> bool {
    let mut depth = 0usize;
    for byte in text.bytes() {
        if depth > MAX_NESTING {
            return true;
        }
        match byte {
            b'(' => depth += 1,
            b')' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    false
}

#[derive(Default)]
struct Reader {
    rules: Vec<program::Rule>,
    directives: Vec<String>,
    /// Of the atoms, in the order of their numbers.
    names: IndexSet<String>,
    /// Something was seen that only lparse takes.
    is_lparse: bool,
    /// Atoms are hidden unless `shown` has them or their signature.
    hides: bool,
    shown: HashSet<String>,
    /// A `#show` names an atom, and not a signature.
    shows_an_atom: bool,
}

impl Reader {
    fn add_rule(&mut self, node: Node) -> Result<(), String> {
        let mut rule = program::Rule { head: Head::EMPTY, body: Vec::new() };
        for part in node.into_inner() {
            match part.as_rule() {
                Rule::disjunction => rule.head = self.disjunction(part),
                Rule::aggregate => rule.head = Head::Choice(self.aggregate(part)?),
                _ => {
                    for element in part.into_inner() {
                        rule.body.push(self.body_element(element)?);
                    }
                }
            }
        }
        self.rules.push(rule);
        Ok(())
    }

    /// `#show` or `#hide`.
    fn add_directive(&mut self, node: Node) {
        self.directives.push(node.as_str().trim().into());
        if node.as_rule() == Rule::hide {
            self.is_lparse = true;
        }
        let Some(subject) = node.into_inner().next() else {
            self.hides = true;
            return;
        };
        if subject.as_rule() == Rule::atom {
            self.shows_an_atom = true;
        } else {
            self.hides = true;
        }
        self.shown.insert(compact(&subject));
    }

    fn finish(self) -> Result<Program, String> {
        // For lparse `#show a.` shows the atom; for gringo it prints the term whatever holds.
        if self.shows_an_atom && !self.is_lparse {
            return Err("a `#show` of a term".into());
        }
        let mut shows = Vec::new();
        for (name, atom) in self.names.iter().zip(1..) {
            if !self.hides || self.shown.contains(name) || self.shown.contains(&signature(name)) {
                shows.push(Show { symbol: name.clone(), condition: vec![atom] });
            }
        }
        Ok(Program {
            format: if self.is_lparse { Syntax::Lparse } else { Syntax::Gringo },
            rules: self.rules,
            names: self.names.into_iter().collect(),
            shows,
            directives: self.directives,
            required: Vec::new(),
        })
    }

    fn atom(&mut self, node: &Node) -> Literal {
        let (index, _) = self.names.insert_full(compact(node));
        index as Literal + 1
    }

    fn literal(&mut self, node: Node) -> Literal {
        let (is_negated, atom) = split_negation(node);
        if is_negated { -self.atom(&atom) } else { self.atom(&atom) }
    }

    fn disjunction(&mut self, node: Node) -> Head {
        let mut atoms = Vec::new();
        for atom in node.into_inner() {
            atoms.push(self.atom(&atom));
        }
        Head::Disjunction(atoms)
    }

    fn body_element(&mut self, node: Node) -> Result<Element, String> {
        let (is_negated, inner) = split_negation(node.clone());
        if inner.as_rule() == Rule::aggregate {
            Ok(Element::Aggregate { aggregate: self.aggregate(inner)?, is_negated })
        } else {
            Ok(Element::Literal(self.literal(node)))
        }
    }

    fn aggregate(&mut self, node: Node) -> Result<Aggregate, String> {
        let mut aggregate = Aggregate::default();
        for part in node.into_inner() {
            match part.as_rule() {
                Rule::lower => aggregate.lower = integer(&part),
                Rule::upper => aggregate.upper = integer(&part),
                Rule::set => aggregate.elements = self.set(part),
                Rule::weights => aggregate.elements = self.weights(part),
                _ => aggregate.elements = self.sum(part)?,
            }
        }
        Ok(aggregate)
    }

    /// `{a; not b}`, or lparse's `{a, not b}`. A literal counts once, however often it is listed.
    fn set(&mut self, node: Node) -> Vec<Weighted> {
        let mut literals = IndexSet::new();
        for item in node.into_inner() {
            if item.as_rule() != Rule::separator {
                literals.insert(self.literal(item));
            } else if item.as_str() == "," {
                self.is_lparse = true;
            }
        }
        literals.into_iter().map(Weighted::unit).collect()
    }

    /// lparse's `[a = 2, not b]`.
    fn weights(&mut self, node: Node) -> Vec<Weighted> {
        self.is_lparse = true;
        let mut elements = Vec::new();
        for item in node.into_inner() {
            let parts: Vec<Node> = item.into_inner().collect();
            let weight = parts.get(1).and_then(integer).unwrap_or(1);
            elements.push(Weighted { literal: self.literal(parts[0].clone()), weight });
        }
        elements
    }

    /// gringo's `#sum {2,x : a; 1,y : not b}`, in which each tuple starts with the weight.
    fn sum(&mut self, node: Node) -> Result<Vec<Weighted>, String> {
        let mut tuples = HashSet::new();
        let mut elements = Vec::new();
        for item in node.into_inner() {
            let mut parts = item.into_inner();
            let tuple = parts.next().expect("the grammar gives a summand a tuple");
            let literal = parts.next().expect("the grammar gives a summand a literal");
            if !tuples.insert(compact(&tuple)) {
                return Err("a tuple that occurs twice in one `#sum`".into());
            }
            let weight = tuple.into_inner().next().as_ref().and_then(integer).unwrap_or(1);
            elements.push(Weighted { literal: self.literal(literal), weight });
        }
        Ok(elements)
    }
}

/// Whether a literal or an element of a body starts with `not`, and what follows.
fn split_negation(node: Node) -> (bool, Node) {
    let mut parts = node.into_inner();
    let last = parts.next_back().expect("the grammar requires an atom or an aggregate");
    (parts.next().is_some(), last)
}

fn integer(node: &Node) -> Option<i64> {
    node.as_str().trim().parse().ok()
}

/// As a solver prints it: with no blank outside strings.
fn compact(node: &Node) -> String {
    pattern!(r#"("[^"]*")|\s+"#).replace_all(node.as_str(), "$1").into()
}

/// `p/2` for `p(1,f(2,3))`.
fn signature(atom: &str) -> String {
    let (predicate, rest) = atom.split_once('(').unwrap_or((atom, ""));
    let arguments = rest.strip_suffix(')').unwrap_or(rest);
    format!("{predicate}/{}", split_terms(arguments, |character| character == ',').len())
}

pub(super) fn write(program: &Program) -> String {
    let rules = program.rules.iter().map(|rule| write_rule(program, rule));
    rules.chain(program.directives.iter().cloned()).map(|statement| statement + ".\n").collect()
}

fn write_rule(program: &Program, rule: &program::Rule) -> String {
    let head = match &rule.head {
        Head::Disjunction(atoms) => {
            atoms.iter().map(|&atom| write_literal(program, atom)).collect::<Vec<_>>().join(" | ")
        }
        Head::Choice(choice) => write_aggregate(program, choice),
    };
    if rule.body.is_empty() && !head.is_empty() {
        return head;
    }
    let body = rule.body.iter().map(|element| match element {
        Element::Literal(literal) => write_literal(program, *literal),
        Element::Aggregate { aggregate, is_negated: false } => write_aggregate(program, aggregate),
        Element::Aggregate { aggregate, is_negated: true } => format!("not {}", write_aggregate(program, aggregate)),
    });
    let body = body.collect::<Vec<_>>().join(", ");
    if head.is_empty() { format!(":- {body}") } else { format!("{head} :- {body}") }
}

pub(super) fn write_literal(program: &Program, literal: Literal) -> String {
    let name = &program.names[literal.unsigned_abs() as usize - 1];
    if literal < 0 { format!("not {name}") } else { name.clone() }
}

fn write_aggregate(program: &Program, aggregate: &Aggregate) -> String {
    let elements = &aggregate.elements;
    let is_lparse = program.format == Syntax::Lparse;
    let are_distinct = elements.iter().collect::<HashSet<_>>().len() == elements.len();
    let is_set = are_distinct && elements.iter().all(|element| element.weight == 1);
    let mut items = Vec::new();
    for (at, &Weighted { literal, weight }) in elements.iter().enumerate() {
        let literal = write_literal(program, literal);
        if is_set {
            items.push(literal);
        } else if is_lparse {
            items.push(format!("{literal} = {weight}"));
        } else {
            // The position keeps equal tuples apart.
            items.push(format!("{weight},{at} : {literal}"));
        }
    }
    let items = items.join(if is_lparse { ", " } else { "; " });
    let mut text = if is_set {
        format!("{{{items}}}")
    } else if is_lparse {
        format!("[{items}]")
    } else {
        format!("#sum {{{items}}}")
    };
    if let Some(lower) = aggregate.lower {
        text = format!("{lower} {text}");
    }
    if let Some(upper) = aggregate.upper {
        text = format!("{text} {upper}");
    }
    text
}

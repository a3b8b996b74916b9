//! Reads ground programs as text, in the syntax of gringo or of lparse.

use std::collections::HashSet;

use indexmap::{IndexMap, IndexSet};
use pest::Parser;
use pest::error::LineColLocation;
use pest::iterators::Pair;

use super::Syntax;
use crate::domain::asp::program::{
    self, Aggregate, Element, Head, Literal, Minimize, Penalty, Program, Show, Weighted,
};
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
            Rule::weak => reader.add_weak_constraint(statement)?,
            Rule::optimize => reader.add_optimize(statement),
            Rule::lparse_optimize => reader.add_lparse_optimize(statement),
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
    minimize: Vec<Minimize>,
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

    /// `:~ a, not b. [2@1,x]`.
    fn add_weak_constraint(&mut self, node: Node) -> Result<(), String> {
        let mut parts = node.into_inner();
        let (priority, mut penalty) = read_cost(parts.next_back().expect("the grammar requires a cost"));
        for element in parts.flat_map(Node::into_inner) {
            penalty.body.push(self.body_element(element)?);
        }
        self.minimize.push(Minimize { priority, penalties: vec![penalty] });
        Ok(())
    }

    /// `#minimize {2@1,x : a, not b; 1 : c}`, which gives one statement for each of its priorities.
    fn add_optimize(&mut self, node: Node) {
        let mut parts = node.into_inner();
        let sign = if parts.next().is_some_and(is_maximize) { -1 } else { 1 };
        let mut by_priority: IndexMap<i64, Vec<Penalty>> = IndexMap::new();
        for item in parts {
            let mut pieces = item.into_inner();
            let (priority, mut penalty) = read_cost(pieces.next().expect("the grammar requires a cost"));
            penalty.weight *= sign;
            for literal in pieces {
                penalty.body.push(Element::Literal(self.literal(literal)));
            }
            by_priority.entry(priority).or_default().push(penalty);
        }
        self.minimize.extend(by_priority.into_iter().map(|(priority, penalties)| Minimize { priority, penalties }));
    }

    /// `minimize [a = 2, not b]`, as lparse hands it to the solver: with no negative weight, with negated literals
    /// for `maximize`, and as more important than the statements before it.
    fn add_lparse_optimize(&mut self, node: Node) {
        self.is_lparse = true;
        let mut parts = node.into_inner();
        let sign = if parts.next().is_some_and(is_maximize) { -1 } else { 1 };
        let list = parts.next().expect("the grammar requires a list");
        let listed = if list.as_rule() == Rule::set { self.set(list) } else { self.weights(list) };
        let minimized = |element: Weighted| Weighted { weight: sign * element.weight, ..element };
        let elements = listed.into_iter().map(minimized).map(Weighted::without_negative_weight).collect();
        self.minimize.push(Minimize::of_literals(self.minimize.len() as i64, elements));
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
            minimize: self.minimize,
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

fn is_maximize(direction: Node) -> bool {
    direction.as_str().starts_with("max")
}

/// The priority in `2@1,x`, and a penalty with that tuple and no body yet.
fn read_cost(node: Node) -> (i64, Penalty) {
    let mut priority = 0;
    let mut penalty = Penalty { weight: 0, terms: None, body: Vec::new() };
    for part in node.into_inner() {
        match part.as_rule() {
            Rule::terms => penalty.terms = Some(compact(&part)),
            Rule::priority => priority = integer(&part).unwrap_or_default(),
            _ => penalty.weight = integer(&part).unwrap_or_default(),
        }
    }
    (priority, penalty)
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

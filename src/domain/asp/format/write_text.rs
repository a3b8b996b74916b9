//! Writes a ground program as text, in the syntax of gringo or of lparse.

use std::collections::{BTreeMap, HashSet};

use indexmap::IndexSet;

use super::Syntax;
use crate::domain::asp::program::{Aggregate, Element, Head, Literal, Minimize, Penalty, Program, Rule, Weighted};

pub(super) fn write(program: &Program) -> String {
    let mut text: String = program.rules.iter().map(|rule| write_rule(program, rule) + ".\n").collect();
    if program.format == Syntax::Lparse {
        text += &write_minimize_for_lparse(program);
    } else {
        for at in 0..program.minimize.len() {
            text += &write_minimize_for_gringo(program, at);
        }
    }
    text.extend(program.directives.iter().map(|directive| format!("{directive}.\n")));
    text
}

/// A statement with one penalty is written as a weak constraint, and one with only negative weights as `#maximize`.
fn write_minimize_for_gringo(program: &Program, at: usize) -> String {
    let Minimize { priority, penalties } = &program.minimize[at];
    let tuple = |index: usize, sign: i64| {
        let Penalty { weight, terms, .. } = &penalties[index];
        // The position keeps apart the penalties that count by themselves.
        let terms = terms.clone().unwrap_or_else(|| format!(",{at},{index}"));
        format!("{}@{priority}{terms}", sign * weight)
    };
    if let [only] = &penalties[..] {
        return format!(":~ {}. [{}]\n", write_body(program, &only.body), tuple(0, 1));
    }
    let maximizes = penalties.iter().all(|penalty| penalty.weight < 0);
    let (keyword, sign) = if maximizes { ("#maximize", -1) } else { ("#minimize", 1) };
    let mut items = Vec::new();
    for (index, penalty) in penalties.iter().enumerate() {
        items.push(format!("{} : {}", tuple(index, sign), write_body(program, &penalty.body)));
    }
    format!("{keyword} {{{}}}.\n", items.join("; "))
}

/// lparse has one statement for each priority, the highest last, and only literals in it. Any other body gets an atom.
fn write_minimize_for_lparse(program: &Program) -> String {
    let mut text = String::new();
    let mut levels: BTreeMap<i64, Vec<String>> = BTreeMap::new();
    let mut tuples = IndexSet::new();
    for Minimize { priority, penalties } in &program.minimize {
        let items = levels.entry(*priority).or_default();
        for Penalty { weight, terms, body } in penalties {
            if let (None, [Element::Literal(literal)]) = (terms, &body[..]) {
                items.push(format!("{} = {weight}", write_literal(program, *literal)));
                continue;
            }
            let (number, is_new) = tuples.insert_full((priority, weight, terms));
            let atom = format!("penalty({number})");
            let neck = if body.is_empty() { "" } else { " :- " };
            text += &format!("{atom}{neck}{}.\n", write_body(program, body));
            if is_new {
                items.push(format!("{atom} = {weight}"));
            }
        }
    }
    text.extend(levels.values().map(|items| format!("minimize [{}].\n", items.join(", "))));
    text
}

fn write_rule(program: &Program, rule: &Rule) -> String {
    let head = match &rule.head {
        Head::Disjunction(atoms) => {
            atoms.iter().map(|&atom| write_literal(program, atom)).collect::<Vec<_>>().join(" | ")
        }
        Head::Choice(choice) => write_aggregate(program, choice),
    };
    if rule.body.is_empty() && !head.is_empty() {
        return head;
    }
    let body = write_body(program, &rule.body);
    if head.is_empty() { format!(":- {body}") } else { format!("{head} :- {body}") }
}

fn write_body(program: &Program, body: &[Element]) -> String {
    let conjuncts = body.iter().map(|element| match element {
        Element::Literal(literal) => write_literal(program, *literal),
        Element::Aggregate { aggregate, is_negated: false } => write_aggregate(program, aggregate),
        Element::Aggregate { aggregate, is_negated: true } => format!("not {}", write_aggregate(program, aggregate)),
    });
    conjuncts.collect::<Vec<_>>().join(", ")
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

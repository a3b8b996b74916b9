//! The numeric format of lparse and smodels: rules, symbol table and compute statement. A line `0` ends each section.

use super::Syntax;
use super::numbers::{Numbers, at_least, choice, spaced};
use crate::domain::asp::lowered::{Lowered, PlainRule};
use crate::domain::asp::program::{Head, Literal, Minimize, Program, Rule, Show, Weighted};
use crate::domain::asp::shown::is_one_symbol;

// The first number of a rule.
const BASIC: i64 = 1;
const CARDINALITY: i64 = 2;
const CHOICE: i64 = 3;
const WEIGHT: i64 = 5;
const MINIMIZE: i64 = 6;
const DISJUNCTIVE: i64 = 8;

/// The two sections of the compute statement, each with the sign that it requires of its atoms.
const COMPUTE_SECTIONS: [(&str, Literal); 2] = [("B+", 1), ("B-", -1)];

pub(super) fn read(text: &str) -> Result<Program, String> {
    let mut program = Program { format: Syntax::Smodels, ..Program::default() };
    let mut lines = text.lines().map(str::trim).zip(1..).filter(|(line, _)| !line.is_empty());
    let mut next_section = || -> Vec<(&str, usize)> { lines.by_ref().take_while(|&(line, _)| line != "0").collect() };
    let malformed = |number: usize| format!("a malformed or unknown statement in line {number}");
    for (line, number) in next_section() {
        let mut numbers = Numbers::new(line);
        if Numbers::new(line).integer() == Some(MINIMIZE) {
            // Each statement matters more than those before it.
            let priority = program.minimize.len() as i64;
            let elements = read_minimize(&mut numbers).ok_or_else(|| malformed(number))?;
            program.minimize.push(Minimize::of_literals(priority, elements));
        } else {
            program.rules.push(read_rule(&mut numbers).ok_or_else(|| malformed(number))?);
        }
        if !numbers.is_at_end() {
            return Err(malformed(number));
        }
    }
    for (line, number) in next_section() {
        program.shows.push(read_symbol(line).ok_or_else(|| malformed(number))?);
    }
    for (heading, sign) in COMPUTE_SECTIONS {
        let section = next_section();
        let [(first, _), atoms @ ..] = &section[..] else { return Err(format!("no `{heading}` section")) };
        for &(line, number) in atoms {
            match Numbers::new(line).atom() {
                Some(atom) if *first == heading => program.required.push(sign * atom),
                _ => return Err(malformed(number)),
            }
        }
    }
    if next_section().iter().any(|(line, _)| line.starts_with('E')) {
        return Err("an external atom".into());
    }
    Ok(program)
}

fn read_rule(numbers: &mut Numbers) -> Option<Rule> {
    let kind = numbers.integer()?;
    let head = match kind {
        BASIC | CARDINALITY | WEIGHT => Head::Disjunction(vec![numbers.atom()?]),
        CHOICE => choice(numbers.counted(Numbers::atom)?),
        DISJUNCTIVE => Head::Disjunction(numbers.counted(Numbers::atom)?),
        _ => return None,
    };
    // A weight rule has its bound before the size of its body, and a cardinality rule after it.
    match kind {
        WEIGHT => {
            let bound = numbers.integer()?;
            Some(Rule { head, body: at_least(bound, read_weighted(numbers)?) })
        }
        CARDINALITY => {
            let size = BodySize::read(numbers)?;
            let bound = numbers.integer()?;
            let elements = size.read_literals(numbers)?.into_iter().map(Weighted::unit).collect();
            Some(Rule { head, body: at_least(bound, elements) })
        }
        _ => Some(Rule::new(head, BodySize::read(numbers)?.read_literals(numbers)?)),
    }
}

/// `6 0`, and a body with weights.
fn read_minimize(numbers: &mut Numbers) -> Option<Vec<Weighted>> {
    if [numbers.integer()?, numbers.integer()?] == [MINIMIZE, 0] { read_weighted(numbers) } else { None }
}

/// The size of a body, its atoms, and their weights.
fn read_weighted(numbers: &mut Numbers) -> Option<Vec<Weighted>> {
    let mut elements = Vec::new();
    for literal in BodySize::read(numbers)?.read_literals(numbers)? {
        elements.push(Weighted { literal, weight: numbers.natural()? });
    }
    Some(elements)
}

/// A body lists atoms, of which the first `negated` stand under `not`.
struct BodySize {
    all: i64,
    negated: i64,
}

impl BodySize {
    fn read(numbers: &mut Numbers) -> Option<BodySize> {
        Some(BodySize { all: numbers.natural()?, negated: numbers.natural()? })
    }

    fn read_literals(&self, numbers: &mut Numbers) -> Option<Vec<Literal>> {
        let mut literals = Vec::new();
        for at in 0..self.all {
            let atom = numbers.atom()?;
            literals.push(if at < self.negated { -atom } else { atom });
        }
        Some(literals)
    }
}

/// `ATOM SYMBOL`.
fn read_symbol(line: &str) -> Option<Show> {
    let (atom, symbol) = line.split_once(' ')?;
    if !is_one_symbol(symbol) {
        return None;
    }
    Some(Show { symbol: symbol.into(), condition: vec![Numbers::new(atom).atom()?] })
}

pub(super) fn write(program: &Program) -> String {
    let lowered = Lowered::for_smodels(program);
    // A constraint derives an atom that the compute statement forbids.
    let false_atom = lowered.highest_atom + 1;
    let mut required = program.required.clone();
    if lowered.rules.iter().any(|rule| rule.head.is_empty() && !rule.is_choice) {
        required.push(-false_atom);
    }
    let mut text = String::new();
    for rule in &lowered.rules {
        let is_empty_choice = rule.is_choice && rule.head.is_empty();
        if !is_empty_choice {
            text += &write_rule(rule, false_atom);
        }
    }
    for level in lowered.objective.levels().iter().rev() {
        text += &write_minimize(level);
    }
    text += "0\n";
    for show in &lowered.shows {
        if let Some(atom) = show.condition.first() {
            text += &format!("{atom} {}\n", show.symbol);
        }
    }
    text += "0\n";
    for (heading, sign) in COMPUTE_SECTIONS {
        text += &format!("{heading}\n");
        for literal in required.iter().filter(|literal| literal.signum() == sign) {
            text += &format!("{}\n", literal.abs());
        }
        text += "0\n";
    }
    // The number of answer sets to compute.
    text + "1\n"
}

/// The format has no negative weights, so the costs may shift by a constant, as they do when gringo writes it.
fn write_minimize(level: &[Weighted]) -> String {
    let mut elements: Vec<Weighted> = level.iter().map(|element| element.without_negative_weight()).collect();
    elements.sort_by_key(|element| element.literal > 0);
    let negated = elements.iter().filter(|element| element.literal < 0).count();
    let atoms = spaced(elements.iter().map(|element| element.literal.abs()));
    let weights = spaced(elements.iter().map(|element| element.weight));
    format!("{MINIMIZE} 0 {} {negated}{atoms}{weights}\n", elements.len())
}

fn write_rule(rule: &PlainRule, false_atom: Literal) -> String {
    let mut body = rule.body.clone();
    body.sort_by_key(|element| element.literal > 0);
    let negated = body.iter().filter(|element| element.literal < 0).count();
    let size = format!("{} {negated}", body.len());
    let atoms = spaced(body.iter().map(|element| element.literal.abs()));
    if rule.is_choice || rule.head.len() > 1 {
        let kind = if rule.is_choice { CHOICE } else { DISJUNCTIVE };
        return format!("{kind} {}{} {size}{atoms}\n", rule.head.len(), spaced(&rule.head));
    }
    let head = rule.head.first().copied().unwrap_or(false_atom);
    let bound = rule.bound.max(0);
    if !rule.is_weighted {
        format!("{BASIC} {head} {size}{atoms}\n")
    } else if body.iter().all(|element| element.weight == 1) {
        format!("{CARDINALITY} {head} {size} {bound}{atoms}\n")
    } else {
        let weights = spaced(body.iter().map(|element| element.weight));
        format!("{WEIGHT} {head} {bound} {size}{atoms}{weights}\n")
    }
}

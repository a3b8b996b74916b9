//! aspif, the format between gringo 5 and clasp.

use super::Syntax;
use super::numbers::{Numbers, at_least, choice, spaced};
use crate::domain::asp::lowered::{Lowered, PlainRule};
use crate::domain::asp::objective::PlainMinimize;
use crate::domain::asp::program::{Head, Minimize, Program, Rule, Show, Weighted};
use crate::domain::asp::shown::is_one_symbol;

// The first number of a statement.
const END: i64 = 0;
const RULE: i64 = 1;
const MINIMIZE: i64 = 2;
const OUTPUT: i64 = 4;
const COMMENT: i64 = 10;

// The first number of a rule's head, and of its body.
const DISJUNCTION: i64 = 0;
const CHOICE: i64 = 1;
const NORMAL_BODY: i64 = 0;
const WEIGHT_BODY: i64 = 1;

pub(super) fn read(text: &str) -> Result<Program, String> {
    let mut program = Program { format: Syntax::Aspif, ..Program::default() };
    let mut lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    if lines.next().is_some_and(|(header, _)| header.contains("incremental")) {
        return Err("an incremental program".into());
    }
    for (line, number) in lines {
        let located = |construct: &str| format!("{construct} in line {number}");
        let mut numbers = Numbers::new(line);
        match numbers.integer() {
            Some(END) => return Ok(program),
            Some(RULE) => match read_rule(&mut numbers) {
                Some(rule) if numbers.is_at_end() => program.rules.push(rule),
                _ => return Err(located("a malformed rule, or a negative weight")),
            },
            Some(MINIMIZE) => match read_minimize(&mut numbers) {
                Some(statement) if numbers.is_at_end() => program.minimize.push(statement),
                _ => return Err(located("a malformed minimize statement")),
            },
            Some(OUTPUT) => match read_output(line) {
                Some(show) => program.shows.push(show),
                None => return Err(located("an output statement that cannot be told from two")),
            },
            Some(COMMENT) => {}
            other => return Err(located(uncovered_statement(other))),
        }
    }
    Err("no final line `0`".into())
}

fn uncovered_statement(first_number: Option<i64>) -> &'static str {
    match first_number {
        Some(3) => "a projection statement",
        Some(5) => "an external atom",
        Some(6) => "an assumption",
        Some(7) => "a heuristic statement",
        Some(8) => "an edge statement",
        Some(9) => "a theory atom",
        _ => "a malformed line",
    }
}

fn read_rule(numbers: &mut Numbers) -> Option<Rule> {
    let head = match numbers.integer()? {
        DISJUNCTION => Head::Disjunction(numbers.counted(Numbers::atom)?),
        CHOICE => choice(numbers.counted(Numbers::atom)?),
        _ => return None,
    };
    match numbers.integer()? {
        NORMAL_BODY => Some(Rule::new(head, numbers.counted(Numbers::literal)?)),
        WEIGHT_BODY => {
            let bound = numbers.integer()?;
            let element =
                |numbers: &mut Numbers| Some(Weighted { literal: numbers.literal()?, weight: numbers.natural()? });
            Some(Rule { head, body: at_least(bound, numbers.counted(element)?) })
        }
        _ => None,
    }
}

/// `PRIORITY COUNT LITERAL WEIGHT...`.
fn read_minimize(numbers: &mut Numbers) -> Option<Minimize> {
    let priority = numbers.integer()?;
    let element = |numbers: &mut Numbers| Some(Weighted { literal: numbers.literal()?, weight: numbers.integer()? });
    Some(Minimize::of_literals(priority, numbers.counted(element)?))
}

/// `4 LENGTH SYMBOL COUNT LITERAL...`.
fn read_output(line: &str) -> Option<Show> {
    let (length, rest) = line.trim_start().strip_prefix("4 ")?.split_once(' ')?;
    let (symbol, rest) = rest.split_at_checked(length.parse().ok()?)?;
    if !is_one_symbol(symbol) {
        return None;
    }
    Some(Show { symbol: symbol.into(), condition: Numbers::new(rest).counted(Numbers::literal)? })
}

pub(super) fn write(program: &Program) -> String {
    let lowered = Lowered::new(program);
    let mut text = "asp 1 0 0\n".to_owned();
    for rule in &lowered.rules {
        text += &write_rule(rule);
    }
    for PlainMinimize { priority, elements } in &lowered.minimize {
        text += &format!("{MINIMIZE} {priority} {}{}\n", elements.len(), write_pairs(elements));
    }
    for Show { symbol, condition } in &lowered.shows {
        text += &format!("{OUTPUT} {} {symbol} {}{}\n", symbol.len(), condition.len(), spaced(condition));
    }
    text + &format!("{END}\n")
}

fn write_rule(rule: &PlainRule) -> String {
    let kind = if rule.is_choice { CHOICE } else { DISJUNCTION };
    let head = format!("{kind} {}{}", rule.head.len(), spaced(&rule.head));
    let length = rule.body.len();
    if rule.is_weighted {
        let pairs = write_pairs(&rule.body);
        format!("{RULE} {head} {WEIGHT_BODY} {} {length}{pairs}\n", rule.bound)
    } else {
        format!("{RULE} {head} {NORMAL_BODY} {length}{}\n", spaced(rule.body_literals()))
    }
}

fn write_pairs(elements: &[Weighted]) -> String {
    spaced(elements.iter().flat_map(|element| [element.literal.into(), element.weight]))
}

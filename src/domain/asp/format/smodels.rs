//! The numeric format of lparse and smodels: rules, symbol table and compute statement.

use super::{Numbers, Syntax, at_least, choice, spelt};
use crate::domain::asp::program::{Element, Head, Literal, Program, Rule};

pub(super) fn read(text: &str) -> Result<Program, String> {
    let mut program = Program { format: Syntax::Smodels, ..Program::default() };
    let mut lines = text.lines().map(str::trim).zip(1..).filter(|(line, _)| !line.is_empty());
    let mut section = || lines.by_ref().take_while(|&(line, _)| line != "0").collect::<Vec<(&str, usize)>>();
    let malformed = |number: usize| format!("a malformed or unknown statement in line {number}");
    for (line, number) in section() {
        let mut numbers = Numbers(line.split_ascii_whitespace());
        let rule = rule(&mut numbers).filter(|_| numbers.0.next().is_none());
        program.rules.push(rule.ok_or_else(|| {
            if line.starts_with("6 ") { format!("a minimize statement in line {number}") } else { malformed(number) }
        })?);
    }
    for (line, number) in section() {
        let (atom, symbol) = line
            .split_once(' ')
            .filter(|(_, symbol)| crate::domain::asp::answer::symbols(symbol) == [*symbol])
            .ok_or_else(|| malformed(number))?;
        program.shows.push((
            symbol.into(),
            vec![Numbers(atom.split_ascii_whitespace()).atom().ok_or_else(|| malformed(number))?],
        ));
    }
    for (heading, sign) in [("B+", 1), ("B-", -1)] {
        let lines = section();
        let [(first, _), atoms @ ..] = &lines[..] else { return Err(format!("no `{heading}` section")) };
        for &(line, number) in atoms {
            program.required.push(
                sign * Numbers(line.split_ascii_whitespace())
                    .atom()
                    .filter(|_| *first == heading)
                    .ok_or_else(|| malformed(number))?,
            );
        }
    }
    if section().iter().any(|(line, _)| line.starts_with('E')) { Err("an external atom".into()) } else { Ok(program) }
}

fn rule(numbers: &mut Numbers) -> Option<Rule> {
    let kind = numbers.next()?;
    let head = match kind {
        1 | 2 | 5 => Head::Disjunction(vec![numbers.atom()?]),
        3 => choice(numbers.counted(Numbers::atom)?),
        8 => Head::Disjunction(numbers.counted(Numbers::atom)?),
        _ => return None,
    };
    // A weight rule has its bound before the two counts, a cardinality rule after them.
    let early = if kind == 5 { numbers.next()? } else { 0 };
    let (count, negative) = (numbers.weight()?, numbers.weight()?);
    let bound = if kind == 2 { numbers.next()? } else { early };
    let literals: Vec<Literal> = (0..count)
        .map(|at| numbers.atom().map(|atom| if at < negative { -atom } else { atom }))
        .collect::<Option<_>>()?;
    let body = match kind {
        2 | 5 => at_least(
            bound,
            literals
                .into_iter()
                .map(|literal| Some((literal, if kind == 5 { numbers.weight()? } else { 1 })))
                .collect::<Option<_>>()?,
        ),
        _ => literals.into_iter().map(Element::Literal).collect(),
    };
    Some(Rule { head, body })
}

pub(super) fn write(program: &Program) -> String {
    let core = program.lowered(true);
    // A constraint derives an atom that the compute statement forbids.
    let falsity = core.rules.iter().any(|rule| rule.head.is_empty() && !rule.is_choice).then_some(core.atoms + 1);
    let mut text = String::new();
    for rule in core.rules.iter().filter(|rule| !rule.is_choice || !rule.head.is_empty()) {
        let mut body = rule.body.clone();
        body.sort_by_key(|&(literal, _)| literal > 0);
        let (counts, atoms) = (
            format!("{} {}", body.len(), body.iter().filter(|&&(literal, _)| literal < 0).count()),
            spelt(body.iter().map(|(literal, _)| literal.abs())),
        );
        let (head, bound) = (rule.head.first().copied().or(falsity).unwrap_or(0), rule.bound.max(0));
        text += &match () {
            () if rule.is_choice || rule.head.len() > 1 => format!(
                "{} {}{} {counts}{atoms}\n",
                if rule.is_choice { 3 } else { 8 },
                rule.head.len(),
                spelt(&rule.head)
            ),
            () if !rule.is_weighted => format!("1 {head} {counts}{atoms}\n"),
            () if body.iter().all(|&(_, weight)| weight == 1) => format!("2 {head} {counts} {bound}{atoms}\n"),
            () => format!("5 {head} {bound} {counts}{atoms}{}\n", spelt(body.iter().map(|(_, weight)| weight))),
        };
    }
    let symbols: String = core
        .shows
        .iter()
        .filter_map(|(symbol, condition)| Some(format!("{} {symbol}\n", condition.first()?)))
        .collect();
    let required = |sign: i32| {
        program
            .required
            .iter()
            .copied()
            .chain(falsity.map(|atom| -atom))
            .filter(|literal| literal.signum() == sign)
            .map(|literal| format!("{}\n", literal.abs()))
            .collect::<String>()
    };
    format!("{text}0\n{symbols}0\nB+\n{}0\nB-\n{}0\n1\n", required(1), required(-1))
}

//! aspif, the format between gringo 5 and clasp.

use super::{Numbers, Syntax, at_least, choice, spelt};
use crate::domain::asp::program::{Core, Element, Head, Program, Rule};

pub(super) fn read(text: &str) -> Result<Program, String> {
    let mut program = Program { format: Syntax::Aspif, ..Program::default() };
    let mut lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    if lines.next().is_some_and(|(header, _)| header.contains("incremental")) {
        return Err("an incremental program".into());
    }
    for (line, number) in lines {
        let mut numbers = Numbers(line.split_ascii_whitespace());
        let construct = match numbers.next() {
            Some(0) => return Ok(program),
            Some(1) => rule(&mut numbers)
                .filter(|_| numbers.0.next().is_none())
                .map(|rule| program.rules.push(rule))
                .map_or("a malformed rule, or a negative weight", |()| ""),
            Some(4) => output(line)
                .map(|show| program.shows.push(show))
                .map_or("an output statement that cannot be told from two", |()| ""),
            Some(10) => "",
            Some(2) => "a minimize statement",
            Some(3) => "a projection statement",
            Some(5) => "an external atom",
            Some(6) => "an assumption",
            Some(7) => "a heuristic statement",
            Some(8) => "an edge statement",
            Some(9) => "a theory atom",
            _ => "a malformed line",
        };
        if !construct.is_empty() {
            return Err(format!("{construct} in line {number}"));
        }
    }
    Err("no final line `0`".into())
}

fn rule(numbers: &mut Numbers) -> Option<Rule> {
    let head = match (numbers.next()?, numbers.counted(Numbers::atom)?) {
        (0, atoms) => Head::Disjunction(atoms),
        (1, atoms) => choice(atoms),
        _ => return None,
    };
    let body = match numbers.next()? {
        0 => numbers.counted(Numbers::literal)?.into_iter().map(Element::Literal).collect(),
        1 => at_least(numbers.next()?, numbers.counted(|numbers| Some((numbers.literal()?, numbers.weight()?)))?),
        _ => return None,
    };
    Some(Rule { head, body })
}

/// `4 LENGTH SYMBOL COUNT LITERAL...`.
fn output(line: &str) -> Option<(String, Vec<i32>)> {
    let (length, rest) = line.trim_start().strip_prefix("4 ")?.split_once(' ')?;
    let (symbol, rest) = rest.split_at_checked(length.parse().ok()?)?;
    (crate::domain::asp::answer::symbols(symbol) == [symbol]).then_some(())?;
    Some((symbol.into(), Numbers(rest.split_ascii_whitespace()).counted(Numbers::literal)?))
}

pub(super) fn write(core: &Core) -> String {
    let mut text = "asp 1 0 0\n".to_owned();
    for rule in &core.rules {
        text += &format!("1 {} {}{}", u8::from(rule.is_choice), rule.head.len(), spelt(&rule.head));
        text += &if rule.is_weighted {
            format!(
                " 1 {} {}{}\n",
                rule.bound,
                rule.body.len(),
                spelt(rule.body.iter().flat_map(|&(literal, weight)| [literal.into(), weight]))
            )
        } else {
            format!(" 0 {}{}\n", rule.body.len(), spelt(rule.body.iter().map(|(literal, _)| literal)))
        };
    }
    text.extend(
        core.shows.iter().map(|(symbol, condition)| {
            format!("4 {} {symbol} {}{}\n", symbol.len(), condition.len(), spelt(condition))
        }),
    );
    text + "0\n"
}

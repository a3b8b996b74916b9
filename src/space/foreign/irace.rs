//! irace's parameters.txt, with defaults from the first row of a configuration file.

use pest::Parser;
use pest::error::InputLocation;
use pest::iterators::Pair;

use super::logic::Logic;
use super::{Stored, Translation};
use crate::error::{Place, suggest};
use crate::space::Named;
use crate::space::param::real;
use crate::space::token::encode;
use crate::text::pattern;
use crate::{Error, Result};

const MAX_NESTING: usize = 100;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/irace.pest"]
struct Grammar;

/// By its first statement, which has a quoted switch after the name.
pub(super) fn recognizes(text: &str) -> bool {
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'));
    first.is_some_and(|line| pattern!(r#"^[\w.]+\s+["']"#).is_match(line))
}

fn constant(node: &Pair<Rule>) -> String {
    let text = node.as_str();
    match node.as_rule() {
        Rule::quoted => text[1..text.len() - 1].into(),
        Rule::number => text.trim_end_matches('L').into(),
        _ => text.trim().into(),
    }
}

pub(super) fn read(stored: &Stored) -> Result<Translation> {
    let mut defaults =
        stored.defaults.as_ref().map(|(file, text)| read_defaults(file, text)).transpose()?.unwrap_or_default();
    let mut translation = Translation::default();
    let mut section = String::new();
    for line in stored.text.lines() {
        let (offset, trimmed) = (line.as_ptr() as usize - stored.text.as_ptr() as usize, line.trim());
        let at = |column: usize| stored.place(offset + column);
        if let Some(heading) = pattern!(r"(?i)^\[(forbidden|global)\]\s*(#|$)").captures(trimmed) {
            section = heading[1].to_lowercase();
            continue;
        }
        // [global] holds only `digits`, to which irace rounds.
        if trimmed.is_empty() || trimmed.starts_with('#') || section == "global" && trimmed.starts_with("digits") {
            continue;
        }
        if line
            .bytes()
            .scan(0, |depth, byte| {
                Some(std::mem::replace(depth, *depth + i64::from(byte == b'(') - i64::from(byte == b')')))
            })
            .any(|depth| depth > MAX_NESTING as i64)
        {
            return Err(Error::new(
                format!("nested deeper than the limit of {MAX_NESTING} levels"),
                "simplify the expression",
            )
            .at(at(0)));
        }
        let nodes: Vec<Pair<Rule>> = Grammar::parse(if section == "forbidden" { Rule::forbidden } else { Rule::row }, line)
            .map_err(|error| {
                let (InputLocation::Pos(column) | InputLocation::Span((column, _))) = error.location;
                let help = r#"write a row as `name "--switch " c (a, b) | other %in% c("x", "y")`; conditions may use comparisons, `%in%`, `&`, `|` and `!`"#;
                Error::new("cannot read this line of an irace file", help).at(at(column))
            })?
            .collect();
        let [name, switch, kind, domain, rest @ ..] = &nodes[..] else {
            translation.forbidden.push((offset, logic(&nodes[0])));
            continue;
        };
        let (name, kind) = (name.as_str(), kind.as_str().to_lowercase());
        let items: Vec<String> = domain.clone().into_inner().map(|item| constant(&item)).collect();
        let given = defaults.shift_remove(name).filter(|value| value != "NA" && value != "<NA>");
        let declaration = if let Some(word) =
            [("c", "categorical"), ("o", "ordinal")].iter().find(|entry| entry.0 == kind).map(|entry| entry.1)
        {
            let listed = given.map(|given| {
                items.iter().find(|item| real(item).is_some() && real(item) == real(&given)).cloned().unwrap_or(given)
            });
            let values: Vec<_> = items.iter().map(|item| encode(item, false)).collect();
            format!("{name} {word} {{{}}} [{}]", values.join(", "), encode(listed.as_ref().unwrap_or(&items[0]), false))
        } else {
            let [Some(low), Some(high)] = items.iter().map(|item| real(item)).collect::<Vec<_>>()[..] else {
                let error = Error::new(
                    format!("the range of `{name}` is not two numbers"),
                    "give fixed bounds; those that depend on other parameters are not supported",
                );
                return Err(error.at(at(domain.as_span().start())));
            };
            let (is_integer, log) = (kind.starts_with('i'), kind.ends_with("log"));
            let middle = if log { (low * high).sqrt() } else { low / 2.0 + high / 2.0 };
            let default =
                given.unwrap_or_else(|| if is_integer { middle.floor().max(low) } else { middle }.to_string());
            format!(
                "{name} {} [{}, {}] [{}]{}",
                if is_integer { "integer" } else { "real" },
                items[0],
                items[1],
                encode(&default, false),
                if log { " log" } else { "" }
            )
        };
        translation.declarations.push((offset, declaration));
        translation.switches.insert(name.into(), constant(switch));
        translation.conditions.extend(
            rest.iter().find(|node| node.as_rule() == Rule::any).map(|node| (offset, name.into(), logic(node))),
        );
    }
    match (defaults.keys().find(|name| !name.starts_with('.')), &stored.defaults) {
        (Some(name), Some((file, text))) => {
            let (help, at) = (
                suggest(name, translation.switches.keys().map(String::as_str), "remove this column"),
                text.find(name).unwrap_or(0),
            );
            Err(Error::new(format!("unknown parameter `{name}`"), help).at(Place::in_file(
                file,
                text,
                at..at + name.len(),
            )))
        }
        _ => Ok(translation),
    }
}

fn logic(node: &Pair<Rule>) -> Logic {
    let parts: Vec<Pair<Rule>> = node.clone().into_inner().collect();
    match (node.as_rule(), &parts[..]) {
        (Rule::any, _) => Logic::Any(parts.iter().map(logic).collect()),
        (Rule::all, _) => Logic::All(parts.iter().map(logic).collect()),
        (Rule::factor, [nots @ .., inner]) => nots.iter().fold(logic(inner), |inner, _| Logic::Not(inner.into())),
        (Rule::test, [left, operator, right]) if right.as_rule() == Rule::name => {
            Logic::Relation(left.as_str().into(), operator.as_str().into(), right.as_str().into())
        }
        (Rule::test, [name, operator, constants @ ..]) => Logic::Test(
            name.as_str().into(),
            operator.as_str().replace("%in%", "=="),
            constants.iter().map(constant).collect(),
        ),
        _ if node.as_str() == "TRUE" => Logic::All(Vec::new()),
        _ => Logic::Any(Vec::new()),
    }
}

/// A header and rows as R's `read.table` takes them; a row may start with its number.
fn read_defaults(file: &str, text: &str) -> Result<Named> {
    let mut rows = text.lines().filter_map(shlex::split).filter(|cells| !cells.is_empty());
    match (rows.next(), rows.next()) {
        (Some(names), Some(values)) if (names.len()..=names.len() + 1).contains(&values.len()) => {
            Ok(names.into_iter().rev().zip(values.into_iter().rev()).collect())
        }
        _ => Err(Error::new(
            format!("cannot read the defaults in {file}"),
            "write the names on one line and a value for each on the next, with NA for an inactive one",
        )),
    }
}

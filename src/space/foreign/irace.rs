//! irace's parameters.txt, with defaults from the first row of a configuration file.

use pest::Parser;
use pest::error::InputLocation;
use pest::iterators::Pair;

use super::logic::{Comparison, Logic};
use super::{ChildCondition, Located, Stored, Translation};
use crate::error::{Place, suggest};
use crate::space::Named;
use crate::space::param::{real, same_number};
use crate::space::read::limits::{MAX_PARAMETERS, too_many_parameters};
use crate::space::token::encode_value;
use crate::text::pattern;
use crate::{Error, Result};

/// The deepest nesting of parentheses in one line, which bounds the parser's recursion.
const MAX_NESTING: i64 = 100;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/irace.pest"]
struct Grammar;

/// Whether the text is irace's: its first statement has a quoted switch after the name.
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

#[derive(PartialEq)]
enum Section {
    Parameters,
    Forbidden,
    Global,
}

/// Counts the rows above the first heading, before any is read.
fn check_size(stored: &Stored) -> Result<()> {
    let lines = stored.text.lines().map(str::trim).enumerate().take_while(|(_, line)| !line.starts_with('['));
    let mut rows = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    match rows.nth(MAX_PARAMETERS) {
        Some((index, line)) => Err(too_many_parameters(Place::whole_line(&stored.file, index + 1, line))),
        None => Ok(()),
    }
}

pub(super) fn read(stored: &Stored) -> Result<Translation> {
    check_size(stored)?;
    let defaults = match &stored.defaults {
        Some((file, text)) => read_defaults(file, text)?,
        None => Named::new(),
    };
    let mut reader = Reader { stored, defaults, section: Section::Parameters, translation: Translation::default() };
    for line in stored.text.lines() {
        let offset = line.as_ptr() as usize - stored.text.as_ptr() as usize;
        reader.read_line(line, offset)?;
    }
    reader.finish()
}

struct Reader<'a> {
    stored: &'a Stored,
    /// The defaults that no row has taken yet.
    defaults: Named,
    section: Section,
    translation: Translation,
}

impl Reader<'_> {
    fn read_line(&mut self, line: &str, offset: usize) -> Result<()> {
        let trimmed = line.trim();
        if let Some(heading) = pattern!(r"(?i)^\[(forbidden|global)\]\s*(#|$)").captures(trimmed) {
            let is_global = heading[1].eq_ignore_ascii_case("global");
            self.section = if is_global { Section::Global } else { Section::Forbidden };
            return Ok(());
        }
        // [global] holds only `digits`, to which irace rounds.
        let is_digits = self.section == Section::Global && trimmed.starts_with("digits");
        if trimmed.is_empty() || trimmed.starts_with('#') || is_digits {
            return Ok(());
        }
        let nodes = self.parse(line, offset)?;
        if self.section == Section::Forbidden {
            self.translation.forbidden.push(Located { offset, item: logic(&nodes[0]) });
            return Ok(());
        }
        self.read_row(&nodes, offset)
    }

    fn parse<'l>(&self, line: &'l str, offset: usize) -> Result<Vec<Pair<'l, Rule>>> {
        if is_nested_too_deeply(line) {
            let cause = format!("nested deeper than the limit of {MAX_NESTING} levels");
            return Err(Error::new(cause, "simplify the expression").at(self.stored.place(offset)));
        }
        let rule = if self.section == Section::Forbidden { Rule::forbidden } else { Rule::row };
        let nodes = Grammar::parse(rule, line).map_err(|error| {
            let (InputLocation::Pos(column) | InputLocation::Span((column, _))) = error.location;
            let help = concat!(
                r#"write a row as `name "--switch " c (a, b) | other %in% c("x", "y")`; "#,
                "conditions may use comparisons, `%in%`, `&`, `|` and `!`"
            );
            Error::new("cannot read this line of an irace file", help).at(self.stored.place(offset + column))
        })?;
        Ok(nodes.collect())
    }

    /// `name "switch" type (domain) | condition`.
    fn read_row(&mut self, nodes: &[Pair<Rule>], offset: usize) -> Result<()> {
        let [name, switch, kind, domain, rest @ ..] = nodes else { unreachable!("a row has four parts or more") };
        let name = name.as_str();
        let items: Vec<String> = domain.clone().into_inner().map(|item| constant(&item)).collect();
        let default = self.defaults.shift_remove(name).filter(|value| value != "NA" && value != "<NA>");
        let values = match kind.as_str().to_lowercase().as_str() {
            "c" => list_text("categorical", &items, default),
            "o" => list_text("ordinal", &items, default),
            kind => range_text(kind, &items, default).ok_or_else(|| {
                let help = "give fixed bounds; those that depend on other parameters are not supported";
                Error::new(format!("the range of `{name}` is not two numbers"), help)
                    .at(self.stored.place(offset + domain.as_span().start()))
            })?,
        };
        self.translation.declarations.push(Located { offset, item: format!("{name} {values}") });
        self.translation.switches.insert(name.into(), constant(switch));
        if let Some(node) = rest.iter().find(|node| node.as_rule() == Rule::any) {
            let item = ChildCondition { child: name.into(), logic: logic(node) };
            self.translation.conditions.push(Located { offset, item });
        }
        Ok(())
    }

    /// Refuses a default that belongs to no parameter. Columns such as `.ID.` are irace's own.
    fn finish(self) -> Result<Translation> {
        let unknown = self.defaults.keys().find(|name| !name.starts_with('.'));
        let (Some(name), Some((file, text))) = (unknown, &self.stored.defaults) else { return Ok(self.translation) };
        let help = suggest(name, self.translation.switches.keys().map(String::as_str), "remove this column");
        let start = text.find(name).unwrap_or(0);
        let place = Place::in_file(file, text, start..start + name.len());
        Err(Error::new(format!("unknown parameter `{name}`"), help).at(place))
    }
}

fn is_nested_too_deeply(line: &str) -> bool {
    let mut depth = 0;
    for byte in line.bytes() {
        if depth > MAX_NESTING {
            return true;
        }
        match byte {
            b'(' => depth += 1,
            b')' => depth -= 1,
            _ => {}
        }
    }
    false
}

/// What follows a listed parameter's name in PCS. Without a default, the first value stands in.
fn list_text(pcs_type: &str, items: &[String], default: Option<String>) -> String {
    let default = match &default {
        // R may have written the listed `1.0` as `1`.
        Some(given) => items.iter().find(|item| same_number(item, given)).unwrap_or(given),
        None => &items[0],
    };
    let values: Vec<_> = items.iter().map(|item| encode_value(item)).collect();
    format!("{pcs_type} {{{}}} [{}]", values.join(", "), encode_value(default))
}

/// What follows a range's name in PCS, if `items` are two numbers. Without a default, the middle stands in.
fn range_text(kind: &str, items: &[String], default: Option<String>) -> Option<String> {
    let [low_text, high_text] = items else { return None };
    let low = real(low_text)?;
    let high = real(high_text)?;
    let is_integer = kind.starts_with('i');
    let is_log = kind.ends_with("log");
    let mut middle = if is_log { (low * high).sqrt() } else { low / 2.0 + high / 2.0 };
    if is_integer {
        middle = middle.floor().max(low);
    }
    let default = default.unwrap_or_else(|| middle.to_string());
    let pcs_type = if is_integer { "integer" } else { "real" };
    let scale = if is_log { " log" } else { "" };
    Some(format!("{pcs_type} [{low_text}, {high_text}] [{}]{scale}", encode_value(&default)))
}

fn logic(node: &Pair<Rule>) -> Logic {
    let parts: Vec<Pair<Rule>> = node.clone().into_inner().collect();
    match (node.as_rule(), &parts[..]) {
        (Rule::any, _) => Logic::Any(parts.iter().map(logic).collect()),
        (Rule::all, _) => Logic::All(parts.iter().map(logic).collect()),
        (Rule::factor, [nots @ .., inner]) => nots.iter().fold(logic(inner), |inner, _| Logic::Not(inner.into())),
        (Rule::test, [left, operator, right]) if right.as_rule() == Rule::name => Logic::Relation {
            left: left.as_str().into(),
            comparison: comparison(operator),
            right: right.as_str().into(),
        },
        (Rule::test, [name, operator, constants @ ..]) => Logic::Test {
            name: name.as_str().into(),
            comparison: comparison(operator),
            constants: constants.iter().map(constant).collect(),
        },
        _ if node.as_str() == "TRUE" => Logic::All(Vec::new()),
        _ => Logic::Any(Vec::new()),
    }
}

fn comparison(operator: &Pair<Rule>) -> Comparison {
    match operator.as_str() {
        "==" | "%in%" => Comparison::Equal,
        "!=" => Comparison::Unequal,
        "<" => Comparison::Less,
        "<=" => Comparison::AtMost,
        ">" => Comparison::Greater,
        ">=" => Comparison::AtLeast,
        other => unreachable!("the grammar has no operator {other}"),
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

//! irace's parameters.txt, with defaults from a configuration file.

mod configurations;
mod defaults;
mod dependent;
mod expression;
mod pitfalls;
mod sections;
mod syntax;

use std::collections::HashSet;
use std::sync::Arc;

use super::assemble::{self, Rules};
use super::{Foreign, Format, Located, Stored, TextFile};
use crate::space::draw::round;
use crate::space::formula::Term;
use crate::space::graph::dependency_order;
use crate::space::param::real;
use crate::space::token::encode_value;
use crate::space::{ParamId, Source, Space, Values};
use crate::text::pattern;
use crate::{Error, Result};
use dependent::DependentRange;
use expression::TermReader;
use sections::{MAX_DIGITS, Row, Sections};
use syntax::{File, Node};

/// The decimal places to which irace rounds, unless it is told otherwise.
const DEFAULT_DIGITS: u32 = 4;

/// Whether the text is irace's: its first statement has a quoted switch after the name, or is one of its headings.
pub(super) fn recognizes(text: &str) -> bool {
    let first = File { name: "", text }.statements().next();
    first.is_some_and(|line| pattern!(r#"^\s*([\w.]+\s+["']|\[global\])"#).is_match(line))
}

pub(super) fn read(stored: &Stored) -> Result<Source> {
    let file = File { name: &stored.file, text: &stored.text };
    let sections = Sections::read(file)?;
    let declarations: Vec<Located<String>> =
        sections.rows.iter().map(|row| declaration(row, file)).collect::<Result<_>>()?;
    let mut source = stored.declare(&declarations)?;
    let space = Arc::make_mut(&mut source.space);
    let mut reader =
        Reader { file, sections: &sections, rules: Rules::default(), warnings: Vec::new(), objections: Vec::new() };
    reader.set_digits(sections.digits.or(stored.digits).unwrap_or(DEFAULT_DIGITS).min(MAX_DIGITS), space);
    let ranges = reader.read_ranges(space)?;
    reader.read_rules(stored.forbidden.as_ref(), space)?;

    let Reader { rules, mut warnings, mut objections, .. } = reader;
    let is_for_irace_3 = stored.forbidden.is_some() || stored.digits.is_some();
    if is_for_irace_3 {
        warnings.append(&mut objections);
    }
    let place = |id: ParamId| file.place(sections.rows[id.0].name);
    rules.add_to(space).map_err(|cycle| cycle.error.at(place(cycle.id)))?;
    objections.extend(ranges.iter().filter_map(|range| Some(range.warning(space)?.at(place(range.id())))));
    let initial = defaults::choose(stored, space, &mut warnings)?;
    if initial.iter().collect::<HashSet<_>>().len() < initial.len() {
        objections.push(Error::new("irace refuses two equal initial configurations", "remove one of the two rows"));
    }
    source.foreign = Some(Foreign {
        format: Format::Irace,
        stored: stored.clone(),
        offsets: declarations.iter().map(|line| line.offset).collect(),
        initial,
        switches: sections.rows.iter().map(|row| (row.name.into(), row.switch.into())).collect(),
        choices: Vec::new(),
        warnings,
        objections,
    });
    Ok(source)
}

/// The row in PCS, with its first value as the default. A dependent range is not known yet, so another stands in.
fn declaration(row: &Row, file: File) -> Result<Located<String>> {
    let values = if row.is_range() {
        let [low, high] = row.bounds(file)?.map(|bound| fixed_bound(bound, file));
        let (low, high) = low.zip(high).unwrap_or(("1".into(), "2".into()));
        let pcs_type = if row.kind.starts_with('i') { "integer" } else { "real" };
        let scale = if row.kind.ends_with("log") { " log" } else { "" };
        format!("{pcs_type} [{low}, {high}] [{low}]{scale}")
    } else {
        let values: Vec<_> = row.items.iter().map(|item| encode_value(item)).collect();
        let pcs_type = if row.kind == "o" { "ordinal" } else { "categorical" };
        format!("{pcs_type} {{{}}} [{}]", values.join(", "), values[0])
    };
    Ok(Located { offset: file.offset(row.line), item: format!("{} {values}", row.name) })
}

/// The number, if the bound is one or is computed from numbers alone.
fn fixed_bound(bound: &str, file: File) -> Option<String> {
    if real(bound).is_some() {
        return Some(bound.into());
    }
    let term = TermReader { file, space: &Space::default() }.term(&file.expression(bound).ok()?).ok()?;
    Some(term.evaluate(&|_| None).number()?.to_string())
}

struct Reader<'a> {
    file: File<'a>,
    sections: &'a Sections<'a>,
    rules: Rules,
    warnings: Vec<Error>,
    /// Of irace 4.
    objections: Vec<Error>,
}

impl Reader<'_> {
    /// irace 4 refuses a bound with more decimal places than `digits`. We take as many places as the bounds have.
    fn set_digits(&mut self, digits: u32, space: &mut Space) {
        let mut needed = digits;
        for id in space.ids() {
            let Values::Real { low, high, .. } = space[id].values else { continue };
            let fits = |places: &u32| round(low, *places) == low && round(high, *places) == high;
            let Some(places) = (digits..=MAX_DIGITS).find(fits) else {
                space.digits = None;
                return;
            };
            if places > needed {
                needed = places;
                let cause = format!("irace 4 refuses the bounds of `{}`, since `digits` is {digits}", space[id].name);
                let help = format!("add the lines `[global]` and `digits = {places}`");
                self.objections.push(Error::new(cause, help).at(self.file.place(self.sections.rows[id.0].name)));
            }
        }
        space.digits = Some(needed);
    }

    /// Gives each range its middle as the default, and each dependent one its bounds.
    fn read_ranges(&mut self, space: &mut Space) -> Result<Vec<DependentRange>> {
        let file = self.file;
        let mut ranges = Vec::new();
        let mut needs = vec![Vec::new(); space.len()];
        for (id, row) in space.ids().zip(&self.sections.rows) {
            let mut range = None;
            if row.is_range() && row.items.iter().any(|bound| fixed_bound(bound, file).is_none()) {
                let [low, high] =
                    row.bounds(file)?.map(|bound| TermReader { file, space }.term(&file.expression(bound)?));
                let dependent = range.insert(DependentRange::new(id, [low?, high?], space));
                needs[id.0] = dependent.needs().into_iter().map(|needed| needed.0).collect();
            }
            ranges.push(range);
        }
        let place = |id: ParamId| file.place(self.sections.rows[id.0].name);
        let order = dependency_order(&needs, 0..space.len()).map_err(|members| {
            let cycle = assemble::cycle(space, &members);
            cycle.error.at(place(cycle.id))
        })?;
        for id in order.into_iter().map(ParamId) {
            let all = space[id].values.all();
            let mut bounds = (all.first().as_f64(), all.last().as_f64());
            if let Some(range) = &mut ranges[id.0] {
                bounds = range.widen(space).map_err(|error| error.at(place(id)))?;
                range.add_to(&mut self.rules);
            }
            defaults::set_to_middle(id, bounds, space);
        }
        Ok(ranges.into_iter().flatten().collect())
    }

    fn read_rules(&mut self, forbidden_file: Option<&TextFile>, space: &Space) -> Result<()> {
        for (id, row) in space.ids().zip(&self.sections.rows) {
            if let Some(node) = &row.condition {
                if pattern!(r"&&|\|\|").is_match(node.as_str()) {
                    let warning = Error::new("irace 4 refuses `&&` and `||` in a condition", "write `&` and `|`");
                    self.objections.push(warning.at(self.file.place(node.as_str())));
                }
                let term = self.rule(node, self.file, space)?;
                self.rules.conditions.entry(id).or_default().push(term);
            }
        }
        let mut lines: Vec<(File, &str)> = self.sections.forbidden.iter().map(|&line| (self.file, line)).collect();
        if let Some(TextFile(name, text)) = forbidden_file {
            let file = File { name, text };
            lines.extend(file.statements().map(|line| (file, line)));
        }
        for (file, line) in lines {
            let term = self.rule(&file.expression(line)?, file, space)?;
            self.rules.forbidden.push(term);
        }
        Ok(())
    }

    fn rule(&mut self, node: &Node, file: File, space: &Space) -> Result<Term> {
        let term = TermReader { file, space }.term(node)?;
        self.warnings.extend(pitfalls::find(&term, space).map(|warning| warning.at(file.place(node.as_str()))));
        Ok(term)
    }
}

//! Sorts the lines of parameters.txt into rows, forbidden rules and global options.

use super::syntax::{File, Node, Rule, unquoted};
use crate::space::read::limits::{MAX_PARAMETERS, too_many_parameters};
use crate::text::pattern;
use crate::{Error, Result};

/// The most decimal places that irace allows.
pub(super) const MAX_DIGITS: u32 = 15;

/// `name "switch" type (items) | condition`.
pub(super) struct Row<'a> {
    pub line: &'a str,
    pub name: &'a str,
    pub switch: &'a str,
    /// In lower case.
    pub kind: String,
    pub items: Vec<&'a str>,
    pub condition: Option<Node<'a>>,
}

impl<'a> Row<'a> {
    fn read(line: &'a str, file: File<'a>) -> Result<Row<'a>> {
        let nodes = file.row(line)?;
        let [name, switch, kind, domain, rest @ ..] = &nodes[..] else { unreachable!("a row has four parts or more") };
        Ok(Row {
            line,
            name: name.as_str(),
            switch: unquoted(switch),
            kind: kind.as_str().to_lowercase(),
            items: domain.clone().into_inner().map(|item| unquoted(&item)).collect(),
            condition: rest.iter().find(|node| node.as_rule() == Rule::any).cloned(),
        })
    }

    pub fn is_range(&self) -> bool {
        self.kind.starts_with(['i', 'r'])
    }

    pub fn bounds(&self, file: File) -> Result<[&'a str; 2]> {
        self.items[..].try_into().map_err(|_| {
            let help = "write it as `(1, 10)`, or list the values with the type c or o";
            Error::new(format!("the range of `{}` is not two numbers", self.name), help).at(file.place(self.items[0]))
        })
    }
}

#[derive(Default)]
pub(super) struct Sections<'a> {
    pub rows: Vec<Row<'a>>,
    pub forbidden: Vec<&'a str>,
    pub digits: Option<u32>,
}

enum Heading {
    Parameters,
    Forbidden,
    Global,
}

impl<'a> Sections<'a> {
    pub fn read(file: File<'a>) -> Result<Sections<'a>> {
        let mut rows = file.statements().take_while(|line| !line.trim().starts_with('['));
        if let Some(line) = rows.nth(MAX_PARAMETERS) {
            return Err(too_many_parameters(file.place(line)));
        }
        let mut sections = Sections::default();
        let mut heading = Heading::Parameters;
        for line in file.statements() {
            if let Some(found) = pattern!(r"(?i)^\s*\[(forbidden|global)\]\s*(#|$)").captures(line) {
                heading = if found[1].eq_ignore_ascii_case("global") { Heading::Global } else { Heading::Forbidden };
                continue;
            }
            match heading {
                Heading::Forbidden => sections.forbidden.push(line),
                Heading::Global if pattern!(r"^\s*digits\s*[^\s\x22']").is_match(line) => {
                    sections.digits = Some(digits(line, file)?);
                }
                Heading::Global | Heading::Parameters => sections.rows.push(Row::read(line, file)?),
            }
        }
        Ok(sections)
    }
}

fn digits(line: &str, file: File) -> Result<u32> {
    let number = pattern!(r"^\s*digits\s*=\s*(\d+)\s*(#|$)").captures(line).and_then(|found| found[1].parse().ok());
    number.filter(|digits| (1..=MAX_DIGITS).contains(digits)).ok_or_else(|| {
        Error::new(format!("`digits` is not a whole number from 1 to {MAX_DIGITS}"), "write it as `digits = 4`")
            .at(file.place(line))
    })
}

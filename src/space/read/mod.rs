//! Reads a PCS file: declarations first, since statements may come in any order, then the rules.

mod clause;
mod condition;
mod constants;
mod declaration;
pub(super) mod limits;
mod syntax;

use std::path::Path;

use super::foreign::{Foreign, Stored, TextFile};
use super::graph::dependency_order;
use super::token::decode;
use super::{Dialect, ParamId, Space};
use crate::error::{Place, suggest};
use crate::{Error, Result};
use syntax::{Line, Node, Rule};

/// Of a long cycle, an error names this many parameters at each end.
const CYCLE_ENDS_SHOWN: usize = 4;

/// Where and how a parameter is declared.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Declared {
    /// The index of the line.
    pub line: usize,
    pub dialect: Dialect,
}

/// A space with the text that it came from, so that messages and repairs can point into it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Source {
    pub space: std::sync::Arc<Space>,
    pub file: String,
    pub text: String,
    /// One for each parameter.
    pub declarations: Vec<Declared>,
    /// For each parameter, the indices of the lines of its condition.
    pub condition_lines: Vec<Vec<usize>>,
    /// For each forbidden clause, the index of its line.
    pub clause_lines: Vec<usize>,
    /// The user's file, where it is in another format and `text` has only its declarations, in PCS.
    pub foreign: Option<Foreign>,
}

impl Source {
    /// Reads a space in any format; `defaults` is irace's configuration file.
    pub fn read(path: &Path, defaults: Option<&Path>) -> Result<Source> {
        let defaults = defaults.map(TextFile::read).transpose()?;
        let TextFile(file, text) = TextFile::read(path)?;
        Source::from_stored(&Stored { file, text, defaults, ..Stored::default() })
    }

    /// Reads the text of a PCS file.
    pub fn parse(file: &str, text: &str) -> Result<Source> {
        limits::check(file, text)?;
        let mut space = Space::default();
        let mut declarations = Vec::new();
        let mut conditions = Vec::new();
        let mut clauses = Vec::new();
        for (index, text) in text.lines().enumerate() {
            let line = Line { file, index, text };
            let Some(statement) = line.parse()? else { continue };
            match statement.as_rule() {
                Rule::declaration => declare(&mut space, &mut declarations, line, &statement)?,
                Rule::condition => conditions.push((line, statement)),
                _ => clauses.push((line, statement)),
            }
        }
        let mut condition_lines = vec![Vec::new(); space.len()];
        for (line, statement) in &conditions {
            let child = condition::add(&mut space, *line, statement)?;
            condition_lines[child.0].push(line.index);
        }
        space.order = match dependency_order(&space.parent_lists(), 0..space.len()) {
            Ok(order) => order.into_iter().map(ParamId).collect(),
            Err(cycle) => return Err(cycle_error(&space, &cycle, &condition_lines, file, text)),
        };
        space.forbidden = clause::read_all(&space, &clauses)?;
        let default = space.default_config();
        if let Some(index) = space.forbidden.iter().position(|clause| clause.forbids(&default)) {
            let (line, statement) = &clauses[index];
            let error =
                Error::new("the default configuration is forbidden", "change one of the defaults, or this clause");
            return Err(error.at(line.place(statement)).label("true of the defaults"));
        }
        let clause_lines = clauses.iter().map(|(line, _)| line.index).collect();
        Ok(Source {
            space: space.into(),
            file: file.into(),
            text: text.into(),
            declarations,
            condition_lines,
            clause_lines,
            foreign: None,
        })
    }
}

/// Adds the parameter that a statement declares.
fn declare(space: &mut Space, declarations: &mut Vec<Declared>, line: Line, statement: &Node) -> Result<()> {
    let name = syntax::parts(statement).next().expect("a declaration starts with a name");
    if let Some(first) = space.id(&decode(name.as_str())) {
        let error = Error::new(format!("`{}` is declared twice", name.as_str()), "remove or rename one of the two");
        let label = format!("duplicate of line {}", declarations[first.0].line + 1);
        return Err(error.at(line.place(&name)).label(label));
    }
    let (param, dialect) = declaration::read(line, statement)?;
    space.ids.insert(param.name.clone(), ParamId(space.len()));
    space.params.push(param);
    declarations.push(Declared { line: line.index, dialect });
    Ok(())
}

fn look_up(space: &Space, line: Line, name: &Node) -> Result<ParamId> {
    space.id(&decode(name.as_str())).ok_or_else(|| {
        let help = suggest(name.as_str(), space.names(), "declare it, or remove this line");
        Error::new(format!("unknown parameter `{}`", name.as_str()), help).at(line.place(name)).label("never declared")
    })
}

/// `a needs b needs a`.
pub(super) fn cycle_text(space: &Space, cycle: &[usize]) -> String {
    let mut names: Vec<&str> =
        cycle.iter().chain(&cycle[..1]).map(|&index| space.params[index].name.as_str()).collect();
    if names.len() > 2 * CYCLE_ENDS_SHOWN + 1 {
        names.splice(CYCLE_ENDS_SHOWN..names.len() - CYCLE_ENDS_SHOWN, ["..."]);
    }
    names.join(" needs ")
}

fn cycle_error(space: &Space, cycle: &[usize], lines: &[Vec<usize>], file: &str, text: &str) -> Error {
    let line = *cycle.iter().flat_map(|&index| &lines[index]).max().expect("a cycle has a condition");
    Error::new(format!("the conditions form a cycle: {}", cycle_text(space, cycle)), "remove one of these conditions")
        .at(Place::whole_line(file, line + 1, text.lines().nth(line).unwrap_or("")))
        .label("closes the cycle")
}

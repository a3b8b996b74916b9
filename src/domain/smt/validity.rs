//! Keeps the reducer's candidates valid scripts.

use std::collections::HashSet;
use std::sync::Arc;

use super::script::{Script, written};
use super::sexp::Sexp;
use super::witness::Knowledge;
use crate::model::Draft;

pub(super) struct Rules<'a> {
    /// Then it must stay so, which is all the validity that is needed.
    is_covered: bool,
    /// All that the first script declares.
    pub names: HashSet<String>,
    is_in_order: bool,
    knowledge: &'a Knowledge,
}

pub(super) fn introduced(command: &Sexp) -> Option<&str> {
    (command.head().starts_with("declare-") || command.head().starts_with("define-"))
        .then(|| command.arguments().first().map(Sexp::word))?
}

pub(super) fn words<'a>(part: &'a Sexp, all: &mut Vec<&'a str>) {
    all.push(part.word());
    part.items().iter().for_each(|item| words(item, all));
}

/// A declaration stays exactly as long as something uses it, which costs no run; the logic always stays.
pub(super) fn is_implied(command: &Sexp) -> bool {
    introduced(command).is_some() || command.head() == "set-logic"
}

/// Solvers only warn of a missing logic, but the standard asks for one, and for options before it.
fn is_in_order(commands: &[Sexp]) -> bool {
    let is_setting = |command: &Sexp| ["set-option", "set-info"].contains(&command.head());
    let has_logic = |part: &[Sexp]| {
        part.iter().find(|command| !is_setting(command)).is_none_or(|first| first.head() == "set-logic")
    };
    let has_late_option = commands.windows(2).any(|pair| {
        pair[1].head() == "set-option"
            && pair[1].to_string().contains(":produce-")
            && !is_setting(&pair[0])
            && pair[0].head() != "reset"
    });
    commands.split(|command| command.head() == "reset").all(has_logic) && !has_late_option
}

impl<'a> Rules<'a> {
    pub fn of(commands: &[Sexp], knowledge: &'a Knowledge) -> Rules<'a> {
        let names = commands.iter().filter_map(introduced).map(String::from).collect();
        Rules {
            is_covered: Script::new(commands.into()).is_covered,
            names,
            is_in_order: is_in_order(commands),
            knowledge,
        }
    }

    /// The commands at the `kept` positions, with the implied ones that they need.
    pub fn completed(&self, commands: &[Sexp], kept: &[usize]) -> Vec<Sexp> {
        let chosen =
            commands.iter().enumerate().filter(|(at, command)| is_implied(command) || kept.binary_search(at).is_ok());
        let (all, mut used, mut needed) =
            (self.mended(&chosen.map(|(_, command)| command.clone()).collect::<Vec<_>>()), HashSet::new(), Vec::new());
        for command in all.iter().rev() {
            // A datatype brings further names, which we do not follow.
            if introduced(command).is_none_or(|name| used.contains(name))
                || command.head().contains("datatype")
                || command.head().contains("funs")
            {
                let mut own = Vec::new();
                words(command, &mut own);
                used.extend(own);
                needed.push(command.clone());
            }
        }
        needed.reverse();
        needed
    }

    /// Without the commands that have lost what they depend on: a symbol, a push or a check.
    pub fn mended(&self, commands: &[Sexp]) -> Vec<Sexp> {
        let (mut levels, mut kept): (Vec<Vec<&str>>, Vec<Sexp>) = (vec![Vec::new()], Vec::new());
        for command in commands {
            let (mut used, count) =
                (Vec::new(), command.arguments().first().map_or(1, |count| count.word().parse().unwrap_or(0)));
            command
                .items()
                .iter()
                .skip(1 + usize::from(introduced(command).is_some()))
                .for_each(|part| words(part, &mut used));
            let is_lost = |word: &&str| {
                self.names.contains(*word)
                    && Some(*word) != introduced(command)
                    && !levels.iter().any(|level| level.contains(word))
            };
            let last_check = kept.iter().rfind(|earlier| !super::script::is_query(earlier)).map_or("", Sexp::head);
            let has_option = |option: &str| kept.iter().any(|earlier| earlier.mentions(option));
            match command.head() {
                _ if used.iter().any(is_lost) => continue,
                "get-unsat-assumptions"
                    if last_check != "check-sat-assuming" || !has_option(":produce-unsat-assumptions") =>
                {
                    continue;
                }
                _ if super::script::is_query(command) && !last_check.starts_with("check-sat") => continue,
                "set-logic"
                    if kept
                        .iter()
                        .rev()
                        .take_while(|earlier| earlier.head() != "reset")
                        .any(|earlier| !["set-option", "set-info"].contains(&earlier.head())) =>
                {
                    continue;
                }
                "pop" if count >= levels.len() => continue,
                "pop" => levels.truncate(levels.len() - count),
                "push" => levels.resize(levels.len() + count.min(10_000), Vec::new()),
                "reset" | "reset-assertions" => levels = vec![Vec::new()],
                _ => levels.last_mut().into_iter().for_each(|level| level.extend(introduced(command))),
            }
            kept.push(command.clone());
        }
        kept
    }

    pub fn draft(&self, commands: &[Sexp]) -> Option<Draft> {
        let script = Script::new(commands.into());
        let is_valid = !self.is_covered || script.is_covered && (!self.is_in_order || is_in_order(commands));
        is_valid.then(|| Draft {
            facts: Some(Arc::new(self.knowledge.handed_down())),
            ..script.asking_for_models().map_or_else(|| script.drafted(), |asking| written(&asking))
        })
    }
}

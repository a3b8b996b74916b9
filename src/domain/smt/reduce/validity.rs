//! Keeps the reducer's candidates valid scripts.

use std::collections::HashSet;
use std::sync::Arc;

use crate::domain::smt::knowledge::Knowledge;
use crate::domain::smt::logic::{Feature, Features};
use crate::domain::smt::script::{MAX_LEVELS, Script, introduced, is_check, is_query, level_count, written};
use crate::domain::smt::sexp::Sexp;
use crate::model::Draft;

/// What holds for the script under reduction, and must hold for each candidate.
pub(super) struct Validity<'a> {
    /// The sort checker finds no more flaws than these. With none, every candidate is well-sorted.
    flaws: usize,
    /// It needs no more of a logic than these.
    features: Features,
    /// Its options and its logic come where the standard asks for them.
    is_in_order: bool,
    /// Declarations outlast a `pop`.
    has_global_declarations: bool,
    /// The names that it declares or defines.
    symbols: HashSet<String>,
    knowledge: &'a Knowledge,
}

/// Whether other commands decide if this one stays. A declaration stays as long as something uses it, and the logic
/// always does.
pub(super) fn is_implied(command: &Sexp) -> bool {
    (introduced(command).is_some() && !introduces_several(command)) || command.head() == "set-logic"
}

fn is_setting(command: &Sexp) -> bool {
    ["set-option", "set-info"].contains(&command.head())
}

/// Whether the command declares further names besides its first argument. We do not follow those.
fn introduces_several(command: &Sexp) -> bool {
    command.head().contains("datatype") || command.head().contains("funs")
}

/// Solvers only warn of a missing logic, but the standard asks for one, and for options before it.
fn is_in_order(commands: &[Sexp]) -> bool {
    let opens_with_logic = |part: &[Sexp]| {
        part.iter().find(|command| !is_setting(command)).is_none_or(|first| first.head() == "set-logic")
    };
    let is_late_option = |previous: &Sexp, command: &Sexp| {
        let is_produce_option = command.head() == "set-option" && command.to_string().contains(":produce-");
        is_produce_option && !is_setting(previous) && previous.head() != "reset"
    };
    commands.split(|command| command.head() == "reset").all(opens_with_logic)
        && !commands.windows(2).any(|pair| is_late_option(&pair[0], &pair[1]))
}

/// Whether the command has what it needs among the earlier ones: a check for a query, and only settings for a logic.
fn may_follow(earlier: &[Sexp], command: &Sexp) -> bool {
    let before_queries = earlier.iter().rfind(|earlier| !is_query(earlier));
    match command.head() {
        "get-unsat-assumptions" => {
            before_queries.is_some_and(|check| check.head() == "check-sat-assuming")
                && earlier.iter().any(|earlier| earlier.mentions(":produce-unsat-assumptions"))
        }
        _ if is_query(command) => before_queries.is_some_and(is_check),
        "set-logic" => earlier.iter().rev().take_while(|earlier| earlier.head() != "reset").all(is_setting),
        _ => true,
    }
}

impl<'a> Validity<'a> {
    pub fn of(commands: &[Sexp], knowledge: &'a Knowledge) -> Validity<'a> {
        let survey = Script::new(commands.into()).survey;
        let is_global = |command: &Sexp| command.to_string().contains(":global-decl") && command.mentions("true");
        Validity {
            flaws: survey.flaws,
            features: &survey.features | &[Feature::Core].into(),
            has_global_declarations: commands.iter().filter(|command| is_setting(command)).any(is_global),
            is_in_order: is_in_order(commands),
            symbols: commands.iter().filter_map(introduced).filter(|name| !name.is_empty()).map(String::from).collect(),
            knowledge,
        }
    }

    pub fn is_symbol(&self, name: &str) -> bool {
        self.symbols.contains(name)
    }

    pub fn add_symbol(&mut self, name: String) {
        self.symbols.insert(name);
    }

    /// The commands at the `kept` positions, which are sorted, with the implied ones that they need.
    pub fn completed(&self, commands: &[Sexp], kept: &[usize]) -> Vec<Sexp> {
        let is_chosen = |&at: &usize| is_implied(&commands[at]) || kept.binary_search(&at).is_ok();
        let chosen: Vec<Sexp> = (0..commands.len()).filter(is_chosen).map(|at| commands[at].clone()).collect();
        let mended = self.mended(&chosen);

        // From the end, so that each use is seen before its declaration.
        let mut used = HashSet::new();
        let mut needed = Vec::new();
        for command in mended.iter().rev() {
            if introduced(command).is_none_or(|name| used.contains(name)) || introduces_several(command) {
                used.extend(command.words());
                needed.push(command.clone());
            }
        }
        needed.reverse();
        needed
    }

    /// Without the commands that have lost what they depend on: a symbol, a push or a check.
    pub fn mended(&self, commands: &[Sexp]) -> Vec<Sexp> {
        // The names that the outermost scope and each open push have introduced.
        let mut scopes: Vec<Vec<&str>> = vec![Vec::new()];
        let mut kept = Vec::new();
        for command in commands {
            if self.uses_missing_symbol(command, &scopes) || !may_follow(&kept, command) {
                continue;
            }
            let levels = level_count(command).unwrap_or(0);
            match command.head() {
                "pop" if levels >= scopes.len() => continue,
                "pop" => scopes.truncate(scopes.len() - levels),
                "reset-assertions" if self.has_global_declarations => scopes.truncate(1),
                "push" => scopes.resize(scopes.len() + levels.min(MAX_LEVELS), Vec::new()),
                "reset" | "reset-assertions" => scopes = vec![Vec::new()],
                _ if self.has_global_declarations => scopes[0].extend(introduced(command)),
                _ => scopes.last_mut().expect("the outermost scope stays").extend(introduced(command)),
            }
            kept.push(command.clone());
        }
        kept
    }

    fn uses_missing_symbol(&self, command: &Sexp, scopes: &[Vec<&str>]) -> bool {
        let is_missing = |word: &str| {
            self.is_symbol(word)
                && Some(word) != introduced(command)
                && !scopes.iter().any(|scope| scope.contains(&word))
        };
        let after_name = command.arguments().iter().skip(usize::from(introduced(command).is_some()));
        after_name.flat_map(Sexp::words).any(is_missing)
    }

    /// The candidate, ready to run; none if it is not valid. Of a script with flaws, only the solver can tell.
    pub fn draft(&self, commands: &[Sexp]) -> Option<Draft> {
        if self.is_in_order && !is_in_order(commands) {
            return None;
        }
        self.draft_in_any_order(commands)
    }

    pub fn draft_in_any_order(&self, commands: &[Sexp]) -> Option<Draft> {
        let script = Script::new(commands.into());
        let is_in_logic = self.flaws > 0 || script.survey.features.is_subset(&self.features);
        if script.survey.flaws > self.flaws || !is_in_logic {
            return None;
        }
        let draft = match script.asking_for_models() {
            Some(asking) => written(&asking),
            None => script.drafted(),
        };
        Some(Draft { facts: Some(Arc::new(self.knowledge.for_smaller_script())), ..draft })
    }
}

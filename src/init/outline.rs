//! The draft's space while it is being made: its candidates, and the rules between them.

use indexmap::IndexMap;

use super::candidate::{Candidate, LeftOut};
use super::help::{SolverOption, Takes};
use super::listing::Listing;
use super::{PCS_FILE, exclude, export, guess};
use crate::model::{Case, Join};
use crate::profile::SolverProfile;
use crate::space::{Dialect, Named, Source};

/// A condition or a forbidden clause.
#[derive(Clone, PartialEq)]
pub(super) enum Rule {
    /// The child is only passed where the parent has one of these values.
    Needs {
        child: String,
        parent: String,
        values: Vec<String>,
    },
    Forbids(Named),
    /// In the new PCS syntax, with the parameters that it cannot do without.
    Written {
        text: String,
        names: Vec<String>,
    },
}

impl Rule {
    /// Takes in a second condition between the same two parameters. False for any other rule.
    fn narrow_by(&mut self, other: &Rule) -> bool {
        if let Rule::Needs { child, parent, values } = self
            && let Rule::Needs { child: other_child, parent: other_parent, values: other_values } = other
            && (&*child, &*parent) == (other_child, other_parent)
        {
            values.retain(|value| other_values.contains(value));
            return true;
        }
        false
    }
}

#[derive(Clone, Default)]
pub(super) struct Outline {
    /// By name.
    candidates: IndexMap<String, Candidate>,
    /// Each with its reason, which is empty where the solver's own words have given the rule.
    rules: Vec<(Rule, String)>,
}

impl Outline {
    pub fn new(options: &[SolverOption], listing: &Listing, profile: Option<&SolverProfile>) -> Outline {
        let mut outline = Outline::default();
        if let Some(source) = &listing.exported {
            for (option, candidate) in export::candidates(source, options) {
                outline.add(&option, candidate, profile);
            }
            outline.rules.extend(export::rules(&source.space).into_iter().map(|rule| (rule, String::new())));
        }
        for option in options {
            if outline.candidates.contains_key(&option.name) {
                continue;
            }
            outline.add(option, guess::candidate(option), profile);
            for (part, rules) in guess::later_parts(option) {
                outline.candidates.insert(part.param.name.clone(), part);
                outline.rules.extend(rules.into_iter().map(|rule| (rule, String::new())));
            }
        }
        outline.tidy();
        outline
    }

    /// With no rule between them.
    pub fn of(candidates: impl IntoIterator<Item = Candidate>) -> Outline {
        let by_name = candidates.into_iter().map(|candidate| (candidate.param.name.clone(), candidate));
        Outline { candidates: by_name.collect(), rules: Vec::new() }
    }

    fn add(&mut self, option: &SolverOption, mut candidate: Candidate, profile: Option<&SolverProfile>) {
        candidate.is_seed = exclude::is_seed(option);
        candidate.takes_any_seed =
            !matches!(option.takes, Takes::Integer(_, Some(high)) if high < Case::MAX_SEED.into());
        if let Some(reason) = exclude::reason(option, profile) {
            candidate.left_out = Some(LeftOut::not_for_tuning(reason));
        }
        for (value, reason) in exclude::values(option, profile) {
            candidate.remove_value(&value, LeftOut::not_for_tuning(reason));
        }
        self.candidates.insert(option.name.clone(), candidate);
    }

    pub fn kept(&self) -> impl Iterator<Item = &Candidate> {
        self.candidates.values().filter(|candidate| candidate.is_kept())
    }

    /// Whole options, without the later parts of joined ones.
    pub fn left_out(&self) -> impl Iterator<Item = (&str, &LeftOut)> {
        let options = self.candidates.iter().filter(|(_, candidate)| !candidate.is_later_part());
        options.filter_map(|(name, candidate)| Some((name.as_str(), candidate.left_out.as_ref()?)))
    }

    pub fn candidate(&self, name: &str) -> &Candidate {
        &self.candidates[name]
    }

    /// Changes a candidate that is still kept, and then whatever depends on it.
    pub fn change(&mut self, name: &str, change: impl FnOnce(&mut Candidate)) {
        if let Some(candidate) = self.candidates.get_mut(name).filter(|candidate| candidate.is_kept()) {
            change(candidate);
            self.tidy();
        }
    }

    pub fn leave_out(&mut self, name: &str, why: LeftOut) {
        self.change(name, |candidate| candidate.left_out = Some(why));
    }

    /// An option that the command always has must not be passed a second time.
    pub fn leave_out_those_in(&mut self, command: &[String]) {
        for word in &command[1..] {
            let (name, _) = word.split_once('=').unwrap_or((word, ""));
            if name != word || name.starts_with('-') {
                let name = name.trim_start_matches('-');
                for name in [name, name.trim_start_matches("no-")] {
                    self.leave_out(name, LeftOut::not_for_tuning("the command always has it"));
                }
            }
        }
    }

    /// False if the space would not load with it, as with a cycle of conditions.
    pub fn add_rule(&mut self, rule: Rule, reason: &str) -> bool {
        if self.rules.iter().any(|(own, _)| *own == rule) {
            return true;
        }
        let mut with_rule = self.clone();
        if !with_rule.rules.iter_mut().any(|(own, _)| own.narrow_by(&rule)) {
            with_rule.rules.push((rule, reason.into()));
        }
        with_rule.tidy();
        let loads = with_rule.source().is_some();
        if loads {
            *self = with_rule;
        }
        loads
    }

    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().map(|(rule, _)| rule)
    }

    /// The line of each rule, with its reason.
    pub fn rule_lines(&self) -> Vec<(String, &str)> {
        // ParamILS reads no condition after a forbidden clause.
        let mut lines: Vec<(String, &str)> =
            self.rules.iter().map(|(rule, why)| (self.rule_text(rule), why.as_str())).collect();
        lines.sort_by_key(|(text, _)| text.starts_with('{'));
        lines
    }

    fn rule_text(&self, rule: &Rule) -> String {
        match rule {
            Rule::Needs { child, parent, values } => {
                let parent = &self.candidates[parent].param;
                let values: Vec<_> = values.iter().filter_map(|value| parent.values.parse(value)).collect();
                format!("{} | {}", self.candidates[child].param.token(), parent.membership(&values))
            }
            Rule::Forbids(values) => {
                let pair = |(name, value): (&String, &String)| self.candidates[name].param.assignment(value);
                format!("{{{}}}", values.iter().map(pair).collect::<Vec<_>>().join(", "))
            }
            Rule::Written { text, .. } => text.clone(),
        }
    }

    pub fn dialect(&self) -> Dialect {
        let has_ordinals = self.kept().any(|candidate| candidate.param.values.is_ordinal());
        if has_ordinals || self.rules().any(|rule| matches!(rule, Rule::Written { .. })) {
            Dialect::New
        } else {
            Dialect::Old
        }
    }

    /// The parameter file without its comments.
    pub fn bare_pcs(&self) -> String {
        let declarations = self.kept().map(|candidate| candidate.param.declaration(Dialect::New));
        declarations.chain(self.rule_lines().into_iter().map(|(text, _)| text)).map(|line| line + "\n").collect()
    }

    pub fn source(&self) -> Option<Source> {
        Source::parse(PCS_FILE, &self.bare_pcs()).ok()
    }

    pub fn joins(&self) -> IndexMap<String, Join> {
        let mut joins: IndexMap<String, Join> = IndexMap::new();
        for candidate in self.kept() {
            let Some(option) = &candidate.part_of else { continue };
            let format = Some(self.candidates[option].format.clone());
            let join = joins.entry(option.clone()).or_insert(Join { parts: Vec::new(), separator: None, format });
            join.parts.push(candidate.param.name.clone());
        }
        joins
    }

    /// Fits the rules to what is left of the candidates, and leaves out a child that can no longer be active.
    fn tidy(&mut self) {
        while let Some((child, parent)) = self.orphan() {
            self.candidates[&child].left_out =
                Some(LeftOut::unusable(format!("it needs a value of {parent} that is left out")));
        }
        let rules = std::mem::take(&mut self.rules);
        self.rules = rules.into_iter().filter_map(|(rule, reason)| Some((self.fitted(rule)?, reason))).collect();
        let is_written = |rule: &Rule| matches!(rule, Rule::Written { .. });
        // Only reading it tells whether a written rule names a value that is gone. Mostly all of them still load.
        if self.rules().any(is_written) && self.source().is_none() {
            for (rule, reason) in std::mem::take(&mut self.rules) {
                self.rules.push((rule, reason));
                if self.source().is_none() {
                    self.rules.pop();
                }
            }
        }
    }

    /// Whether the parameter can have this value. One that is left out always has its default.
    fn allows(&self, name: &str, value: &str) -> bool {
        let candidate = &self.candidates[name];
        if candidate.is_kept() {
            candidate.param.values.parse(value).is_some()
        } else {
            candidate.default_text() == value
        }
    }

    fn orphan(&self) -> Option<(String, String)> {
        self.rules().find_map(|rule| match rule {
            Rule::Needs { child, parent, values }
                if self.candidates[child].is_kept() && !values.iter().any(|value| self.allows(parent, value)) =>
            {
                Some((child.clone(), parent.clone()))
            }
            _ => None,
        })
    }

    /// None for a rule that no longer says anything.
    fn fitted(&self, rule: Rule) -> Option<Rule> {
        let is_kept = |name: &String| self.candidates[name].is_kept();
        match rule {
            Rule::Needs { ref child, ref parent, .. } => (is_kept(child) && is_kept(parent)).then_some(rule),
            Rule::Written { ref names, .. } => names.iter().all(is_kept).then_some(rule),
            Rule::Forbids(mut values) => {
                let can_hold = values.iter().all(|(name, value)| self.allows(name, value));
                values.retain(|name, _| is_kept(name));
                (can_hold && !values.is_empty()).then_some(Rule::Forbids(values))
            }
        }
    }
}

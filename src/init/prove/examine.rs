//! Finds the few changes behind a trouble, and decides whether they must go.

use std::mem::discriminant;
use std::time::Duration;

use super::MAX_SINGLE_VALUES;
use super::bench::{Bench, Probe, Role, Seen, Trouble};
use super::remedy::Remedy;
use crate::init::candidate::LeftOut;
use crate::init::outline::Outline;
use crate::shrink::{between, bisect};
use crate::space::{Change, Config, ParamId, Space, Value};

/// Changes go if the solver gives up on one instance in this many. Three such in one run would leave few answers.
const GIVING_UP_DIVISOR: usize = 4;
/// A measurement can miss a short-lived thread, so this many runs get to show one.
const THREAD_TRIES: usize = 3;
/// The runs spent on finding the last value without the trouble: exact for a range of some thousands. Reals have no
/// exact border, and a slow run costs its whole limit.
const INTEGER_STEPS: usize = 14;
const ROUGH_STEPS: usize = 5;
/// An upper end beyond this was not chosen for being quick, even if the help states it.
const LARGE_END: f64 = 1000.0;
/// What counts as the next real number.
const REAL_STEP: f64 = 1e-4;
/// A default as large as this stands for no limit.
const UNLIMITED: f64 = 1e9;
/// A solver may search for a model for a while before it turns to a proof, so it gets this long for one.
const PATIENCE_FOR_PROOF: Duration = Duration::from_millis(1500);
/// A run has been slowed if it takes twice the usual time and this much more.
const SLOWED_EXTRA: Duration = Duration::from_millis(10);

/// One trouble on one instance.
pub(super) struct Examination<'a> {
    pub bench: &'a Bench,
    pub outline: &'a Outline,
    pub space: &'a Space,
    pub probe: &'a Probe,
    pub trouble: Trouble,
}

impl Examination<'_> {
    /// `config` has shown the trouble. No remedy means that it has not shown again.
    pub fn remedies(mut self, config: Config) -> Vec<Remedy> {
        let config = bisect(self.space, config, &mut |config: &Config| self.shows(config));
        // The words of a refusal must be about these changes, and not about others that came with them.
        let Some(trouble) = self.trouble_of(&config) else { return Vec::new() };
        self.trouble = trouble;
        let Some(subject) = self.subject(&config) else { return Vec::new() };
        let why = match &self.trouble {
            Trouble::Refused(words) => LeftOut::unusable(format!("the solver {words}")),
            Trouble::Silent(words) if self.causes(&config, subject).len() == 1 => {
                LeftOut::unusable(format!("the solver {words}"))
            }
            Trouble::Silent(_) => return vec![self.tolerate(subject, None)],
            Trouble::NoModel if self.is_ever_wrong(&config) => return vec![self.tolerate(subject, None)],
            Trouble::NoModel => {
                self.bench.note_missing_model(self.with(&config));
                LeftOut::unusable("the solver was seen to give no model")
            }
            Trouble::Threads | Trouble::Files(_) if self.shows(&self.space.default_config()) => return Vec::new(),
            Trouble::Threads => LeftOut::not_for_tuning("it starts threads or processes, as runs have shown"),
            Trouble::Files(name) => LeftOut::not_for_tuning(format!("it writes files, such as {name}")),
            Trouble::GivesUp => return self.for_giving_up(&config, subject),
            Trouble::Slow | Trouble::Large => return self.for_slowness(&config, subject),
        };
        if self.is_scale(subject.0) && matches!(self.trouble, Trouble::Threads | Trouble::Files(_)) {
            return vec![Remedy::LeaveOut { name: self.name(subject.0), why }];
        }
        self.exclude(&config, subject, why)
    }

    pub fn observe(&self, config: &Config, probe: &Probe) -> Seen {
        self.bench.observe(&self.space.named_changes(config), probe)
    }

    fn trouble_of(&self, config: &Config) -> Option<Trouble> {
        let tries = if matches!(self.trouble, Trouble::Threads) { THREAD_TRIES } else { 1 };
        (0..tries).find_map(|_| match self.observe(config, self.probe) {
            Seen::Trouble(trouble) if discriminant(&trouble) == discriminant(&self.trouble) => Some(trouble),
            _ => None,
        })
    }

    pub fn shows(&self, config: &Config) -> bool {
        self.trouble_of(config).is_some()
    }

    pub fn name(&self, id: ParamId) -> String {
        self.space[id].name.clone()
    }

    pub fn is_scale(&self, id: ParamId) -> bool {
        let values = &self.space[id].values;
        (values.is_ordinal() || !values.is_listed()) && values.all().list(MAX_SINGLE_VALUES).is_none()
    }

    /// The change that a remedy takes away. It is no parent of another. Of those it is the one that a refusal quotes,
    /// or else that of the parameter with the most values left.
    fn subject(&self, config: &Config) -> Option<Change> {
        let changes = self.space.changes(config);
        let is_parent = |id: ParamId| changes.iter().any(|&(other, _)| self.is_ancestor(id, other));
        let leaves = changes.iter().copied().filter(|&(id, _)| !is_parent(id));
        let is_quoted = |(id, value): Change| matches!(&self.trouble, Trouble::Refused(words) if words.contains(&format!("'{}'", self.space[id].show(value))));
        leaves.max_by_key(|&change| (is_quoted(change), self.space[change.0].values.all().len().unwrap_or(u128::MAX)))
    }

    pub fn is_ancestor(&self, id: ParamId, of: ParamId) -> bool {
        id != of && self.space.with_ancestors([of]).contains(&id)
    }

    /// The changes without those that only make the subject active, and could have any value that does.
    pub fn causes(&self, config: &Config, subject: Change) -> Vec<Change> {
        let only_activates = |id: ParamId| {
            let values = self.space[id].values.all().list(MAX_SINGLE_VALUES * 2).unwrap_or_default();
            let others = values.into_iter().filter_map(|value| self.space.set(config, id, value));
            others.filter(|other| other[subject.0] == Some(subject.1)).all(|other| self.shows(&other))
        };
        let mut changes = self.space.changes(config);
        changes.retain(|&(id, _)| !self.is_ancestor(id, subject.0) || !only_activates(id));
        changes
    }

    /// The value nearest to the subject's, on the way from the default, that does not show the trouble.
    pub fn last_without_trouble(&self, config: &Config, (id, value): Change) -> Value {
        let is_real = matches!(value, Value::Real(_));
        let is_costly = matches!(self.trouble, Trouble::Slow | Trouble::Large);
        let mut fine = self.space[id].default;
        let mut troubled = value;
        // Mostly it is only the end itself that is refused, as 0 is.
        let beside_end = just_inside(value, fine);
        if !is_costly && beside_end != fine {
            if self.space.set(config, id, beside_end).is_some_and(|other| !self.shows(&other)) {
                return beside_end;
            }
            troubled = beside_end;
        }
        for _ in 0..if is_real || is_costly { ROUGH_STEPS } else { INTEGER_STEPS } {
            let Some(next) = middle(fine, troubled) else { break };
            if self.space.set(config, id, next).is_none_or(|other| self.shows(&other)) {
                troubled = next;
            } else {
                fine = next;
            }
        }
        fine
    }

    pub fn move_end(&self, (id, value): Change, last: Value, why: LeftOut) -> Remedy {
        Remedy::MoveEnd { name: self.name(id), last: self.space[id].show(last), is_upper: value > last, why }
    }

    fn tolerate(&self, (id, _): Change, mark: Option<(&'static str, String)>) -> Remedy {
        Remedy::Tolerate { name: self.name(id), mark }
    }

    /// In few words, such as `with mode=fast`.
    fn with(&self, config: &Config) -> String {
        format!("with {}", crate::journal::Bug::spell(&self.space.named_changes(config)))
    }

    fn for_giving_up(&self, config: &Config, subject: Change) -> Vec<Remedy> {
        let with = self.with(config);
        if self.is_scale(subject.0) {
            let last = self.last_without_trouble(config, subject);
            let is_only_its_end = last == just_inside(subject.1, self.space[subject.0].default);
            let is_unlimited = self.space[subject.0]
                .show(self.space[subject.0].default)
                .parse()
                .is_ok_and(|default: f64| default >= UNLIMITED);
            if is_only_its_end && !is_unlimited && !self.gives_up_on_any(config, subject.0, last) {
                return vec![self.move_end(subject, last, LeftOut::unusable(format!("{with}, the solver gives up")))];
            }
            // Where that begins depends on the instance, so no narrower range is safe.
            let why = LeftOut::not_for_tuning(format!("it sets a limit: {with}, the solver gives up"));
            return vec![Remedy::LeaveOut { name: self.name(subject.0), why }];
        }
        if self.cannot_refute(config) {
            return self.exclude(config, subject, cannot_refute(&with));
        }
        let probes = self.bench.typical();
        let given_up = probes
            .iter()
            .filter(|probe| matches!(self.observe(config, probe), Seen::Trouble(Trouble::GivesUp)))
            .count();
        let reason = format!("{with}, the solver gives up on {given_up} of {} instances", probes.len());
        if given_up * GIVING_UP_DIVISOR >= probes.len() {
            return self.exclude(config, subject, LeftOut::unusable(reason));
        }
        vec![self.tolerate(subject, (given_up > 0).then_some(("kept", reason)))]
    }

    fn is_ever_wrong(&self, config: &Config) -> bool {
        self.bench.probes().iter().any(|probe| matches!(self.observe(config, probe), Seen::WrongAnswer | Seen::Crash))
    }

    fn gives_up_on_any(&self, config: &Config, id: ParamId, value: Value) -> bool {
        let Some(other) = self.space.set(config, id, value) else { return false };
        self.bench.probes().iter().any(|probe| matches!(self.observe(&other, probe), Seen::Trouble(Trouble::GivesUp)))
    }

    /// Whether it answers no unsatisfiable exercise, and yet a satisfiable one. A hang would strike both kinds.
    fn cannot_refute(&self, config: &Config) -> bool {
        let is_unanswered = |seen: Seen| matches!(seen, Seen::Trouble(Trouble::GivesUp | Trouble::Slow));
        let Some(easiest) = self.bench.with_role(Role::Unsatisfiable).next() else { return false };
        let mut others = self.bench.with_role(Role::Unsatisfiable).skip(1);
        let changes = self.space.named_changes(config);
        others.all(|probe| is_unanswered(self.observe(config, probe)))
            && self.bench.with_role(Role::Satisfiable).any(|probe| matches!(self.observe(config, probe), Seen::Fine(_)))
            && is_unanswered(self.bench.observe_within(&changes, easiest, easiest.limit().max(PATIENCE_FOR_PROOF)))
    }

    /// Slowness that grows with a number moves an end that we have chosen. Any other may be a hang, and stays.
    fn for_slowness(&self, config: &Config, subject: Change) -> Vec<Remedy> {
        if let Some(remedy) = self.lower_costly_end(config, subject) {
            return vec![remedy];
        }
        if !self.is_scale(subject.0) && self.cannot_refute(config) {
            return self.exclude(config, subject, cannot_refute(&self.with(config)));
        }
        vec![self.tolerate(subject, None)]
    }

    fn lower_costly_end(&self, config: &Config, subject: Change) -> Option<Remedy> {
        let (id, value) = subject;
        let param = &self.space[id];
        let number: f64 = param.show(value).parse().ok()?;
        let is_our_end = self.outline.candidate(&param.name).is_guessed || number > LARGE_END;
        if value <= param.default || !is_our_end {
            return None;
        }
        let last = self.last_without_trouble(config, subject);
        let grows_with_it = matches!(self.trouble, Trouble::Large) || self.is_slowed(config, id, last);
        let why = LeftOut::unusable(format!("{}, a run takes too much time or memory", self.with(config)));
        grows_with_it.then(|| self.move_end(subject, last, why))
    }

    fn is_slowed(&self, config: &Config, id: ParamId, value: Value) -> bool {
        let Some(other) = self.space.set(config, id, value) else { return false };
        matches!(self.observe(&other, self.probe), Seen::Fine(time) if time > self.probe.usual_time * 2 + SLOWED_EXTRA)
    }
}

fn cannot_refute(with: &str) -> LeftOut {
    LeftOut::unusable(format!("{with}, the solver finds models but cannot prove unsatisfiability"))
}

/// None for neighbours.
fn middle(one: Value, other: Value) -> Option<Value> {
    match (one, other) {
        (Value::Choice(one), Value::Choice(other)) => {
            (one.abs_diff(other) > 1).then(|| Value::Choice(one.midpoint(other)))
        }
        _ => between(one, other),
    }
}

/// The neighbour of an end on the side of the default, and no further than that.
fn just_inside(end: Value, default: Value) -> Value {
    match (end, default) {
        (Value::Real(end), Value::Real(default)) if (default - end).abs() > REAL_STEP => {
            Value::Real(((end + REAL_STEP.copysign(default - end)) / REAL_STEP).round() / REAL_STEP.recip())
        }
        (Value::Real(_), _) => default,
        _ => end.towards(default),
    }
}

//! Keeps some changes from coming together, and gives up as little else as it can: a value, the end of a range, or a
//! condition or forbidden clause where it takes several.

use super::bench::{Seen, Trouble};
use super::examine::Examination;
use super::remedy::Remedy;
use crate::init::candidate::LeftOut;
use crate::init::outline::Rule;
use crate::space::{Change, Config, ParamId, Value};
use crate::text::pattern;

/// An option that is refused alone may need another. All others are tried if they have no more values than this
/// together, and else only those that the refusal or the help names. A scale is only tried if it is named.
const MAX_BLIND_TRIES: usize = 40;
/// No parameter with more values than this is tried value by value.
const MAX_VALUES: usize = 32;

impl Examination<'_> {
    /// `config` has only the changes that the trouble needs, and `subject` is the one to give way.
    pub fn exclude(&self, config: &Config, subject: Change, why: LeftOut) -> Vec<Remedy> {
        let mut others = self.causes(config, subject);
        others.retain(|&change| change != subject);
        if self.is_scale(subject.0) {
            return vec![self.exclude_from_scale(config, subject, &others, why)];
        }
        // A clause could only name one value of a scale, and the others would lead to the same trouble.
        if others.iter().any(|&(other, _)| self.is_scale(other)) {
            let (id, value) = subject;
            return vec![Remedy::RemoveValue { name: self.name(id), value: self.space[id].show(value), why }];
        }
        match others[..] {
            [] => self.exclude_single(config, subject, why),
            [other] => self.exclude_pair(config, subject, other, &why),
            _ => vec![self.forbid(&[&others[..], &[subject]].concat(), subject.0, why)],
        }
    }

    fn exclude_from_scale(&self, config: &Config, subject: Change, others: &[Change], why: LeftOut) -> Remedy {
        let (id, _) = subject;
        if let &[other] = others
            && let Some(rule) = self.order_between(config, subject, other)
        {
            return Remedy::AddRule { rule, otherwise: self.name(id), why };
        }
        let last = self.last_without_trouble(config, subject);
        // No value at all is taken on this side, so it is the option itself that the solver objects to.
        if last == self.space[id].default {
            match *others {
                [(parent, value)] if !self.is_scale(parent) => {
                    return self.needs(id, parent, self.values_but(parent, &[value]), why);
                }
                [] => {
                    if let Some((parent, values)) = self.partner(config, id) {
                        return self.needs(id, parent, values, why);
                    }
                }
                _ => {}
            }
        }
        self.move_end(subject, last, why)
    }

    /// The clause for two numbers of which one must not exceed the other, such as a minimum and a maximum.
    fn order_between(&self, config: &Config, one: Change, other: Change) -> Option<Rule> {
        let number = |(id, value): Change| self.space[id].show(value).parse::<f64>().ok();
        let (larger, smaller) = if number(one)? > number(other)? { (one, other) } else { (other, one) };
        let names = vec![self.name(larger.0), self.name(smaller.0)];
        if !names.iter().all(|name| pattern!(r"^[A-Za-z][\w.]*$").is_match(name)) {
            return None;
        }
        // With its value, each of them passes as soon as the other has the same.
        let with_both_at = |(from, value): Change, id: ParamId| {
            let same = self.space[id].values.parse(&self.space[from].show(value))?;
            Some(self.shows(&self.space.set(config, id, same)?))
        };
        let outcomes = [with_both_at(larger, smaller.0), with_both_at(smaller, larger.0)];
        let fits = outcomes.contains(&Some(false)) && !outcomes.contains(&Some(true));
        let default_of = |id: ParamId| number((id, self.space[id].default));
        let defaults_are_in_order = default_of(larger.0)? <= default_of(smaller.0)?;
        (fits && defaults_are_in_order)
            .then(|| Rule::Written { text: format!("{{ {} > {} }}", names[0], names[1]), names })
    }

    fn exclude_single(&self, config: &Config, (id, value): Change, why: LeftOut) -> Vec<Remedy> {
        let Some((parent, values)) = self.partner(config, id) else {
            return vec![Remedy::RemoveValue { name: self.name(id), value: self.space[id].show(value), why }];
        };
        if self.values_but(id, &[]).len() == 2 {
            return vec![self.needs(id, parent, values, why)];
        }
        let refusing = self.values_but(parent, &values).into_iter();
        refusing.map(|other| self.forbid(&[(parent, other), (id, value)], id, why.clone())).collect()
    }

    fn exclude_pair(&self, config: &Config, (id, value): Change, other: Change, why: &LeftOut) -> Vec<Remedy> {
        let changed = self.values_but(id, &[self.space[id].default]);
        let is_troubled =
            |&tried: &Value| tried == value || self.space.set(config, id, tried).is_some_and(|next| self.shows(&next));
        let troubled: Vec<Value> = changed.iter().copied().filter(is_troubled).collect();
        // Two switches are equals, as presets are. Of any other pair, one only makes sense under the other.
        if troubled.len() == changed.len() && (changed.len() > 1 || self.is_ancestor(other.0, id)) {
            return vec![self.needs(id, other.0, self.values_but(other.0, &[other.1]), why.clone())];
        }
        troubled.into_iter().map(|value| self.forbid(&[other, (id, value)], id, why.clone())).collect()
    }

    /// A parameter, and those of its values, with which the solver takes an option that it refuses alone.
    fn partner(&self, config: &Config, id: ParamId) -> Option<(ParamId, Vec<Value>)> {
        let Trouble::Refused(words) = &self.trouble else { return None };
        let said = format!("{words} {}", self.outline.candidate(&self.space[id].name).about);
        let is_named = |other: &ParamId| {
            let mut words = pattern!(r"[\w.-]*\w").find_iter(&said);
            words.any(|word| word.as_str().trim_start_matches('-') == self.space[*other].name)
        };
        let is_free = |&other: &ParamId| other != id && config[other] == Some(self.space[other].default);
        let (scales, mut partners): (Vec<ParamId>, Vec<ParamId>) =
            self.space.ids().filter(is_free).partition(|&other| self.is_scale(other));
        if partners.iter().map(|&other| self.values_but(other, &[]).len() - 1).sum::<usize>() > MAX_BLIND_TRIES {
            partners.retain(is_named);
        }
        partners.sort_by_key(|other| !is_named(other));
        // A condition on a number would also take away the values on the other side of the default, which pass alone.
        if !self.has_values_on_both_sides(id) {
            partners.extend(scales.into_iter().filter(is_named));
        }
        partners.into_iter().find_map(|other| {
            let passes = |&value: &Value| {
                let with_it = self.space.set(config, other, value).filter(|next| next[id] == config[id]);
                with_it.is_some_and(|next| matches!(self.observe(&next, self.probe), Seen::Fine(_)))
            };
            let values: Vec<Value> = self.values_but(other, &[]).into_iter().filter(passes).collect();
            (!values.is_empty()).then_some((other, values))
        })
    }

    /// Whether it is a scale whose default is at neither end.
    fn has_values_on_both_sides(&self, id: ParamId) -> bool {
        let param = &self.space[id];
        let values = param.values.all();
        self.is_scale(id) && values.first() != param.default && values.last() != param.default
    }

    /// Of a parameter with very many values, only the default.
    fn values_but(&self, id: ParamId, left_out: &[Value]) -> Vec<Value> {
        let param = &self.space[id];
        let mut values = param.values.all().list(MAX_VALUES).unwrap_or_else(|| vec![param.default]);
        values.retain(|value| !left_out.contains(value));
        values
    }

    fn needs(&self, child: ParamId, parent: ParamId, values: Vec<Value>, why: LeftOut) -> Remedy {
        let values = values.into_iter().map(|value| self.space[parent].show(value)).collect();
        let rule = Rule::Needs { child: self.name(child), parent: self.name(parent), values };
        Remedy::AddRule { rule, otherwise: self.name(child), why }
    }

    fn forbid(&self, changes: &[Change], otherwise: ParamId, why: LeftOut) -> Remedy {
        let mut changes = changes.to_vec();
        changes.sort_by_key(|&(id, _)| id);
        Remedy::AddRule { rule: Rule::Forbids(self.space.named(changes)), otherwise: self.name(otherwise), why }
    }
}

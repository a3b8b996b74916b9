//! How a report shows the several ways to one bug, and the bugs that may be the same.

use super::View;
use crate::journal::{Bug, Relation};
use crate::space::Named;

/// The changes that all configurations of a bug have, and what each of them adds.
pub(super) struct SharedCore {
    pub changes: Named,
    additions: Vec<Named>,
}

impl SharedCore {
    /// None unless the bug has several configurations, which share a change and each add another.
    pub fn of(view: &View, bug: &Bug) -> Option<SharedCore> {
        let others = view.other_configs(bug);
        let mut changes = bug.config.clone();
        changes.retain(|name, value| others.iter().all(|other| other.get(name) == Some(value)));
        let mut additions: Vec<Named> = std::iter::once(&bug.config).chain(others).cloned().collect();
        for addition in &mut additions {
            addition.retain(|name, _| !changes.contains_key(name));
        }
        let is_core = !changes.is_empty() && additions.iter().all(|addition| !addition.is_empty());
        is_core.then_some(SharedCore { changes, additions })
    }

    /// `a=1 with any of: b=0, c=0 and d=2`, with no more than `most` of those.
    pub fn in_words(&self, most: usize) -> String {
        let spell = |addition: &Named| {
            addition.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" and ")
        };
        let mut listed: Vec<String> = self.additions.iter().take(most).map(spell).collect();
        if self.additions.len() > most {
            listed.push(format!("{} more", self.additions.len() - most));
        }
        format!("{} with any of: {}", Bug::spell(&self.changes), listed.join(", "))
    }
}

/// The other reports of the hunt that may have the same cause.
pub(super) fn related(view: &View, bug: &Bug) -> Vec<Relation> {
    let mut relations = Vec::new();
    for other in &view.bugs {
        let own_entry = bug.related.iter().find(|relation| relation.id == other.id);
        let their_entry = other.related.iter().find(|relation| relation.id == bug.id);
        if let Some(Relation { reason, .. }) = own_entry.or(their_entry) {
            relations.push(Relation { id: other.id.clone(), reason: reason.clone() });
        }
    }
    relations
}

/// `b002: both need elim=0` for each of those.
pub(super) fn related_in_words(view: &View, bug: &Bug) -> Vec<String> {
    related(view, bug).into_iter().map(|relation| format!("{}: {}", relation.id, relation.reason)).collect()
}

/// The frames by which the crash is told from others, the innermost first.
pub(super) fn top_frames(bug: &Bug) -> Vec<&str> {
    let Some(site) = &bug.details.site else { return Vec::new() };
    bug.signature.place.iter().chain(&site.callers).map(String::as_str).collect()
}

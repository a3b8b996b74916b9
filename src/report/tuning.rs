//! The files to tune with: the repaired space and, for a SMAC scenario, its lists and the scenario.

use std::collections::HashSet;

use super::View;
use crate::repair::{NotExcluded, in_own_format};
use crate::scenario::rewritten_smac;

/// The name and content of each file.
pub(super) fn files(view: &View) -> Vec<(&'static str, String)> {
    let mut files = vec![("repaired.pcs", pcs(view))];
    if let Some(text) = in_own_format(view.source, &view.repaired.plan) {
        files.push((view.repaired_name(), text));
    }
    let mut add_list = |name: &'static str, is_test: bool| {
        files.push((name, instance_list(view, is_test)?));
        Some(view.absolute.join(name))
    };
    let training = add_list("repaired-instances.txt", false);
    let test = add_list("repaired-test-instances.txt", true);
    if let Some(scenario) = &view.record.start.setup.smac {
        let space = view.absolute.join(view.repaired_name());
        let text = rewritten_smac(scenario, Some(&space), training.as_deref(), test.as_deref());
        files.push(("repaired-scenario.txt", text));
    }
    files
}

/// The repaired space, with a comment at its end for each bug that it does not exclude.
fn pcs(view: &View) -> String {
    let mut text = view.repaired.pcs.clone();
    let not_excluded = view.not_excluded();
    if !not_excluded.is_empty() {
        text.push('\n');
    }
    for NotExcluded { id, reason } in not_excluded {
        text += &format!("# knobhunt {id} is not excluded: {reason}\n");
    }
    text
}

/// The rows of the training or test lists, without the dropped instances. `None` if the hunt had no such list.
fn instance_list(view: &View, is_test: bool) -> Option<String> {
    let lists: Vec<_> = view.record.start.lists.iter().filter(|list| list.is_test == is_test).collect();
    if lists.is_empty() {
        return None;
    }
    let dropped: HashSet<&str> = view.record.dropped.iter().map(|dropped| dropped.instance.as_str()).collect();
    let rows = lists.iter().flat_map(|list| &list.rows);
    Some(rows.filter(|(_, instance)| !dropped.contains(instance.as_str())).map(|(row, _)| format!("{row}\n")).collect())
}

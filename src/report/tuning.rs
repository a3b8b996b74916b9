//! The files to tune with: the repaired space and, for a SMAC scenario, its lists and the scenario.

use std::collections::HashSet;

use super::View;
use crate::repair::in_own_format;
use crate::scenario::rewritten_smac;

pub(super) fn files(view: &View) -> Vec<(&'static str, String)> {
    let start = &view.record.start;
    let notes: String =
        view.not_excluded().iter().map(|(id, reason)| format!("# knobhunt {id} is not excluded: {reason}\n")).collect();
    let mut files =
        vec![("repaired.pcs", format!("{}{}{notes}", view.repaired.pcs, if notes.is_empty() { "" } else { "\n" }))];
    files.extend(in_own_format(view.source, &view.repaired.plan).map(|text| (view.repaired_name(), text)));

    let dropped: HashSet<&str> = view.record.dropped.iter().map(|dropped| dropped.instance.as_str()).collect();
    let [training, test] =
        [("repaired-instances.txt", false), ("repaired-test-instances.txt", true)].map(|(name, is_test)| {
            start.lists.iter().find(|list| list.is_test == is_test)?;
            let rows = start.lists.iter().filter(|list| list.is_test == is_test).flat_map(|list| &list.rows);
            files.push((
                name,
                rows.filter(|(_, instance)| !dropped.contains(instance.as_str()))
                    .map(|(row, _)| format!("{row}\n"))
                    .collect(),
            ));
            Some(view.absolute.join(name))
        });
    if let Some(scenario) = &start.setup.smac {
        files.push((
            "repaired-scenario.txt",
            rewritten_smac(
                scenario,
                Some(&view.absolute.join(view.repaired_name())),
                training.as_deref(),
                test.as_deref(),
            ),
        ));
    }
    files
}

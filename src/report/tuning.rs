//! The files to tune with: the repaired space, the instance lists, and a scenario that uses them.

use std::collections::HashSet;
use std::path::PathBuf;

use indexmap::IndexMap;

use super::view::exclusions;
use super::{View, advice, scenarios};
use crate::repair::{Exclusion, NotExcluded, Repaired, Syntax};
use crate::space::Format;
use crate::text::r_string;

pub(super) const FORBIDDEN: &str = "repaired-forbidden.txt";
pub(super) const CONFIGURATIONS: &str = "repaired-configurations.txt";
pub(super) const INSTANCES: &str = "repaired-instances.txt";
pub(super) const TEST_INSTANCES: &str = "repaired-test-instances.txt";

/// The content of each, by its name in the hunt's folder.
pub(super) struct Files<'a> {
    view: &'a View<'a>,
    texts: IndexMap<String, String>,
}

impl Files<'_> {
    fn add(&mut self, name: &str, text: Option<String>) {
        self.texts.extend(text.map(|text| (name.to_owned(), text)));
    }

    /// The absolute path, if there is such a file.
    pub fn path(&self, name: &str) -> Option<PathBuf> {
        self.texts.contains_key(name).then(|| self.view.absolute.join(name))
    }
}

pub(super) fn files(view: &View) -> Vec<(String, String)> {
    let mut files = Files { view, texts: IndexMap::new() };
    files.add("repaired.pcs", pcs(view));
    if view.source.foreign.is_some() {
        files.add(view.repaired_name(), Some(view.repaired.text.clone()));
    }
    files.add(FORBIDDEN, view.repaired.forbidden_text.clone());
    files.add(CONFIGURATIONS, configurations(view));
    files.add(INSTANCES, instance_list(view, false));
    files.add(TEST_INSTANCES, instance_list(view, true));
    let slow = advice::slow_exclusions(view);
    if !slow.is_empty() {
        let all = [exclusions(view.record, &view.source.space), slow].concat();
        let fast = Repaired::new(view.source, &all, Syntax::of(view.source, &view.record.start.setup.settings));
        files.add(&advice::fast_name(view.repaired_name()), Some(fast.text));
        files.add(&advice::fast_name(FORBIDDEN), fast.forbidden_text);
    }
    let scenarios = scenarios::files(view, &files);
    files.texts.into_iter().chain(scenarios).collect()
}

/// The repaired space as PCS, with a comment at its end for each bug that it does not exclude. A file of another
/// format is translated first, if PCS can say its rules.
fn pcs(view: &View) -> Option<String> {
    let mut text = view.repaired.text.clone();
    if view.source.foreign.is_some() {
        let translated = view.source.translated()?;
        let all: Vec<Exclusion> = exclusions(view.record, &translated.space);
        text = Repaired::new(&translated, &all, Syntax::of(&translated, &view.record.start.setup.settings)).text;
    }
    let not_excluded = view.not_excluded();
    if !not_excluded.is_empty() {
        text.push('\n');
    }
    for NotExcluded { id, reason } in not_excluded {
        text += &format!("# knobhunt {id} is not excluded: {reason}\n");
    }
    Some(text)
}

/// irace's initial configurations, without those that the repair excludes. Where none is left, the default stands in.
fn configurations(view: &View) -> Option<String> {
    let space = &view.source.space;
    let foreign = view.source.foreign.as_ref().filter(|foreign| foreign.format == Format::Irace)?;
    foreign.stored.defaults.as_ref()?;
    let default = space.default_config();
    let mut configs: Vec<_> = foreign.initial.iter().filter(|config| view.repaired.allows(space, config)).collect();
    if configs.is_empty() {
        configs.push(&default);
    }
    let mut text = space.names().collect::<Vec<_>>().join(" ") + "\n";
    for config in configs {
        let cell = |id| match config[id] {
            None => "NA".into(),
            Some(value) if space[id].values.is_listed() => r_string(&space[id].show(value)),
            Some(value) => value.as_f64().to_string(),
        };
        text += &(space.ids().map(cell).collect::<Vec<String>>().join(" ") + "\n");
    }
    Some(text)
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

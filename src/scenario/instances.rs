//! Finds the instances that files, folders, globs and lists stand for. None is read yet.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::list::{self, Line, Meaning, Row};
use super::{SearchPath, expand, files, irace};
use crate::domain::Domain;
use crate::error::Place;
use crate::model::{CallForm, Content, Instance, IraceSettings, List, Setup};
use crate::text::{count, some_of};
use crate::{Error, Result, text};

/// So much of a file is read to tell a list from an instance, which may be gigabytes long.
const HEAD_BYTES: u64 = 4096;
/// So many rows of it are looked up, since a list may also have names that are no files.
const HEAD_ROWS: usize = 3;
const WHERE_TRIED: &str = "a relative path is tried from the current folder, then execdir, then the list's folder";

pub(super) struct Gathered {
    /// Each once, in the order in which they were first named.
    pub instances: Vec<Arc<Instance>>,
    pub lists: Vec<List>,
    pub warnings: Vec<Error>,
    /// The lists name files, and none exists. Their names are then among the instances.
    pub all_missing: Option<Error>,
    /// How many listed files were not found.
    pub missing: usize,
}

/// The key of the scenario that names a path.
#[derive(Clone, Copy, PartialEq)]
enum Key {
    Instances,
    InstanceList,
    TestList,
}

/// The listed files that do not exist.
struct Missing {
    first: Place,
    names: IndexSet<String>,
}

struct Gatherer<'a> {
    setup: &'a Setup,
    /// Those of the domain's files.
    extensions: &'a [&'a str],
    /// By [`Instance::key`].
    found: IndexMap<u64, Instance>,
    lists: Vec<List>,
    warnings: Vec<Error>,
    missing: Option<Missing>,
}

pub(super) fn gather(setup: &Setup, domain: &dyn Domain) -> Result<Gathered> {
    let settings = &setup.settings;
    if settings.test_instances && settings.test_list.is_empty() {
        return Err(Error::new(
            "the scenario has no test list",
            "add `test_instance_file` to it, or leave out --test-instances",
        ));
    }
    let mut gatherer = Gatherer {
        setup,
        extensions: domain.format().extensions(),
        found: IndexMap::new(),
        lists: Vec::new(),
        warnings: Vec::new(),
        missing: None,
    };
    for path in &settings.instances {
        gatherer.add_path(&setup.path(path), Key::Instances)?;
    }
    for path in &settings.instance_list {
        gatherer.add_path(&setup.path(path), Key::InstanceList)?;
    }
    gatherer.add_names(&settings.instance_names);
    if settings.test_instances {
        for path in &settings.test_list {
            gatherer.add_path(&setup.path(path), Key::TestList)?;
        }
    }
    gatherer.finish()
}

impl Gatherer<'_> {
    fn add_path(&mut self, path: &Path, key: Key) -> Result<()> {
        if expand::is_glob(path) && path.symlink_metadata().is_err() {
            return self.add_glob(path, key);
        }
        let metadata = path.metadata().map_err(|error| Error::io("read", path, &error))?;
        let count = if metadata.is_dir() {
            self.add_files(files::under(path)?, path, key)
        } else if key != Key::Instances && self.is_for_irace() {
            self.add_irace_list(path, key)?
        } else if key != Key::Instances || self.is_list(path)? {
            self.add_list(path, key)?
        } else {
            self.add_file(path);
            1
        };
        if count == 0 {
            return Err(Error::new(
                format!("{} holds no instance", path.display()),
                "add some, or leave it out to have them generated",
            ));
        }
        Ok(())
    }

    /// Matches of which some have the domain's extension are taken as the files of a folder are. Any others may be
    /// lists.
    fn add_glob(&mut self, pattern: &Path, key: Key) -> Result<()> {
        let matches = expand::matches(pattern);
        if matches.is_empty() {
            let help = "check the folder that you are in; a glob may have `*`, `**`, `?` and `[a-z]`";
            return Err(Error::new(format!("nothing matches {}", pattern.display()), help));
        }
        let has_instances = matches.iter().any(|path| self.has_extension(path));
        let (files, others): (Vec<_>, Vec<_>) = matches.into_iter().partition(|path| has_instances && !path.is_dir());
        if has_instances {
            self.add_files(files, pattern, key);
        }
        for path in others {
            self.add_path(&path, key)?;
        }
        Ok(())
    }

    /// Returns the earlier instance where this one has been named before.
    fn add(&mut self, name: String, content: Content) -> &mut Instance {
        let instance = Instance::new(name, content);
        self.found.entry(instance.key()).or_insert(instance)
    }

    fn add_file(&mut self, path: &Path) {
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
        self.add(path.display().to_string(), Content::File(absolute));
    }

    /// Takes the files of a folder or a glob, and returns their number. Where some have the domain's extension, the
    /// others, such as a README, are left out.
    fn add_files(&mut self, paths: Vec<PathBuf>, origin: &Path, key: Key) -> usize {
        let (mut files, unreadable): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| path.is_file());
        self.warn_of_skipped(&unreadable, origin, "these are broken links or no regular files: repair or remove them");
        if files.iter().any(|path| self.has_extension(path)) {
            let others: Vec<_> = files.extract_if(.., |path| !self.has_extension(path)).collect();
            let help = format!(
                "only .{} files are taken, plain or compressed; name any other instance on its own or in a list",
                self.extensions.join(", .")
            );
            self.warn_of_skipped(&others, origin, &help);
        }
        for path in &files {
            self.add_file(path);
        }
        // The folder stands in for a list, so a list is written in its place when instances are dropped.
        if key != Key::Instances {
            let names: Vec<String> = files.iter().map(|path| path.display().to_string()).collect();
            let rows: Vec<Row> = names.iter().map(|name| Row { name: name.clone(), ..Row::default() }).collect();
            let lines = if self.is_for_irace() { names.clone() } else { list::write(&rows) };
            let rows = lines.into_iter().zip(names).collect();
            self.lists.push(List { is_test: key == Key::TestList, rows });
        }
        files.len()
    }

    fn warn_of_skipped(&mut self, paths: &[PathBuf], origin: &Path, help: &str) {
        if paths.is_empty() {
            return;
        }
        let names: Vec<_> = paths.iter().map(|path| path.strip_prefix(origin).unwrap_or(path).display()).collect();
        let cause = format!("skipped {} of {}: {}", count(names.len(), "file"), origin.display(), some_of(&names));
        self.warnings.push(Error::new(cause, help));
    }

    /// Returns the number of rows.
    fn add_list(&mut self, path: &Path, key: Key) -> Result<usize> {
        let file = path.display().to_string();
        let content = text::read(path)?;
        let search_path = self.search_path(path);
        let listing = list::read(&file, &content, &|name| self.meaning(name, &search_path), self.takes_names());
        self.warnings.extend(listing.warnings);
        self.warn_of_lone_name(&listing.rows, &file, &search_path);
        let mut can_be_copied = !listing.is_table;
        let mut portable_rows = Vec::new();
        let mut names = Vec::new();
        for (line, row) in &listing.rows {
            for (name, content) in self.locate(row, *line, &file, &search_path) {
                let portable_name = match &content {
                    Content::File(path) if search_path.is_only_beside_file(Path::new(&name)) => {
                        path.display().to_string()
                    }
                    _ => name.clone(),
                };
                can_be_copied &= portable_name == row.name;
                portable_rows.push(Row { name: portable_name, ..row.clone() });
                let instance = self.add(name, content);
                instance.seeds.extend(row.seed);
                if instance.specifics.is_none() {
                    instance.specifics.clone_from(&row.specifics);
                }
                names.push(instance.name.clone());
            }
        }
        // The repaired list lies in another folder and has no header, and a tuner knows neither `~` nor globs.
        let lines = if can_be_copied {
            listing.rows.iter().map(|(line, _)| line.text.to_owned()).collect()
        } else {
            list::write(&portable_rows)
        };
        self.lists.push(List { is_test: key == Key::TestList, rows: lines.into_iter().zip(names).collect() });
        Ok(listing.rows.len())
    }

    fn is_for_irace(&self) -> bool {
        let settings = &self.setup.settings;
        settings.wrapper == Some(CallForm::Irace) || settings.irace.aclib == Some(true)
    }

    /// A list as irace reads it. Returns the number of rows.
    fn add_irace_list(&mut self, path: &Path, key: Key) -> Result<usize> {
        let IraceSettings { instances_dir, test_instances_dir, .. } = &self.setup.settings.irace;
        let folder = if key == Key::TestList { test_instances_dir } else { instances_dir };
        let file = path.display().to_string();
        let content = text::read(path)?;
        let search_path = self.search_path(path);
        let mut rows = Vec::new();
        for (index, text) in content.lines().enumerate() {
            let Some(row) = irace::instance_row(text, folder.as_deref(), &search_path) else { continue };
            for (name, content) in self.locate(&row, Line { number: index + 1, text }, &file, &search_path) {
                let whole_row =
                    [Some(&name), row.specifics.as_ref()].into_iter().flatten().cloned().collect::<Vec<_>>();
                rows.push((whole_row.join(" "), name.clone()));
                self.add_with_arguments(name, content, row.specifics.clone());
            }
        }
        let count = rows.len();
        self.lists.push(List { is_test: key == Key::TestList, rows });
        Ok(count)
    }

    /// In irace, rows that name one file with different arguments are different instances.
    fn add_with_arguments(&mut self, name: String, content: Content, arguments: Option<String>) {
        let instance = Instance::with_arguments(name, content, arguments);
        self.found.entry(instance.key()).or_insert(instance);
    }

    /// Those that a scenario lists itself. They need not be files.
    fn add_names(&mut self, names: &[String]) {
        let search_path = SearchPath::new(&self.setup.launch, self.setup.settings.execdir.as_deref(), None);
        let mut rows = Vec::new();
        for written in names {
            let as_irace = if self.is_for_irace() { irace::instance_row(written, None, &search_path) } else { None };
            let Row { name, specifics, .. } =
                as_irace.unwrap_or_else(|| Row { name: written.clone(), ..Row::default() });
            let content = search_path.absolute(Path::new(&name)).map_or(Content::Name, Content::File);
            rows.push((written.clone(), name.clone()));
            self.add_with_arguments(name, content, specifics);
        }
        if !rows.is_empty() {
            self.lists.push(List { is_test: false, rows });
        }
    }

    /// The instances of a row: one, or the matches of a glob. A file that is missing is noted, and stays a name.
    fn locate(&mut self, row: &Row, line: Line, file: &str, search_path: &SearchPath) -> Vec<(String, Content)> {
        let name = if row.name.starts_with('~') { expand::home(row.name.clone().into()) } else { (&row.name).into() };
        if let Some(path) = search_path.absolute(&name) {
            return vec![(name.display().to_string(), Content::File(path))];
        }
        let matches = search_path.matches(&name);
        if !matches.is_empty() {
            return matches.into_iter().map(|path| (path.display().to_string(), Content::File(path))).collect();
        }
        let is_checked = self.setup.settings.check_instances != Some(false);
        if !self.takes_names() || (is_checked && self.meaning(&row.name, search_path) == Meaning::MissingFile) {
            let none_yet = || Missing { first: line.place(file), names: IndexSet::new() };
            self.missing.get_or_insert_with(none_yet).names.insert(row.name.clone());
        }
        vec![(row.name.clone(), Content::Name)]
    }

    /// A word above or below the files may be a title, a total or an instance. It is kept, so that none is lost.
    fn warn_of_lone_name(&mut self, rows: &[(Line, Row)], file: &str, search_path: &SearchPath) {
        let is_name = |(_, row): &(Line, Row)| self.meaning(&row.name, search_path) == Meaning::Other;
        let (line, row) = match rows {
            [first, rest @ ..] if is_name(first) && !rest.is_empty() && !rest.iter().any(is_name) => first,
            [rest @ .., last] if is_name(last) && !rest.is_empty() && !rest.iter().any(is_name) => last,
            _ => return,
        };
        if self.takes_names() {
            let cause = format!("`{}` is taken for an instance, although all other rows name files", row.name);
            self.warnings.push(Error::new(cause, "if it is none, begin the row with `#`").at(line.place(file)));
        }
    }

    /// Deals with the missing files. A target that takes names goes on with the files that are there.
    fn finish(mut self) -> Result<Gathered> {
        let mut all_missing = None;
        let missing = self.missing.as_ref().map_or(0, |missing| missing.names.len());
        if let Some(Missing { first, names }) = self.missing.take() {
            let quoted: Vec<String> = names.iter().map(|name| format!("`{name}`")).collect();
            let which = match &quoted[..] {
                [only] => format!("the instance {only}"),
                _ => format!("{} instances: {}", quoted.len(), some_of(&quoted)),
            };
            if !self.takes_names() {
                return Err(Error::new(format!("cannot find {which}"), WHERE_TRIED).at(first));
            }
            let help = format!("{WHERE_TRIED}; if the target needs no such files, add --with check_instances=false");
            let error = Error::new(format!("cannot find {which}"), help).at(first);
            if self.found.values().any(|instance| matches!(instance.content, Content::File(_))) {
                self.found.retain(|_, instance| !names.contains(&instance.name));
                self.warnings.push(error.note(format!("the hunt goes on with the other {}", self.found.len())));
            } else {
                all_missing = Some(error);
            }
        }
        let instances = self.found.into_values().map(Arc::new).collect();
        Ok(Gathered { instances, lists: self.lists, warnings: self.warnings, all_missing, missing })
    }

    /// Whether an instance may be a name that only the target understands.
    fn takes_names(&self) -> bool {
        self.setup.settings.wrapper.is_some() || self.extensions.is_empty()
    }

    fn has_extension(&self, path: &Path) -> bool {
        files::has_extension(path, self.extensions)
    }

    fn search_path(&self, list: &Path) -> SearchPath {
        SearchPath::new(&self.setup.launch, self.setup.settings.execdir.as_deref(), Some(list))
    }

    fn meaning(&self, name: &str, search_path: &SearchPath) -> Meaning {
        if name.is_empty() {
            return Meaning::Other;
        }
        let path = expand::home(name.into());
        let is_in_folder = |folder: &Path| folder != Path::new("") && search_path.find(folder).is_some();
        match search_path.absolute(&path) {
            Some(found) if found.is_dir() => Meaning::Folder,
            Some(_) => Meaning::File,
            None if files::looks_like_path(name, self.extensions) || path.parent().is_some_and(is_in_folder) => {
                Meaning::MissingFile
            }
            None => Meaning::Other,
        }
    }

    /// A file is a list when one of its first rows names a file, or when nothing but a list could be meant.
    fn is_list(&self, path: &Path) -> Result<bool> {
        if self.has_extension(path) {
            return Ok(false);
        }
        let head = text::read_head(path, HEAD_BYTES)?;
        let is_binary = head.contains('\0');
        if is_binary {
            return Ok(false);
        }
        let is_table_of_instances = files::has_extension(path, &["csv", "tsv"]) && list::has_instance_heading(&head);
        if self.setup.settings.wrapper.is_some() && (files::has_extension(path, &["txt"]) || is_table_of_instances) {
            return Ok(true);
        }
        let search_path = self.search_path(path);
        // The text of an instance may have words that only look like paths.
        let strict_meaning = |name: &str| match self.meaning(name, &search_path) {
            Meaning::File => Meaning::File,
            _ if self.has_extension(Path::new(name)) => Meaning::MissingFile,
            Meaning::MissingFile if !search_path.matches(&expand::home(name.into())).is_empty() => Meaning::File,
            _ => Meaning::Other,
        };
        let listing = list::read("", &head, &strict_meaning, false);
        Ok(listing.rows.iter().take(HEAD_ROWS).any(|(_, row)| strict_meaning(&row.name) != Meaning::Other))
    }
}

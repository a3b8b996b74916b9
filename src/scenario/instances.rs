//! Finds the instances that files, folders and lists stand for. None is read yet.

use std::collections::HashSet;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::{SearchPath, list};
use crate::domain::Domain;
use crate::error::Place;
use crate::model::{Content, Instance, List, Setup};
use crate::{Error, Result, text};

/// So much of a file is read to tell a list from an instance, which may be gigabytes long.
const HEAD_BYTES: u64 = 4096;
/// So many rows of it are looked up, since the first may be a header.
const HEAD_ROWS: usize = 3;
const COMPRESSED_ENDINGS: [&str; 3] = [".gz", ".xz", ".bz2"];

pub(super) struct Gathered {
    /// Each once, in the order in which they were first named.
    pub instances: Vec<Arc<Instance>>,
    pub lists: Vec<List>,
}

/// The key of the scenario that names a path.
#[derive(Clone, Copy, PartialEq)]
enum Key {
    Instances,
    InstanceList,
    TestList,
}

struct Gatherer<'a> {
    setup: &'a Setup,
    domain: &'a dyn Domain,
    /// By [`Instance::key`].
    found: IndexMap<u64, Instance>,
    lists: Vec<List>,
}

pub(super) fn gather(setup: &Setup, domain: &dyn Domain) -> Result<Gathered> {
    let settings = &setup.settings;
    if settings.test_instances && settings.test_list.is_empty() {
        return Err(Error::new(
            "the scenario has no test list",
            "add `test_instance_file` to it, or leave out --test-instances",
        ));
    }
    let mut gatherer = Gatherer { setup, domain, found: IndexMap::new(), lists: Vec::new() };
    for path in &settings.instances {
        gatherer.add_path(path, Key::Instances)?;
    }
    for path in &settings.instance_list {
        gatherer.add_path(path, Key::InstanceList)?;
    }
    if settings.test_instances {
        for path in &settings.test_list {
            gatherer.add_path(path, Key::TestList)?;
        }
    }
    Ok(Gathered { instances: gatherer.found.into_values().map(Arc::new).collect(), lists: gatherer.lists })
}

impl Gatherer<'_> {
    fn add_path(&mut self, path: &Path, key: Key) -> Result<()> {
        let path = self.setup.path(path);
        let metadata = path.metadata().map_err(|error| Error::io("read", &path, &error))?;
        let count = if metadata.is_dir() {
            self.add_folder(&path, key)?
        } else if key != Key::Instances || self.is_list(&path)? {
            self.add_list(&path, key)?
        } else {
            self.add_file(&path);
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

    /// Returns the earlier instance where this one has been named before.
    fn add(&mut self, name: String, content: Content) -> &mut Instance {
        let instance = Instance::new(name, content);
        self.found.entry(instance.key()).or_insert(instance)
    }

    fn add_file(&mut self, path: &Path) {
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
        self.add(path.display().to_string(), Content::File(absolute));
    }

    /// Where some files have the domain's extension, the others, such as a README, are left out.
    /// Returns the number of files taken.
    fn add_folder(&mut self, folder: &Path, key: Key) -> Result<usize> {
        let mut files = files_under(folder)?;
        if files.iter().any(|path| self.has_extension(path)) {
            files.retain(|path| self.has_extension(path));
        }
        files.sort();
        for path in &files {
            self.add_file(path);
        }
        // The folder stands in for a list, so a list is written in its place when instances are dropped.
        if key != Key::Instances {
            let names = files.iter().map(|path| path.display().to_string());
            let rows = names.map(|name| (list::row_for(&name), name)).collect();
            self.lists.push(List { is_test: key == Key::TestList, rows });
        }
        Ok(files.len())
    }

    /// Returns the number of rows.
    fn add_list(&mut self, path: &Path, key: Key) -> Result<usize> {
        let content = text::read(path)?;
        let search_path = self.search_path(path);
        let takes_names = self.setup.settings.wrapper.is_some() || self.domain.format().extensions().is_empty();
        let mut rows = Vec::new();
        for row in list::rows(&content, |name| search_path.find(name).is_some()) {
            let content = match search_path.absolute(Path::new(&row.name)) {
                Some(file) => Content::File(file),
                None if takes_names => Content::Name,
                None => {
                    let help = "a relative path is tried from the current folder, then execdir, then the list's folder";
                    let place = Place::whole_line(&path.display().to_string(), row.line, row.text);
                    return Err(Error::new(format!("cannot find the instance `{}`", row.name), help).at(place));
                }
            };
            let instance = self.add(row.name, content);
            instance.seeds.extend(row.seed);
            if instance.specifics.is_none() {
                instance.specifics = row.specifics;
            }
            rows.push((row.text.to_owned(), instance.name.clone()));
        }
        let count = rows.len();
        self.lists.push(List { is_test: key == Key::TestList, rows });
        Ok(count)
    }

    /// Whether the file, once decompressed, has one of the domain's extensions.
    fn has_extension(&self, path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let name = COMPRESSED_ENDINGS.iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(&name);
        name.rsplit_once('.').is_some_and(|(_, extension)| self.domain.format().extensions().contains(&extension))
    }

    fn search_path(&self, list: &Path) -> SearchPath {
        SearchPath::new(&self.setup.launch, self.setup.settings.execdir.as_deref(), Some(list))
    }

    /// A file is a list when one of its first rows names a file, or when nothing but a list could be meant.
    fn is_list(&self, path: &Path) -> Result<bool> {
        if self.has_extension(path) {
            return Ok(false);
        }
        let head = read_head(path).map_err(|error| Error::io("read", path, &error))?;
        let head = text::decode(&head);
        let is_binary = head.contains('\0');
        if is_binary {
            return Ok(false);
        }
        if self.setup.settings.wrapper.is_some() && path.extension().is_some_and(|extension| extension == "txt") {
            return Ok(true);
        }
        let search_path = self.search_path(path);
        let is_file = |name: &Path| search_path.absolute(name).is_some_and(|path| path.is_file());
        let names_instance = |name: &Path| is_file(name) || self.has_extension(name);
        Ok(list::rows(&head, is_file).take(HEAD_ROWS).any(|row| names_instance(Path::new(&row.name))))
    }
}

fn read_head(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut head = Vec::new();
    std::fs::File::open(path)?.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

/// The files at any depth that are not hidden. Links are followed, but into each folder only once.
fn files_under(top: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    let mut folders = vec![top.to_owned()];
    let mut visited = HashSet::new();
    while let Some(folder) = folders.pop() {
        if !visited.insert(folder.canonicalize().ok()) {
            continue;
        }
        let entries = folder.read_dir().map_err(|error| Error::io("read", &folder, &error))?;
        for entry in entries.flatten() {
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            let path = entry.path();
            if path.is_dir() {
                folders.push(path);
            } else if path.is_file() {
                files.push(path);
            }
        }
    }
    Ok(files)
}

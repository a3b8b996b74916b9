//! Finds the instances that files, folders and lists stand for. None is read yet.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::{Bases, list};
use crate::domain::Domain;
use crate::error::Place;
use crate::model::{Content, Instance, List, Setup};
use crate::{Error, Result, text};

struct Gatherer<'a> {
    setup: &'a Setup,
    domain: &'a dyn Domain,
    found: IndexMap<u64, Instance>,
    lists: Vec<List>,
}

pub(super) fn gather(setup: &Setup, domain: &dyn Domain) -> Result<(Vec<Arc<Instance>>, Vec<List>)> {
    let settings = &setup.settings;
    if settings.test_instances && settings.test_list.is_empty() {
        return Err(Error::new(
            "the scenario has no test list",
            "add `test_instance_file` to it, or leave out --test-instances",
        ));
    }
    let mut gatherer = Gatherer { setup, domain, found: IndexMap::new(), lists: Vec::new() };
    let tests = settings.test_list.iter().filter(|_| settings.test_instances).map(|path| (path, Some(true)));
    let lists = settings.instance_list.iter().map(|path| (path, Some(false))).chain(tests);
    for (path, is_test_list) in settings.instances.iter().map(|path| (path, None)).chain(lists) {
        let path = setup.path(path);
        let about = path.metadata().map_err(|error| Error::io("read", &path, &error))?;
        let count = if about.is_dir() {
            gatherer.folder(&path, is_test_list)?
        } else if is_test_list.is_some() || gatherer.is_list(&path)? {
            gatherer.list(&path, is_test_list == Some(true))?
        } else {
            gatherer.file(&path);
            1
        };
        if count == 0 {
            return Err(Error::new(
                format!("{} holds no instance", path.display()),
                "add some, or leave it out to have them generated",
            ));
        }
    }
    Ok((gatherer.found.into_values().map(Arc::new).collect(), gatherer.lists))
}

impl Gatherer<'_> {
    fn add(&mut self, name: String, content: Content) -> &mut Instance {
        let instance = Instance::new(name, content);
        self.found.entry(instance.key()).or_insert(instance)
    }

    fn file(&mut self, path: &Path) {
        self.add(path.display().to_string(), Content::File(std::path::absolute(path).unwrap_or_else(|_| path.into())));
    }

    /// Where some files have the domain's extension, the others, such as a README, are left out.
    fn folder(&mut self, folder: &Path, is_test_list: Option<bool>) -> Result<usize> {
        let (mut files, mut folders) = (Vec::<PathBuf>::new(), vec![folder.to_owned()]);
        let mut visited = std::collections::HashSet::new();
        while let Some(folder) = folders.pop() {
            if !visited.insert(folder.canonicalize().ok()) {
                continue;
            }
            for entry in folder.read_dir().map_err(|error| Error::io("read", &folder, &error))?.flatten() {
                match entry.path() {
                    _ if entry.file_name().as_encoded_bytes().starts_with(b".") => {}
                    path if path.is_dir() => folders.push(path),
                    path if path.is_file() => files.push(path),
                    _ => {}
                }
            }
        }
        if files.iter().any(|path| self.has_extension(path)) {
            files.retain(|path| self.has_extension(path));
        }
        files.sort();
        files.iter().for_each(|path| self.file(path));
        if let Some(is_test) = is_test_list {
            let row = |name: String| (if name.contains(' ') { format!("\"{name}\"") } else { name.clone() }, name);
            self.lists.push(List { is_test, rows: files.iter().map(|path| row(path.display().to_string())).collect() });
        }
        Ok(files.len())
    }

    fn has_extension(&self, path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let name = [".gz", ".xz", ".bz2"].iter().find_map(|packed| name.strip_suffix(packed)).unwrap_or(&name);
        name.rsplit_once('.').is_some_and(|(_, extension)| self.domain.format().extensions().contains(&extension))
    }

    fn bases(&self, list: &Path) -> Bases {
        Bases::new(&self.setup.launch, self.setup.settings.execdir.as_deref(), Some(list))
    }

    /// A file is a list when one of its first rows names a file, or when nothing but a list could be meant.
    fn is_list(&self, path: &Path) -> Result<bool> {
        if self.has_extension(path) {
            return Ok(false);
        }
        let mut head = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(4096).read_to_end(&mut head))
            .map_err(|error| Error::io("read", path, &error))?;
        let (head, bases) = (text::decode(&head), self.bases(path));
        let is_file = |name: &Path| bases.absolute(name).is_some_and(|path| path.is_file());
        let names_instance = |name: &Path| is_file(name) || self.has_extension(name);
        let listed = list::rows(&head, is_file).take(3).any(|row| names_instance(Path::new(&row.name)));
        Ok(!head.contains('\0')
            && (listed
                || self.setup.settings.wrapper.is_some()
                    && path.extension().is_some_and(|extension| extension == "txt")))
    }

    fn list(&mut self, path: &Path, is_test: bool) -> Result<usize> {
        let (content, bases) = (text::read(path)?, self.bases(path));
        let takes_names = self.setup.settings.wrapper.is_some() || self.domain.format().extensions().is_empty();
        let mut rows = Vec::new();
        for row in list::rows(&content, |name| bases.find(name).is_some()) {
            let content = match bases.absolute(Path::new(&row.name)) {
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
            instance.specifics = instance.specifics.take().or(row.specifics);
            rows.push((row.text.to_owned(), instance.name.clone()));
        }
        let count = rows.len();
        self.lists.push(List { is_test, rows });
        Ok(count)
    }
}

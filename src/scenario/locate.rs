//! A relative path is tried from the launch folder, then execdir, then the folder of the file that names it.

use std::path::{Path, PathBuf};

use super::expand;
use crate::model::Settings;
use crate::process::find_program;

pub(super) struct SearchPath {
    launch: PathBuf,
    /// As seen from the launch folder.
    execdir: Option<PathBuf>,
    /// The folder of the scenario or list in which the paths stand.
    folder_of_file: Option<PathBuf>,
}

impl SearchPath {
    pub fn new(launch: &Path, execdir: Option<&Path>, file: Option<&Path>) -> SearchPath {
        SearchPath {
            launch: launch.into(),
            execdir: execdir.map(Into::into),
            folder_of_file: file.and_then(Path::parent).map(Into::into),
        }
    }

    /// The path in each of the three places, as seen from the launch folder.
    fn candidates(&self, path: &Path) -> impl Iterator<Item = PathBuf> {
        let elsewhere = [&self.execdir, &self.folder_of_file].into_iter().flatten().map(move |base| base.join(path));
        std::iter::once(path.to_owned()).chain(elsewhere)
    }

    /// The path as seen from the launch folder, if it exists.
    pub fn find(&self, path: &Path) -> Option<PathBuf> {
        self.candidates(path).find(|path| self.launch.join(path).exists())
    }

    /// Whether a path that exists would not be found from a file in another folder.
    pub fn is_only_beside_file(&self, path: &Path) -> bool {
        SearchPath::new(&self.launch, self.execdir.as_deref(), None).find(path).is_none()
    }

    /// The absolute paths that a glob matches, in the first place where it matches any.
    pub fn matches(&self, pattern: &Path) -> Vec<PathBuf> {
        self.find_glob(pattern).map_or_else(Vec::new, |found| expand::matches(&self.launch.join(found)))
    }

    fn find_glob(&self, pattern: &Path) -> Option<PathBuf> {
        if !expand::is_glob(pattern) {
            return None;
        }
        self.candidates(pattern).find(|pattern| !expand::matches(&self.launch.join(pattern)).is_empty())
    }

    pub fn absolute(&self, path: &Path) -> Option<PathBuf> {
        self.find(path).map(|found| self.launch.join(found).components().collect())
    }

    /// Makes the paths of a scenario file hold from the launch folder. What is not found stays as written.
    pub fn resolve(mut self, settings: &mut Settings) {
        if !settings.runs_in_scratch()
            && let Some(execdir) = &mut settings.execdir
        {
            self.resolve_path(execdir);
            self.execdir = Some(execdir.clone());
        }
        for path in settings.paths() {
            self.resolve_path(path);
        }
        if let Some(python) = &mut settings.python
            && let Some((file, function)) = python.rsplit_once(':')
            && let Some(found) = self.find(Path::new(file))
        {
            *python = format!("{}:{function}", found.display());
        }
        for command in settings.commands() {
            self.resolve_command(command);
        }
    }

    fn resolve_path(&self, path: &mut PathBuf) {
        if let Some(found) = self.find(path).or_else(|| self.find_glob(path)) {
            *path = found;
        }
    }

    /// Makes absolute the paths that the command would not find from the folder in which it runs.
    pub fn resolve_command(&self, command: &mut [String]) {
        let cwd = self.launch.join(self.execdir.as_deref().unwrap_or(Path::new("")));
        for (index, word) in command.iter_mut().enumerate() {
            let is_path = if index == 0 {
                word.contains('/') || find_program(word).is_none()
            } else {
                // A bare word, such as a subcommand, is no path even if a file has its name.
                word.contains(['/', '.'])
            };
            if is_path
                && !cwd.join(&word).exists()
                && let Some(found) = self.absolute(Path::new(word))
            {
                *word = found.display().to_string();
            }
        }
    }
}

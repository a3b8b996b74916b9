//! `~` and globs, for the paths that no shell has seen: those in files, in quotes and after `=`.

use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};
use uzers::os::unix::UserExt;

use crate::model::Settings;
use crate::{Error, Result};

/// Replaces `~` or `~user` at the start. As in a shell, it stays where there is no such user.
pub(crate) fn home(path: PathBuf) -> PathBuf {
    let mut parts = path.components();
    let folder = match parts.next().and_then(|first| first.as_os_str().to_str()?.strip_prefix('~')) {
        Some("") => std::env::home_dir(),
        Some(name) => uzers::get_user_by_name(name).map(|user| user.home_dir().to_owned()),
        None => None,
    };
    match folder {
        Some(folder) => folder.components().chain(parts).collect(),
        None => path,
    }
}

/// Replaces `~` in all paths, and in those words of the commands and the environment that are paths.
pub(super) fn homes(settings: &mut Settings) {
    for path in [&mut settings.out, &mut settings.execdir].into_iter().flatten() {
        *path = home(path.clone());
    }
    for path in settings.paths() {
        *path = home(path.clone());
    }
    for word in settings.commands().flatten() {
        home_in_word(word);
    }
    for value in settings.env.values_mut() {
        home_in_word(value);
    }
}

/// Only the first part is touched, since the target may mind a final slash.
fn home_in_word(word: &mut String) {
    if word.starts_with('~')
        && let Some((first, rest)) = word.split_once('/')
    {
        *word = format!("{}/{rest}", home(first.into()).display());
    }
}

pub(super) fn is_glob(path: &Path) -> bool {
    path.to_string_lossy().contains(['*', '?', '['])
}

/// The paths that a glob matches, in order. Folders at its start that exist are taken as written, and hidden files
/// are left out as in a shell.
pub(super) fn matches(pattern: &Path) -> Vec<PathBuf> {
    let written = pattern.ancestors().find(|folder| folder.is_dir()).unwrap_or(Path::new(""));
    let rest = pattern.strip_prefix(written).unwrap_or(pattern);
    let escaped = Path::new(&Pattern::escape(&written.to_string_lossy())).join(rest);
    let options = MatchOptions { require_literal_leading_dot: true, ..MatchOptions::new() };
    match glob::glob_with(&escaped.to_string_lossy(), options) {
        Ok(paths) => paths.flatten().collect(),
        Err(_) => Vec::new(),
    }
}

/// Replaces each glob that stands for a single file or folder. Those for instances are left to [`super::instances`].
pub(super) fn single_globs(settings: &mut Settings) -> Result<()> {
    let single = [&mut settings.pcs, &mut settings.defaults, &mut settings.library, &mut settings.execdir];
    for path in single.into_iter().chain(settings.known.iter_mut().map(|known| &mut known.hunt)).flatten() {
        *path = only_match(path)?;
    }
    Ok(())
}

/// What matches nothing stays, for its reader to complain of.
pub(crate) fn only_match(path: &Path) -> Result<PathBuf> {
    if !is_glob(path) || path.exists() {
        return Ok(path.into());
    }
    match &matches(path)[..] {
        [] => Ok(path.into()),
        [only] => Ok(only.clone()),
        several => {
            let names: Vec<_> = several.iter().map(|path| path.display()).collect();
            let cause = format!("{} matches several paths: {}", path.display(), crate::text::some_of(&names));
            Err(Error::new(cause, "name one of them"))
        }
    }
}

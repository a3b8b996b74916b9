//! Tells instance files by their names, and finds the files in a folder.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::text::{pattern, without_compressed_ending};
use crate::{Error, Result};

/// A wrapper may take files of any format. A name with one of these extensions is a file's, unlike `sklearn.iris`.
#[rustfmt::skip]
const USUAL_EXTENSIONS: &[&str] = &[
    "cnf", "dimacs", "wcnf", "qdimacs", "opb", "wbo", "mps", "lp", "smt2", "smt", "aspif", "asp", "sm", "fzn", "mzn",
    "dzn", "xml", "tsp", "pddl", "aig", "aag", "btor2", "col", "clq", "gr", "txt", "csv", "json", "dat",
];

/// Whether the file, once decompressed, has one of these extensions.
pub(super) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let own = without_compressed_ending(&name).rsplit_once('.').map(|(_, extension)| extension);
    own.is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

/// Whether a name under which nothing exists is meant as a path, unlike `fold=3`, `openml/31` or an address.
pub(super) fn looks_like_path(name: &str, extensions: &[&str]) -> bool {
    if name.contains("://") {
        return false;
    }
    let path = Path::new(name);
    if has_extension(path, extensions) || without_compressed_ending(name) != name {
        return true;
    }
    let starts_as_path = pattern!(r"^(\.{0,2}|~\w*)/").is_match(name);
    let has_folder_and_extension = pattern!(r"[/\\][^/\\]+\.[A-Za-z][A-Za-z0-9]*$").is_match(name);
    starts_as_path || (!name.contains('=') && (has_folder_and_extension || has_extension(path, USUAL_EXTENSIONS)))
}

/// All but the folders and what is hidden, at any depth and in order. Links are followed, but into each folder only
/// once.
pub(super) fn under(top: &Path) -> Result<Vec<PathBuf>> {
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
            } else {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}

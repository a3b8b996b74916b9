//! Lists the manual and the examples, so that the binary can carry them to users who have no checkout.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

const EMBEDDED: [&str; 7] = ["LICENSE", "README.md", "docs", "examples", "instances", "pcs", "profiles"];

fn main() -> io::Result<()> {
    let mut files = Vec::new();
    for name in EMBEDDED {
        println!("cargo::rerun-if-changed={name}");
        collect(Path::new(name), &mut files)?;
    }
    files.sort();
    let entry =
        |file: &PathBuf| format!("({file:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {file:?}))),\n");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    fs::write(out.join("embedded.rs"), format!("&[\n{}]", files.iter().map(entry).collect::<String>()))
}

/// Takes text files. It leaves out hidden ones, Python's caches, and the results of a hunt on an example.
fn collect(path: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if name.starts_with(['.', '_']) || path.join("journal.jsonl").exists() {
        return Ok(());
    }
    if path.is_dir() {
        for entry in fs::read_dir(path)? {
            collect(&entry?.path(), files)?;
        }
    } else if fs::read_to_string(path).is_ok() {
        files.push(path.into());
    }
    Ok(())
}

//! Prepares what the binary carries to users who have no checkout and no compiler: the manual, the examples, and the
//! library that makes a fork server of a solver.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

const EMBEDDED: [&str; 7] = ["LICENSE", "README.md", "docs", "examples", "instances", "pcs", "profiles"];
const PRELOAD_SOURCE: &str = "src/process/preload.c";

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    list_embedded(&out.join("embedded.rs"))?;
    compile_preload(&out.join("preload.so"))
}

/// Leaves an empty file on a system that the library is not written for. Every run is then started afresh.
fn compile_preload(library: &Path) -> io::Result<()> {
    println!("cargo::rerun-if-changed={PRELOAD_SOURCE}");
    let target = env::var("TARGET").expect("cargo sets it");
    let is_supported = ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu"].contains(&target.as_str());
    if !is_supported || env::var_os("CARGO_FEATURE_PORTABLE").is_some() {
        return fs::write(library, []);
    }
    let mut compiler = cc::Build::new().opt_level(2).debug(false).pic(true).get_compiler().to_command();
    compiler.args(["-std=gnu11", "-shared", "-fvisibility=hidden", "-s", PRELOAD_SOURCE, "-ldl", "-o"]).arg(library);
    let output = compiler.output()?;
    if output.status.success() {
        return Ok(());
    }
    // The kernel's headers may be too old, and all else works without the library.
    println!("cargo::warning=this build has no fork server, because {PRELOAD_SOURCE} did not compile:");
    for line in String::from_utf8_lossy(&output.stderr).lines() {
        println!("cargo::warning={line}");
    }
    fs::write(library, [])
}

fn list_embedded(list: &Path) -> io::Result<()> {
    let mut files = Vec::new();
    for name in EMBEDDED {
        println!("cargo::rerun-if-changed={name}");
        collect(Path::new(name), &mut files)?;
    }
    files.sort();
    let entry =
        |file: &PathBuf| format!("({file:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {file:?}))),\n");
    fs::write(list, format!("&[\n{}]", files.iter().map(entry).collect::<String>()))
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

//! The layers of docs/architecture.md, checked against the source.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use regex::Regex;

/// From the bottom up. A module imports from the layers below it, and one way within its own.
const LAYERS: [&[&str]; 8] = [
    &["binomial", "error", "locked", "space", "text"],
    &["model", "process", "profile"],
    &["domain", "shrink"],
    &["journal", "launch", "repair", "search"],
    &["report", "scenario"],
    &["hunt"],
    &["init", "slurm"],
    &["api", "cli", "lab"],
];

/// For each top-level module, the others that it names.
type Imports = BTreeMap<String, BTreeSet<String>>;

/// The first name of each path in `a::b, c::{d, e}}`, up to the brace that closes the group.
fn heads_of_group(group: &str) -> Vec<String> {
    let mut heads = vec![String::new()];
    let mut depth = 0;
    for character in group.chars() {
        match character {
            '{' => depth += 1,
            '}' if depth == 0 => break,
            '}' => depth -= 1,
            ',' if depth == 0 => heads.push(String::new()),
            _ => heads.last_mut().unwrap().push(character),
        }
    }
    let first_word = Regex::new(r"\w+").unwrap();
    heads.iter().filter_map(|path| Some(first_word.find(path)?.as_str().to_owned())).collect()
}

/// What a file takes from the crate's root, by `crate::` or by a chain of `super::` that leads there.
/// `depth` is 1 for a top-level module, 2 for its children, and so on.
fn names_from_root(source: &str, depth: usize) -> Vec<String> {
    let code: Vec<&str> = source.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let code = code.join("\n");
    let from_root = Regex::new(&format!(r"\b(?:crate::|(?:super::){{{depth},}})(\w+|\{{)")).unwrap();
    let mut names = Vec::new();
    for found in from_root.captures_iter(&code) {
        match &found[1] {
            "{" => names.extend(heads_of_group(&code[found.get(0).unwrap().end()..])),
            name => names.push(name.to_owned()),
        }
    }
    names
}

fn names_below(path: &Path, depth: usize) -> Vec<String> {
    if path.is_dir() {
        let entries = std::fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path());
        return entries
            .flat_map(|entry| names_below(&entry, depth + usize::from(!entry.ends_with("mod.rs"))))
            .collect();
    }
    if path.extension().is_some_and(|extension| extension == "rs") {
        return names_from_root(&std::fs::read_to_string(path).unwrap(), depth);
    }
    Vec::new()
}

fn imports_of_the_source() -> Imports {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let root = std::fs::read_to_string(src.join("lib.rs")).unwrap();
    let declared = Regex::new(r"(?m)^(?:pub )?mod (\w+);").unwrap();
    let modules: Vec<String> = declared.captures_iter(&root).map(|found| found[1].to_owned()).collect();

    // `crate::Kind` is an import from the module that lib.rs takes it from.
    let mut homes: BTreeMap<String, String> = modules.iter().map(|name| (name.clone(), name.clone())).collect();
    for found in Regex::new(r"(?m)^pub use (\w+)::\{?([^;]*);").unwrap().captures_iter(&root) {
        homes.extend(heads_of_group(&found[2]).into_iter().map(|item| (item, found[1].to_owned())));
    }

    let mut imports = Imports::new();
    for module in modules {
        let mut names = names_below(&src.join(&module), 1);
        let file = src.join(format!("{module}.rs"));
        if file.exists() {
            names.extend(names_from_root(&std::fs::read_to_string(file).unwrap(), 1));
        }
        let others = names.iter().filter_map(|name| homes.get(name)).filter(|home| **home != module).cloned().collect();
        imports.insert(module, others);
    }
    imports
}

/// Those that lie on a cycle, or import from one.
fn modules_in_cycles(mut imports: Imports) -> Vec<String> {
    loop {
        let remaining: BTreeSet<String> = imports.keys().cloned().collect();
        imports.retain(|_, imported| !imported.is_disjoint(&remaining));
        if imports.len() == remaining.len() {
            return remaining.into_iter().collect();
        }
    }
}

fn layer(module: &str) -> usize {
    let layer = LAYERS.iter().position(|layer| layer.contains(&module));
    layer.unwrap_or_else(|| panic!("give `{module}` a layer, here and in docs/architecture.md"))
}

#[test]
fn top_level_modules_form_no_cycle() {
    let imports = imports_of_the_source();
    assert!(imports["hunt"].contains("search") && imports["space"].contains("error"), "{imports:?}");
    assert_eq!(modules_in_cycles(imports.clone()), [""; 0], "{imports:#?}");
}

#[test]
fn no_module_imports_from_a_layer_above_it() {
    for (module, imported) in imports_of_the_source() {
        for other in imported {
            assert!(layer(&other) <= layer(&module), "`{module}` imports from `{other}`, which lies above it");
        }
    }
}

#[test]
fn every_way_to_write_an_import_is_seen() {
    let source =
        "use crate::{a::{x, y}, b,\n c::z};\n// crate::remark\nfn f() { crate::d::g(super::super::e::h, super::own) }";
    assert_eq!(names_from_root(source, 2), ["a", "b", "c", "d", "e"]);
}

#[test]
fn a_cycle_of_three_is_found() {
    let edges = [("a", vec!["b"]), ("b", vec!["c", "leaf"]), ("c", vec!["a"]), ("leaf", vec![])];
    let imports = edges.map(|(from, to)| (from.to_owned(), to.into_iter().map(String::from).collect()));
    assert_eq!(modules_in_cycles(imports.into()), ["a", "b", "c"]);
}

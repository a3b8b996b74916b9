//! `knobhunt manual` and `knobhunt examples`, from the copies that the binary carries.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::{Console, Exit};
use crate::error::suggest;
use crate::text::printable;
use crate::{Error, Result};

/// The path of each file in the project, and its text. build.rs makes the list.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/embedded.rs"));
const FIRST_PAGE: &str = "readme";
const EXECUTABLE: u32 = 0o755;

/// Each with its name.
fn pages() -> impl Iterator<Item = (&'static str, &'static str)> {
    FILES.iter().filter_map(|&(path, text)| match path {
        "README.md" => Some((FIRST_PAGE, text)),
        _ => Some((path.strip_prefix("docs/")?.strip_suffix(".md")?, text)),
    })
}

/// A page may be named as a link in another page has it: `docs/sat.md`.
pub(super) fn manual(page: Option<&str>, console: &Console) -> Result<Exit> {
    let Some(page) = page else {
        console.result("Print a page with `knobhunt manual PAGE`.\n");
        for (name, text) in pages() {
            console.result(&format!("  {name:<16}{}", text.lines().next().unwrap_or("").trim_start_matches("# ")));
        }
        return Ok(Exit::Clean);
    };
    let wanted = page.trim_start_matches("docs/").trim_end_matches(".md").to_lowercase();
    let Some((_, text)) = pages().find(|&(name, _)| name == wanted) else {
        let help = suggest(&wanted, pages().map(|(name, _)| name), "`knobhunt manual` lists the pages");
        return Err(Error::new(format!("the manual has no page `{page}`"), help));
    };
    console.result(text.trim_end());
    Ok(Exit::Clean)
}

/// The files keep their places, since the scenarios name their spaces and instances by relative paths.
pub(super) fn examples(folder: &Path, console: &Console) -> Result<Exit> {
    for (name, text) in FILES {
        let path = folder.join(name);
        if std::fs::read(&path).is_ok_and(|own| own != text.as_bytes()) {
            return Err(Error::new(
                format!("{} is there already, with another content", path.display()),
                "name another folder",
            ));
        }
    }
    for (name, text) in FILES {
        let path = folder.join(name);
        write(&path, text).map_err(|error| Error::io("write", &path, &error))?;
    }
    console.result(&printable(&format!(
        "The examples and the manual are in {0}. Try: knobhunt hunt {0}/examples/minisat.toml",
        folder.display()
    )));
    Ok(Exit::Clean)
}

fn write(path: &Path, text: &str) -> std::io::Result<()> {
    std::fs::create_dir_all(path.with_file_name(""))?;
    std::fs::write(path, text)?;
    if text.starts_with("#!") {
        std::fs::set_permissions(path, std::fs::Permissions::from_mode(EXECUTABLE))?;
    }
    Ok(())
}

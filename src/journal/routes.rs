//! The routes of a bug: further cases that show it, under other options or through another symptom.
//!
//! A route is a report of its own that has turned out to be of the same cause. It keeps its input and its command, in a
//! folder within that of the bug, since it may fail on no other input.

use xxhash_rust::xxh3::xxh3_64;

use super::Bug;
use crate::model::{BUG_FOLDER, Invocation, OptionsFile};

const ROUTES_FOLDER: &str = "routes";
/// Each route is in every line of the journal about its bug. Further ones keep only their configurations and regions.
const MAX_ROUTES: usize = 16;

/// Which files of an absorbed report its new routes need.
#[derive(Clone, Debug)]
pub(crate) struct MovedFiles {
    /// Where the report's own files go.
    own_folder: String,
    new_routes: Vec<String>,
}

impl MovedFiles {
    /// None if the file is not needed.
    pub fn new_name(&self, name: &str) -> Option<String> {
        let is_of_route = name.starts_with(&format!("{ROUTES_FOLDER}/"));
        let name = if is_of_route { name.into() } else { format!("{}/{name}", self.own_folder) };
        self.new_routes.iter().any(|folder| name.starts_with(folder)).then_some(name)
    }
}

/// Gives a bug another report's case and its routes, unless they only add changes to a case that it has.
pub(super) fn take_over(bug: &mut Bug, other: &Bug) -> MovedFiles {
    let own = as_route(other);
    let mut moved = MovedFiles { own_folder: own.id.clone(), new_routes: Vec::new() };
    for route in std::iter::once(&own).chain(&other.routes) {
        let has_room = bug.routes.len() < MAX_ROUTES || !bug.has_signature(&route.signature);
        let is_covered = bug.findings().any(|known| {
            // The defaults fail on few instances only, so they stand for no other configuration.
            let is_comparable = !known.config.is_empty() || route.config.is_empty();
            let has_all = known.config.keys().all(|name| route.config.contains_key(name));
            is_comparable && has_all && known.signature.fits(&route.signature)
        });
        if route.minimal && has_room && !is_covered {
            moved.new_routes.push(route.id.clone());
            bug.routes.push(route.clone());
        }
    }
    moved
}

fn as_route(bug: &Bug) -> Bug {
    // A hash, so that the routes of two hunts do not clash when those are merged.
    let name = xxh3_64(format!("{:?} {}", bug.signature, Bug::spell(&bug.config)).as_bytes()) as u32;
    let folder = format!("{ROUTES_FOLDER}/{name:08x}");
    Bug {
        minimal: bug.minimal,
        found_at_run: bug.found_at_run,
        instance: bug.instance.clone(),
        input: bug.input.as_ref().map(|name| format!("{folder}/{name}")),
        invocation: moved_to(&bug.invocation, &folder),
        standalone: bug.standalone.as_ref().map(|invocation| moved_to(invocation, &folder)),
        seed: bug.seed,
        repeats: bug.repeats,
        reduction: bug.reduction.clone(),
        instance_path: bug.instance_path.clone(),
        specifics: bug.specifics.clone(),
        stage: bug.stage,
        id: folder,
        ..Bug::new(bug.failure(), bug.config.clone())
    }
}

/// The same command for files that are in this folder within the bug's.
fn moved_to(invocation: &Invocation, folder: &str) -> Invocation {
    let moved = |text: &String| text.replace(BUG_FOLDER, &format!("{BUG_FOLDER}/{folder}"));
    let options_file = invocation.options_file.as_ref();
    Invocation {
        command: invocation.command.iter().map(moved).collect(),
        cwd: invocation.cwd.clone(),
        env: invocation.env.iter().map(|(name, value)| (name.clone(), moved(value))).collect(),
        options_file: options_file
            .map(|file| OptionsFile { name: format!("{folder}/{}", file.name), text: file.text.clone() }),
    }
}

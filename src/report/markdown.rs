//! report.md: a bug report to paste into a tracker.

use super::View;
use super::routes::{self, SharedCore};
use super::view::{changes_in_words, relocated, witness_text};
use crate::journal::Bug;
use crate::model::{Details, Invocation};
use crate::text::{count, printable, shell_word};

/// The most of an input that is quoted.
const MAX_QUOTED: usize = 4000;

/// At least `least` backticks, and more than any run of them in the text, so that the text cannot end the fence.
fn fence(text: &str, least: usize) -> String {
    "`".repeat(text.split(|c| c != '`').map(|run| run.len() + 1).max().unwrap_or(0).max(least))
}

fn block(text: &str) -> String {
    format!("{0}\n{1}\n{0}", fence(text, 3), printable(text.trim_end()))
}

fn code(text: &str) -> String {
    let text = printable(text).replace('\n', " ");
    if text.contains('`') { format!("{0} {text} {0}", fence(&text, 1)) } else { format!("`{text}`") }
}

fn command(view: &View, bug: &Bug, invocation: &Invocation) -> String {
    let line = block(&match &invocation.cwd {
        Some(cwd) => format!("cd {} && {}", shell_word(&cwd.to_string_lossy()), view.resolved(bug, invocation).line()),
        None => relocated(invocation, ".").line(),
    });
    match &invocation.options_file {
        Some(file) if file.text.is_empty() => format!("{line}\n\n{} is empty.", code(&file.name)),
        Some(file) => format!("{line}\n\n{}:\n\n{}", code(&file.name), block(&beginning(file.text.as_bytes()))),
        None => line,
    }
}

/// The start of one of the bug's files.
pub(super) fn quoted(view: &View, bug: &Bug, name: &str) -> Option<String> {
    view.record.file(&bug.id, name).map(|content| beginning(&content))
}

/// As much of a text as a report quotes.
pub(super) fn beginning(content: &[u8]) -> String {
    let text = String::from_utf8_lossy(&content[..content.len().min(MAX_QUOTED)]);
    if content.len() > MAX_QUOTED { format!("{text}\n... ({} bytes in all)", content.len()) } else { text.into() }
}

fn file_block(view: &View, bug: &Bug, name: &str) -> Option<String> {
    quoted(view, bug, name).map(|text| block(&text))
}

fn bullets(items: &[String]) -> String {
    items.iter().map(|item| format!("- {}", code(item))).collect::<Vec<_>>().join("\n")
}

/// The paragraphs of a report.
struct Page(Vec<String>);

impl Page {
    /// A section without paragraphs is left out.
    fn section(&mut self, title: &str, paragraphs: &[String]) {
        if !paragraphs.is_empty() {
            self.0.push(format!("## {title}"));
            self.0.extend_from_slice(paragraphs);
        }
    }
}

pub(super) fn render(view: &View, bug: &Bug) -> String {
    let title = format!("# {} {}: {}", bug.id, bug.signature.kind, code(&super::message::of(bug)));
    let mut page = Page(vec![title, format!("{}.", view.measures(bug))]);

    let invocation = bug.standalone.as_ref().unwrap_or(&bug.invocation);
    page.section("Command", &["Run `repro.sh`, or in this folder:".into(), command(view, bug, invocation)]);
    page.section("Input", &input(view, bug));
    page.section("Expected and actual", &expected_and_actual(bug));
    if !bug.details.output.is_empty() {
        page.section("End of the output", &[block(&bug.details.output)]);
    }
    if let Some(frames) = bug.backtrace.clone().or_else(|| Details::backtrace_of(&bug.details.frames)) {
        page.section("Backtrace", &[block(&frames)]);
    }
    let regions = view.regions_in_words(bug);
    if !regions.is_empty() {
        page.section("Failing region", &[bullets(&regions)]);
    }
    page.section("Other minimal configurations", &other_configs(view, bug));
    page.section("Other routes", &other_routes(view, bug));
    let related = routes::related_in_words(view, bug);
    if !related.is_empty() {
        page.section(
            "Related bugs",
            &["These may have the same cause, but that was not shown.".into(), bullets(&related)],
        );
    }
    if let Some(nearest) = &bug.nearest_passing {
        page.section("Nearest passing command", &[command(view, bug, &nearest.invocation)]);
    }
    if let Some(name) = &bug.passing_input {
        let intro = format!("The same command passes on `{name}`, which has one item less.");
        page.section("Passing input", &[intro, file_block(view, bug, name).unwrap_or_default()]);
    }
    if let Some(smallest) = &bug.smallest {
        let intro = "With further changes, a smaller input is enough:".into();
        let input = smallest.input.as_ref().and_then(|name| file_block(view, bug, name)).unwrap_or_default();
        page.section("Smallest reproducer", &[intro, command(view, bug, &smallest.invocation), input]);
    }
    page.section("Solver", &[solver_facts(view, bug)]);
    page.0.join("\n\n") + "\n"
}

fn other_configs(view: &View, bug: &Bug) -> Vec<String> {
    let others: Vec<String> = view.other_configs(bug).into_iter().map(changes_in_words).collect();
    if others.is_empty() {
        return Vec::new();
    }
    let core = SharedCore::of(view, bug).map(|core| format!("It needs {}.", code(&core.in_words(usize::MAX))));
    core.into_iter().chain([bullets(&others)]).collect()
}

/// For each route, what happens and its command.
fn other_routes(view: &View, bug: &Bug) -> Vec<String> {
    let mut paragraphs = Vec::new();
    for route in &bug.routes {
        paragraphs.push(format!(
            "With {}, it {}:",
            code(&changes_in_words(&route.config)),
            code(&route.details.actual)
        ));
        paragraphs.push(command(view, bug, route.standalone.as_ref().unwrap_or(&route.invocation)));
    }
    paragraphs
}

/// Where the input came from, and its text.
fn input(view: &View, bug: &Bug) -> Vec<String> {
    let mut paragraphs = Vec::new();
    if let Some(instance) = &bug.instance {
        let mut origin = String::new();
        if let Some(name) = &bug.input {
            origin += &format!("`{name}`. ");
        }
        origin += &format!("From {}", code(instance));
        if let Some(reduction) = &bug.reduction {
            origin += &format!(", reduced from {} to {}", reduction.from, count(reduction.to, &reduction.unit));
            if !reduction.complete {
                origin += " (not finished)";
            }
        }
        paragraphs.push(origin + ".");
    }
    if let Some(text) = bug.input.as_ref().and_then(|name| file_block(view, bug, name)) {
        paragraphs.push(text);
    }
    if let Some((name, text)) = view.readable_input(bug) {
        paragraphs.push(format!("The same in a form to read, in `{name}`:"));
        paragraphs.push(block(&beginning(text.as_bytes())));
    }
    paragraphs
}

fn expected_and_actual(bug: &Bug) -> Vec<String> {
    let details = &bug.details;
    let mut paragraphs = vec![format!("- Expected: {}\n- Actual: {}", code(&details.expected), code(&details.actual))];
    if let Some(witness) = witness_text(bug) {
        paragraphs.push("Witness:".into());
        paragraphs.push(block(&witness));
    }
    for (name, text) in &details.related {
        paragraphs.push(format!("{}:", code(name)));
        paragraphs.push(block(&text.chars().take(MAX_QUOTED).collect::<String>()));
    }
    paragraphs
}

fn solver_facts(view: &View, bug: &Bug) -> String {
    let start = &view.record.start;
    let rate = match bug.repeats.rate() {
        Some(rate) => format!("{} of {} runs ({:.0}%)", bug.repeats.failed, bug.repeats.runs, rate * 100.0),
        None => "not measured".into(),
    };
    // Only the build with which the hunt began was asked for its version.
    let version = if view.build_of(bug) == start.solver.sha256 { start.solver.version.as_deref() } else { None };
    let lines = [
        format!("- Version: {}", version.map_or("unknown".into(), code)),
        format!("- File: {}", code(&start.solver.file)),
        format!("- SHA-256: `{}`", printable(view.build_of(bug))),
        format!("- Repeat rate: {rate}"),
        format!(
            "- Found by knobhunt {} at run {} of the hunt with seed {}",
            start.knobhunt, bug.found_at_run, start.seed
        ),
    ];
    lines.join("\n")
}

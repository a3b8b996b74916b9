//! report.md: a bug report to paste into a tracker.

use super::View;
use super::view::{relocated, standing};
use crate::journal::Bug;
use crate::model::Invocation;
use crate::text::{count, printable, shell_word};

/// The most of an input that is quoted.
const MAX_QUOTED: usize = 4000;

/// Longer than any run of backticks in the text, so that the text cannot end it.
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
    block(&match &invocation.cwd {
        Some(cwd) => format!("cd {} && {}", shell_word(&cwd.to_string_lossy()), view.resolved(bug, invocation).line()),
        None => relocated(invocation, ".").line(),
    })
}

pub(super) fn quoted(view: &View, bug: &Bug, name: &str) -> Option<String> {
    let content = view.record.file(&bug.id, name)?;
    let text = String::from_utf8_lossy(&content[..content.len().min(MAX_QUOTED)]);
    Some(if content.len() > MAX_QUOTED { format!("{text}\n... ({} bytes in all)", content.len()) } else { text.into() })
}

pub(super) fn render(view: &View, bug: &Bug) -> String {
    let (details, solver) = (&bug.details, &view.record.start.solver);
    let mut parts = vec![
        format!("# {} {}: {}", bug.id, bug.signature.kind, code(&bug.signature.text)),
        format!("{}.", view.measures(bug)),
    ];
    let mut section = |title: &str, body: Vec<String>| {
        parts.extend((!body.is_empty()).then(|| format!("## {title}\n\n{}", body.join("\n\n"))))
    };
    let file = |name: &String| quoted(view, bug, name).map(|text| block(&text));

    let own = bug.standalone.as_ref().unwrap_or(&bug.invocation);
    section("Command", vec!["Run `repro.sh`, or in this folder:".into(), command(view, bug, own)]);
    let reduced = bug.reduction.as_ref().map_or(String::new(), |reduction| {
        format!(
            ", reduced from {} to {}{}",
            reduction.from,
            count(reduction.to, &reduction.unit),
            if reduction.complete { "" } else { " (not finished)" }
        )
    });
    let origin = bug.instance.iter().map(|instance| {
        format!(
            "{}From {}{reduced}.",
            bug.input.as_ref().map_or(String::new(), |name| format!("`{name}`. ")),
            code(instance)
        )
    });
    section("Input", origin.chain(bug.input.as_ref().and_then(file)).collect());
    let mut verdict = vec![format!("- Expected: {}\n- Actual: {}", code(&details.expected), code(&details.actual))];
    verdict.extend(standing(bug).into_iter().flat_map(|witness| ["Witness:".into(), block(&witness)]));
    verdict.extend(details.related.iter().flat_map(|(name, text)| {
        [format!("{}:", code(name)), block(&text.chars().take(MAX_QUOTED).collect::<String>())]
    }));
    section("Expected and actual", verdict);
    section("End of the output", (!details.output.is_empty()).then(|| block(&details.output)).into_iter().collect());
    section("Backtrace", bug.backtrace.iter().map(|frames| block(frames)).collect());
    let listed = |items: Vec<String>| {
        (!items.is_empty())
            .then(|| items.iter().map(|item| format!("- {}", code(item))).collect::<Vec<_>>().join("\n"))
            .into_iter()
            .collect()
    };
    section("Failing region", listed(view.regions_in_words(bug)));
    section(
        "Other minimal configurations",
        listed(
            bug.other_configs
                .iter()
                .map(|config| if config.is_empty() { "the defaults".into() } else { Bug::spell(config) })
                .collect(),
        ),
    );
    section(
        "Nearest passing command",
        bug.nearest_passing.iter().map(|nearest| command(view, bug, &nearest.invocation)).collect(),
    );
    let twin = |name: &String| {
        [format!("The same command passes on `{name}`, which has one item less."), file(name).unwrap_or_default()]
    };
    section("Passing input", bug.passing_input.iter().flat_map(twin).collect());
    let smallest = bug.smallest.iter().flat_map(|smallest| {
        [
            "With further changes, a smaller input is enough:".into(),
            command(view, bug, &smallest.invocation),
            smallest.input.as_ref().and_then(file).unwrap_or_default(),
        ]
    });
    section("Smallest reproducer", smallest.collect());
    let rate = bug.repeats.rate().map_or("not measured".into(), |rate| {
        format!("{} of {} runs ({:.0}%)", bug.repeats.failed, bug.repeats.runs, rate * 100.0)
    });
    let version = solver.version.as_deref().map_or("unknown".into(), code);
    let facts = format!(
        "- Version: {version}\n- File: {}\n- SHA-256: `{}`\n- Repeat rate: {rate}\n- Found by knobhunt {} at run {} of the hunt with seed {}",
        code(&solver.file),
        solver.sha256,
        view.record.start.knobhunt,
        bug.found_at_run,
        view.record.start.seed
    );
    section("Solver", vec![facts]);
    parts.join("\n\n") + "\n"
}

//! junit.xml: a failed test for each bug, a skipped one for each known bug, and one for the search.

use super::{View, evidence};
use crate::journal::Bug;
use crate::model::HuntVerdict;
use crate::text::printable;

/// XML 1.0 cannot hold most control characters, even escaped.
fn escaped(text: &str) -> String {
    printable(text)
        .replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// It fails where the hunt exits with 2, and is skipped where the hunt is otherwise inconclusive.
fn search_case(view: &View) -> String {
    let doubts: Vec<&str> = view.doubts.iter().map(|doubt| doubt.text.as_str()).collect();
    let message = escaped(&view.headline());
    let text = escaped(&doubts.join("\n"));
    let result = if view.has_failed() {
        format!("<failure type=\"inconclusive\" message=\"{message}\">{text}</failure>")
    } else if is_skipped(view) {
        format!("<skipped message=\"{message}\">{text}</skipped>")
    } else {
        String::new()
    };
    let shown = escaped(&evidence::assurances(view).join("\n"));
    format!(
        "<testcase classname=\"knobhunt\" name=\"search\">{result}<system-out>{message}\n{shown}</system-out></testcase>\n"
    )
}

fn is_skipped(view: &View) -> bool {
    view.verdict() == HuntVerdict::Inconclusive && !view.has_failed()
}

pub(super) fn render(view: &View) -> String {
    let known: Vec<&Bug> = view.known_bugs().collect();
    let counts = format!(
        r#"tests="{}" failures="{}" errors="0" skipped="{}" time="{:.3}""#,
        1 + view.record.bugs.len(),
        view.bugs.len() + usize::from(view.has_failed()),
        known.len() + usize::from(is_skipped(view)),
        view.wall_seconds()
    );
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n<testsuite name=\"knobhunt\" {counts}>\n"
    );
    xml += &format!("<properties><property name=\"verdict\" value=\"{}\"/></properties>\n", view.verdict());
    xml += &search_case(view);
    for bug in view.bugs.iter().chain(&known) {
        let kind = bug.signature.kind;
        let signature = escaped(&bug.signature.text);
        let details = format!(
            "{}\nIt {}\n\n{}",
            view.resolved(bug, &bug.invocation).line(),
            bug.details.actual,
            bug.details.output
        );
        let result = if bug.known {
            "<skipped message=\"known\"/>".into()
        } else {
            format!("<failure type=\"{kind}\" message=\"{signature}\">{}</failure>", escaped(&details))
        };
        xml += &format!(
            "<testcase classname=\"knobhunt.{kind}\" name=\"{} {signature} [{}]\">{result}</testcase>\n",
            bug.id,
            escaped(&Bug::spell(&bug.config))
        );
    }
    xml + "</testsuite>\n</testsuites>\n"
}

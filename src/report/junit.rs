//! junit.xml: a failed test for each bug, a skipped one for each known bug, and a passed one for the search.

use super::View;
use crate::journal::Bug;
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

pub(super) fn render(view: &View) -> String {
    let known: Vec<&Bug> = view.known_bugs().collect();
    let counts = format!(
        r#"tests="{}" failures="{}" errors="0" skipped="{}" time="{:.3}""#,
        1 + view.record.bugs.len(),
        view.bugs.len(),
        known.len(),
        view.wall_seconds()
    );
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n<testsuite name=\"knobhunt\" {counts}>\n"
    );
    xml += &format!(
        "<testcase classname=\"knobhunt\" name=\"search\"><system-out>{}</system-out></testcase>\n",
        escaped(&view.assurances().join("\n"))
    );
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

//! repro.sh: POSIX sh that runs from any folder, without knobhunt.

use crate::journal::Bug;
use crate::model::BUG_FOLDER;
use crate::text::{printable, shell_word};

/// One word, with the bug's folder as `"$here"`.
fn word(text: &str) -> String {
    if text.is_empty() {
        return "''".into();
    }
    text.split(BUG_FOLDER)
        .map(|piece| if piece.is_empty() { String::new() } else { shell_word(piece).into() })
        .collect::<Vec<_>>()
        .join("\"$here\"")
}

pub(super) fn render(bug: &Bug) -> String {
    let comment = |text: &str| printable(text).replace('\n', " ");
    let invocation = bug.standalone.as_ref().unwrap_or(&bug.invocation);
    let mut lines = vec![
        "#!/bin/sh".to_owned(),
        format!("# {} {}: {}", bug.id, bug.signature.kind, comment(&bug.signature.text)),
        format!("# Expected: {}", comment(&bug.details.expected)),
        format!("# Instead it {}", comment(&bug.details.actual)),
    ];
    if invocation.command.iter().chain(invocation.env.values()).any(|word| word.contains(BUG_FOLDER)) {
        lines.push(r#"here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd) || exit 2"#.into());
    }
    lines.extend(
        invocation
            .cwd
            .iter()
            .map(|cwd| format!("[ ! -d {0} ] || cd {0} || exit 2", shell_word(&cwd.to_string_lossy()))),
    );
    let assignments = invocation.env.iter().map(|(name, value)| format!("{name}={value}"));
    let words = (!invocation.env.is_empty())
        .then(|| "env".into())
        .into_iter()
        .chain(assignments)
        .chain(invocation.command.iter().cloned());
    let command = words.map(|text| word(&text)).collect::<Vec<_>>().join(" ");
    if command.contains("\"$here\"/result") {
        lines.extend([
            r#"rm -f "$here/result""#.into(),
            command,
            "status=$?".into(),
            r#"[ ! -f "$here/result" ] || cat "$here/result""#.into(),
            r#"exit "$status""#.into(),
        ]);
    } else {
        lines.push(format!("exec {command}"));
    }
    lines.join("\n") + "\n"
}

//! repro.sh: POSIX sh that runs from any folder, without knobhunt.

use crate::journal::Bug;
use crate::launch::padding;
use crate::model::{BUG_FOLDER, Invocation};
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
        format!("# {} {}: {}", bug.id, bug.signature.kind, comment(&super::message::of(bug))),
        format!("# Expected: {}", comment(&bug.details.expected)),
        format!("# Instead it {}", comment(&bug.details.actual)),
    ];
    if let Some(file) = &invocation.options_file {
        lines.push(format!("# The options are in {}, beside this script.", comment(&file.name)));
    }
    if invocation.command.iter().chain(invocation.env.values()).any(|word| word.contains(BUG_FOLDER)) {
        lines.push(r#"here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd) || exit 2"#.into());
    }
    if let Some(cwd) = &invocation.cwd {
        lines.push(format!("[ ! -d {0} ] || cd {0} || exit 2", shell_word(&cwd.to_string_lossy())));
    }
    let command = command_line(invocation);
    // A solver that writes its answer to a file has that file shown.
    if command.replace(&padding::longest(), "").contains("\"$here\"/result") {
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

/// The command, after `env` and the variables if it has any.
fn command_line(invocation: &Invocation) -> String {
    let mut words = Vec::new();
    if !invocation.env.is_empty() {
        words.push("env".to_owned());
    }
    words.extend(invocation.env.iter().map(|(name, value)| word(&format!("{name}={value}"))));
    words.extend(invocation.command.iter().map(|text| word(text)));
    words.join(" ")
}

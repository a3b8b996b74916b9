//! Single lines of a target's output: which of them explain a failure, and what is left of one as a signature.

use regex::Captures;

use crate::profile::profiles;
use crate::text::{pattern, printable};

/// In characters.
const MAX_SIGNATURE: usize = 200;

/// What a target has said about its failure.
pub(in crate::launch) struct Message {
    /// Without all that varies between two runs of one bug.
    pub signature: String,
    /// As the target wrote it.
    pub line: String,
}

impl Message {
    pub fn of_line(line: &str) -> Message {
        Message { signature: normalized(line), line: line.into() }
    }
}

/// Without addresses, folders, ids and numbers. Digits within a name, as in `tier2`, stay.
pub(in crate::launch) fn normalized(message: &str) -> String {
    let with_slashes = pattern!(r#"(?:[^\s'"`(\[=:]*/)+([^\s'"`/)\],]*)"#);
    let address = pattern!(r"\b0x[0-9a-fA-F]+\b|\b[0-9a-f]*[0-9][0-9a-f]{7,}\b");
    let number_with_unit = pattern!(r"(?:\B-)?\b\d+(\.\d+)?([eE][-+]?\d+)?(?:\b|(?:[mun]?s|[kKMG]?B)\b)");
    let list_of_numbers = pattern!(r"N(?:[ ,]+N\b)+");

    let text = with_slashes.replace_all(message, |found: &Captures| normalized_path(&found[0], &found[1]));
    let text = profiles().instance_name().replace_all(&text, "FILE");
    let text = address.replace_all(&text, "N");
    let text = number_with_unit.replace_all(&text, "N");
    tidy(&list_of_numbers.replace_all(&text, "N"))
}

/// A source file says where the bug is, and keeps its name. Any other file is just this run's. A word such as
/// `and/or` is no path.
fn normalized_path(word: &str, last_part: &str) -> String {
    if pattern!(r"\.(c|cc|cpp|cxx|h|hh|hpp|rs|py|java|go|ml|hs)\b").is_match(last_part) {
        return last_part.into();
    }
    let is_path = word.starts_with(['/', '.']) || last_part.contains('.') || word.matches('/').count() > 1;
    if is_path { "FILE".into() } else { word.into() }
}

/// One line of bounded length.
pub(super) fn tidy(text: &str) -> String {
    printable(&text.split_whitespace().collect::<Vec<_>>().join(" ")).chars().take(MAX_SIGNATURE).collect()
}

/// Whether the line opens with `warning`, `info` or `note`.
pub(super) fn is_warning(line: &str) -> bool {
    pattern!(r"(?i)^\W*(warning|info|note)\b").is_match(line)
}

/// Whether a run that passes might print the line too, whatever words it has.
pub(super) fn is_remark(line: &str) -> bool {
    if line.contains("ERROR") || line.to_lowercase().contains("error:") {
        return false;
    }
    let reports_nothing = pattern!(r"(?i)[:=]\s*(0|none|no|off)\s*$");
    is_warning(line) || reports_nothing.is_match(line) || profiles().is_warning(line) || profiles().is_remark(line)
}

/// Whether a line reads like the reason for an abnormal end, not like progress or a shell's echo of the signal.
pub(super) fn is_complaint(line: &str) -> bool {
    let alarm = pattern!(
        r"(?i)error|fatal|\bfail(ed|ure|s)?\b|\bbug\b|panic|exception|internal|corrupt|unreachable|impossible|violat|invalid|unexpected|overflow|double free|smashing|terminate called|should not|inconsisten|invariant"
    );
    is_from_allocator(line) || (alarm.is_match(line) && (line.contains("ERROR") || !is_false_alarm(line)))
}

fn is_false_alarm(line: &str) -> bool {
    is_warning(line)
        || pattern!(r"(?i)\b(0|no) (error|fail)|Aborted|core dumped").is_match(line)
        || profiles().is_warning(line)
        || profiles().is_statistics(line)
}

/// Whether glibc's malloc has found its own data damaged.
pub(super) fn is_from_allocator(line: &str) -> bool {
    pattern!(
        r"^\s*(\*\*\* Error in .*: )?((malloc|realloc|free|m(un|re)map_chunk|malloc_consolidate|tcache_\w+)\(\): |double free or corruption|corrupted (double-linked list|size vs\. prev_size))"
    )
    .is_match(line)
}

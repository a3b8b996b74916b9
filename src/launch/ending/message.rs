//! Takes out of a message all that varies between two runs of one bug.

use crate::text::{pattern, printable};

const MAX_SIGNATURE: usize = 200;

pub(super) fn without_colours(text: &str) -> String {
    pattern!(r"\x1b\[[0-9;?]*[A-Za-z]").replace_all(text, "").into()
}

/// Without addresses, folders, ids and numbers. Digits within a name, as in `tier2`, stay.
pub(crate) fn normalized(message: &str) -> String {
    let text = pattern!(r#"(?:[^\s'"`(\[=:]*/)+([^\s'"`/)\],]*)"#).replace_all(message, |found: &regex::Captures| {
        // A source file says where the bug is; any other file is just this run's.
        let is_source = pattern!(r"\.(c|cc|cpp|cxx|h|hh|hpp|rs|py|java|go|ml|hs)\b").is_match(&found[1]);
        let is_path = found[0].starts_with(['/', '.']) || found[1].contains('.') || found[0].matches('/').count() > 1;
        if is_source {
            found[1].into()
        } else if is_path {
            "FILE".into()
        } else {
            found[0].to_owned()
        }
    });
    let text = pattern!(r"\b[\w-]+\.(cnf|dimacs|smt2|lp|aspif|txt)\b").replace_all(&text, "FILE");
    let text = pattern!(r"\b0x[0-9a-fA-F]+\b|\b[0-9a-f]*[0-9][0-9a-f]{7,}\b").replace_all(&text, "N");
    let text = pattern!(r"(?:\B-)?\b\d+(\.\d+)?([eE][-+]?\d+)?(?:\b|(?:[mun]?s|[kKMG]?B)\b)").replace_all(&text, "N");
    tidy(&pattern!(r"N(?:[ ,]+N\b)+").replace_all(&text, "N"))
}

/// One line of bounded length.
pub(super) fn tidy(text: &str) -> String {
    printable(&text.split_whitespace().collect::<Vec<_>>().join(" ")).chars().take(MAX_SIGNATURE).collect()
}

/// Whether a line reads like a remark that a run which passes would make too, whatever words it has.
pub(super) fn is_chatter(line: &str) -> bool {
    pattern!(r"(?i)^\W*(c\s+)?(warning|info|note)\b|^s [A-Z]+$|^UNKNOWN$|[:=]\s*(0|none|no|off)\s*$|^c .*\b(ignor(ed|ing)|(in|un)?installed|(en|dis)abled)\b")
        .is_match(line)
        && !line.contains("ERROR")
        && !line.to_lowercase().contains("error:")
}

/// Whether a line reads like the reason for an abnormal end, not like progress or a shell's echo of the signal.
pub(super) fn is_complaint(line: &str) -> bool {
    let alarm = pattern!(
        r"(?i)error|fatal|\bfail(ed|ure|s)?\b|\bbug\b|panic|exception|internal|corrupt|unreachable|impossible|violat|invalid|unexpected|overflow|double free|smashing|terminate called|should not|inconsisten|invariant"
    );
    let harmless =
        pattern!(r"(?i)^\W*(c\s+)?(warning|info|note)\b|^c [^!]*\d|\b(0|no) (error|fail)|Aborted|core dumped");
    is_from_allocator(line) || alarm.is_match(line) && (!harmless.is_match(line) || line.contains("ERROR"))
}

/// Whether glibc's malloc has found its own data damaged.
pub(super) fn is_from_allocator(line: &str) -> bool {
    pattern!(
        r"^\s*(\*\*\* Error in .*: )?((malloc|realloc|free|m(un|re)map_chunk|malloc_consolidate|tcache_\w+)\(\): |double free or corruption|corrupted (double-linked list|size vs\. prev_size))"
    )
    .is_match(line)
}

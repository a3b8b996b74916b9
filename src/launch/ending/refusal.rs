//! Tells a refusal from a crash by what the solver says, since some refuse by SIGABRT.

use super::message::normalized;
use crate::space::{Space, Values};
use crate::text::pattern;

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| c.is_whitespace() || "'\"`()[]<>,=!?‘’".contains(c))
        .map(|word| word.trim_end_matches([':', '.', ';']))
}

pub(super) fn mentions_parameter(line: &str, space: &Space) -> bool {
    // An ordinary word is a parameter's name by chance too often, so a short one needs dashes or quotes.
    let marked = |name: &str| {
        name.len() > 3
            || [format!("-{name}"), format!("'{name}'"), format!("\"{name}\""), format!("{name}=")]
                .iter()
                .any(|mark| line.contains(mark))
    };
    let is_name = |name: &str| {
        space.id(name).is_some()
            && (marked(name) || name.contains(|c: char| !c.is_alphabetic()) || name.len() == 1 && name != "a")
    };
    // The `c` that begins a comment is no name.
    words(line.strip_prefix("c ").unwrap_or(line)).any(|word| is_name(word) || is_name(word.trim_start_matches('-')))
}

fn objects(line: &str) -> bool {
    pattern!(
        r"(?ix) invalid | illegal | unknown | unrecogni[sz]ed | unsupported | \bbad\b | incorrect | wrong | ambiguous
        | not\ (a\ valid|valid|allowed|supported|permitted|accepted|in\ (the\ )?range|recogni[sz]ed|compatible|available)
        | \bmust\b | \b(has|have|needs?)\ to\ be | should\ be | (can|may)\ ?not\ (be|have|exceed|use|set) | can't\ (be|have|use) | can\ only
        | out\ of\ (range|bounds) | outside | too\ (large|small|low|high|big) | at\ (least|most) | exceeds
        | does\ not\ support | error\ in\ option | requires | expects? | expected | only\ (accept|support|allow|work) | incompatible | mutually\ exclusive | conflicts\ with | refus"
    )
    .is_match(line)
}

fn is_internal(line: &str) -> bool {
    pattern!(r"(?i)internal|assert|invariant|corrupt|\bbug\b|\bindex\b|pointer|should not|unreachable|inconsisten")
        .is_match(line)
}

/// Whether the line objects to an option in so many words. This much is asked of an exception's message.
pub(super) fn names_an_option(line: &str, space: &Space) -> bool {
    let option = pattern!(
        r"(?i)\b(option|parameter|flag|setting|command.line|configuration)s?\b|program_options|(^|[\s'\x22`(])--[a-z]"
    );
    objects(line) && !is_internal(line) && (option.is_match(line) || mentions_parameter(line, space))
}

/// `invalid value for --x: 0` ends like a line of statistics.
fn is_a_refused_zero(line: &str, space: &Space) -> bool {
    !line.starts_with("c ")
        && !pattern!(r"(?i)^\W*(warning|info|note)\b").is_match(line)
        && objects(line)
        && (line.contains("valu") || names_an_option(line, space) || line.contains("must"))
}

/// The line that refuses, among the last ones of a run that ended badly.
pub(super) fn find<'a>(lines: impl Iterator<Item = &'a str> + Clone, space: &Space) -> Option<&'a str> {
    let points_to_help = lines
        .clone()
        .any(|line| pattern!(r"(?i)\b(try|see|use|run)\b.*\W-(-help|h)\b").is_match(line) && !line.starts_with("c "));
    let lines = lines.filter(|line| !super::message::is_chatter(line) || is_a_refused_zero(line, space));
    if lines
        .clone()
        .any(|line| is_internal(line) && super::message::is_complaint(line) && !mentions_parameter(line, space))
    {
        return None;
    }
    let of_a_value = pattern!(
        r"(?ix) (invalid|illegal|unknown|unrecogni[sz]ed|unsupported|bad|wrong|incorrect) \W+ ([\w-]+\W+){0,2}?
          (value|argument|choice|mode|type|strategy|name|combination|heuristic)s?\b | unknown\ [\w]+-\w+
        | \b(must|has\ to|needs?\ to)\ (be|give|lie|not) | cannot\ be\ (larger|smaller|less|more|greater|negative|zero|used|combined|\d)
        | value\b.*(out\ of\ range|too\ (large|small|low|high|big)) | too\ (low|high)\b | \bonly\b.*\b(recogni[sz]ed?|accept(ed|s)?|supported|allowed|valid)\b | \brequires\b | mutually\ exclusive | not\ supported
        | \b(max(imum)?|min(imum)?|largest|smallest|highest|lowest)\ (supported|allowed|permitted|accepted)\b | \bsupports?\ (at\ most|up\ to)\b
        | parse\ error | parsing\ failed | syntax\ error"
    );
    let mut lines = lines
        .filter(|line| !line.starts_with("c ") || super::message::is_complaint(line) || names_an_option(line, space));
    let usage = |line: &&str| line.trim_start().to_lowercase().starts_with("usage:");
    (lines.clone().find(|line| names_an_option(line, space) && !usage(line)))
        .or_else(|| lines.clone().find(|line| of_a_value.is_match(line)))
        .or_else(|| lines.clone().find(|line| points_to_help && super::message::is_complaint(line)))
        .or_else(|| lines.find(usage))
}

/// The message without the refused value, which differs from run to run.
pub(super) fn signature(line: &str, space: &Space) -> String {
    let mut text = line.to_owned();
    let named = words(line).filter_map(|word| space.id(word).or_else(|| space.id(word.trim_start_matches('-'))));
    for id in named.collect::<Vec<_>>() {
        if let Values::Listed { names, .. } = &space[id].values {
            for value in names.iter().filter(|value| space.id(value).is_none()) {
                text = text.replace(&format!("'{value}'"), "'V'").replace(&format!("\"{value}\""), "'V'");
            }
        }
    }
    normalized(text.trim().trim_start_matches("what():"))
}

//! Tells a refusal from a crash by what the solver says, since some refuse by SIGABRT.
//!
//! A deliberate error message is a refusal, whether or not it names an option. A message about the program's own state,
//! or about a check of its own result, is a crash.

use super::message::{is_complaint, is_from_allocator, is_remark, is_warning, normalized};
use crate::profile::profiles;
use crate::space::{Space, Values};
use crate::text::pattern;

/// A parameter with a name of up to this many letters is too often an ordinary word by chance.
const SHORT_NAME: usize = 3;

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| c.is_whitespace() || "'\"`()[]<>,=!?‘’".contains(c))
        .map(|word| word.trim_end_matches([':', '.', ';']))
}

pub(super) fn mentions_parameter(line: &str, space: &Space) -> bool {
    let names_parameter = |word: &str| space.id(word).is_some() && reads_as_a_name(word, line);
    let text = profiles().comment_text(line).unwrap_or(line);
    words(text).any(|word| names_parameter(word) || names_parameter(word.trim_start_matches('-')))
}

/// A short word counts as a name only if it is no English word, or the line has it with a dash, quotes or `=`.
fn reads_as_a_name(word: &str, line: &str) -> bool {
    let is_single_letter = word.len() == 1 && word != "a";
    if word.len() > SHORT_NAME || is_single_letter || word.contains(|c: char| !c.is_alphabetic()) {
        return true;
    }
    let marked = [format!("-{word}"), format!("'{word}'"), format!("\"{word}\""), format!("{word}=")];
    marked.iter().any(|form| line.contains(form))
}

/// Whether the line has words with which one objects to something.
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

/// Whether the line speaks of the program's own state.
fn is_internal(line: &str) -> bool {
    pattern!(r"(?i)internal|assert|invariant|corrupt|\bbug\b|\bindex\b|pointer|should not|unreachable|inconsisten")
        .is_match(line)
        || is_from_allocator(line)
}

/// Whether the line tells of something gone wrong in the solver's work or on the machine, not of what was asked of it.
fn tells_of_a_fault(line: &str) -> bool {
    let fault = pattern!(
        r"(?ix) unsatisfied | not\ satisf | falsified | \bcheck | verif | sanity | mismatch | unexpected | impossible | violat
        | overflow | underflow | \bnull\b | \bnan\b | \bleak | exception | panic | signal | segmentation | crash | stack | heap
        | deadlock | \bfail(ed|ure|s)?\b | \blost\b | broken | division\ by | out\ of\ bounds
        | (wrong|invalid|incorrect|bad|unknown)\ (model|answer|result|solution|proof|state|literal|variable|clause|node|watch|reason)
        | not\ found | no\ such\ file | permission\ denied | no\ space\ left | cannot\ (open|read|write|create|execute)"
    );
    is_internal(line) || fault.is_match(line)
}

/// Whether the line complains of the data of a running solver. Neither an option nor the input is described so.
fn is_about_the_search(line: &str, space: &Space) -> bool {
    let data = pattern!(
        r"(?i)panicked|\btrail\b|\bwatch(es|ed|er| ?list)\b|reason clause|garbage|decision level|\bin \w+\(\)"
    );
    let request = pattern!(r"(?i)\b(option|parameter|flag|setting|configur\w+)s?\b|pars(e|ing)|(^|\s)--[a-z]");
    // These words are no refusal even beside the name of a technique that is a parameter too.
    let own_state = pattern!(
        r"(?i)(illegal|invalid|unknown|bad) (state|(gate|node|clause|literal|term) (type|kind))\b|error in (the )?(\w+ )?solver\b"
    );
    let is_about_data = own_state.is_match(line) || (data.is_match(line) && !mentions_parameter(line, space));
    (is_complaint(line) || objects(line)) && is_about_data && !request.is_match(line)
}

/// As in `kissat: error: ...`, `*** ERROR ...` and `(error "...")`. A fatal error is most often an internal one.
fn is_labelled_as_error(line: &str) -> bool {
    pattern!(r"(?i)^\W*(\S+\W+){0,2}?error\b").is_match(line) && !pattern!(r"(?i)fatal").is_match(line)
}

/// Whether the line speaks of choices that do not go together, or of one that is not offered.
fn objects_to_a_choice(line: &str) -> bool {
    pattern!(
        r"(?ix) \bonly\ (one|with|if|when|for|in)\b | at\ most\ one | combin(e|ed|ing|ation) | together | exclusive | incompatible
        | \bmultiple\ (\w+\ )?(option|setting|flag|mode|configuration|value|argument|file|time)s\b | conflicting\ (option|setting|flag|mode) | (must|can|may)\ ?not\ (be\ )?(use|set|enable|disable|specif|give)
        | (not\ (yet\ |currently\ )?|no\ longer\ )(implemented|available|allowed|permitted|supported) | unsupported
        | (does\ not|doesn't|no\ longer)\ supports?\b | \b(is|are)\ (obsolete|discontinued) | support\b.*\b(removed|dropped)
        | no\ such\ (option|parameter|flag|mode) | \b(temporarily|currently)\ (disabled|unavailable) | \btemporary\ restriction
        | \b(is|are)\ (disabled|unavailable)\ (in|with|under|for)\b
        | \bsorry\b | (built|compiled)\ without | \b(must|please)\ (configure|specify|set|enable|disable|choose|use) | ^\W*(\S+:\ )?(invalid|illegal|unknown|unrecogni[sz]ed)\b"
    )
    .is_match(line)
}

/// Whether the program has written the line to say that it will not do what it was asked.
fn is_deliberate(line: &str) -> bool {
    (is_labelled_as_error(line) || objects_to_a_choice(line)) && !tells_of_a_fault(line)
}

/// This much is asked of a run whose exit code is ordinary.
pub(super) fn is_error_about_option(line: &str, space: &Space) -> bool {
    let knows_no_such =
        pattern!(r"(?i)^\W*(\S+: )?(unknown|unrecogni[sz]ed|invalid|illegal) (command.line )?option\b").is_match(line);
    let is_error = is_labelled_as_error(line) || (knows_no_such && !is_warning(line));
    is_error && names_an_option(line, space) && !pattern!(r"(?i)ignor").is_match(line)
}

/// This much is asked of a run that has given an answer too. Its statistics, and its check of that answer, may have
/// the words of a refusal.
pub(super) fn refuses_beside_an_answer(line: &str, space: &Space) -> bool {
    is_labelled_as_error(line)
        && is_error_about_option(line, space)
        && !profiles().is_comment(line)
        && !tells_of_a_fault(line)
}

/// Whether the message of an uncaught exception or a panic is a refusal. Its label says nothing, since all have one.
pub(super) fn is_thrown(line: &str, space: &Space) -> bool {
    let is_slip = pattern!(r"(Type|Key|Index|Attribute|Name)Error|NullPointer|ClassCast|out_of_range").is_match(line);
    let is_for_the_caller = pattern!(r"ValueError|IllegalArgument|invalid_argument|\bERROR:").is_match(line);
    let objects = objects_to_a_choice(line) || (is_for_the_caller && objects_to_a_value(line));
    names_an_option(line, space) || (objects && !is_slip && !tells_of_a_fault(&line.replace("Exception", "")))
}

/// Whether the line says that this build was made without a part that is needed. Some solvers say so in the words of a
/// failed assertion.
pub(super) fn lacks_a_part(line: &str) -> bool {
    pattern!(r"(?i)\b(unimplemented|not implemented).*\b(depend(s|ent) on|(built|compiled|configured) with(out)?)\b")
        .is_match(line)
}

/// Whether the line objects to an option in so many words.
fn names_an_option(line: &str, space: &Space) -> bool {
    let option = pattern!(
        r"(?i)\b(option|parameter|flag|setting|command.line|configuration)s?\b|program_options|(^|[\s'\x22`(])--[a-z]"
    );
    objects(line) && !is_internal(line) && (option.is_match(line) || mentions_parameter(line, space))
}

/// `invalid value for --x: 0` ends like a line of statistics.
fn is_a_refused_zero(line: &str, space: &Space) -> bool {
    !profiles().is_comment(line)
        && !is_warning(line)
        && objects(line)
        && (line.contains("valu") || names_an_option(line, space) || line.contains("must"))
}

/// Whether the line objects to a value, without naming an option.
fn objects_to_a_value(line: &str) -> bool {
    pattern!(
        r"(?ix) (invalid|illegal|unknown|unrecogni[sz]ed|unsupported|bad|wrong|incorrect) \W+ ([\w-]+\W+){0,2}?
          (value|argument|choice|mode|type|strategy|name|combination|heuristic)s?\b | unknown\ [\w]+-\w+
        | \b(must|has\ to|needs?\ to)\ (be|give|lie|not) | cannot\ be\ (larger|smaller|less|more|greater|negative|zero|used|combined|\d)
        | value\b.*(out\ of\ range|too\ (large|small|low|high|big)) | too\ (low|high)\b | \bonly\b.*\b(recogni[sz]ed?|accept(ed|s)?|supported|allowed|valid)\b | \brequires\b | mutually\ exclusive | not\ supported
        | \b(max(imum)?|min(imum)?|largest|smallest|highest|lowest)\ (supported|allowed|permitted|accepted)\b | \bsupports?\ (at\ most|up\ to)\b
        | \bexpect(s|ed|ing)\ (an?\ )?([\w-]+\ )?(number|integer|value|one\ of)\b.*\b(after|for)\b
        | parse\ error | parsing\ failed | syntax\ error"
    )
    .is_match(line)
}

/// As in `Try '--help'`.
fn points_to_help(line: &str) -> bool {
    pattern!(r"(?i)\b(try|see|use|run)\b.*\W-(-help|h)\b").is_match(line) && !profiles().is_comment(line)
}

fn is_usage(line: &str) -> bool {
    line.trim_start().to_lowercase().starts_with("usage:")
}

/// The line that refuses, among the last ones of a run that ended badly.
pub(super) fn find<'a>(last_lines: &[&'a str], space: &Space) -> Option<&'a str> {
    let mut lines = last_lines.to_vec();
    lines.retain(|line| !is_remark(line) || is_a_refused_zero(line, space));
    // The list of valid options that may follow it can have any words.
    let knows_no_such = pattern!(r"(?i)(unknown|unrecogni[sz]ed) (option|parameter)");
    if let Some(line) = lines.iter().find(|line| knows_no_such.is_match(line) && is_error_about_option(line, space)) {
        return Some(line);
    }
    let reports_a_bug = |line: &&str| is_internal(line) && is_complaint(line) && !mentions_parameter(line, space);
    if lines.iter().any(reports_a_bug) || lines.iter().any(|line| is_about_the_search(line, space)) {
        return None;
    }
    lines.retain(|line| !profiles().is_comment(line) || is_complaint(line) || names_an_option(line, space));

    // From the surest sign of a refusal to the weakest.
    let offers_help = last_lines.iter().any(|line| points_to_help(line));
    let has_fault = lines.iter().any(|line| is_complaint(line) && tells_of_a_fault(line));
    let first = |is_sign: &dyn Fn(&str) -> bool| lines.iter().copied().find(|line| is_sign(line));
    first(&|line| names_an_option(line, space) && !is_usage(line))
        .or_else(|| first(&objects_to_a_value))
        .or_else(|| first(&|line| offers_help && is_complaint(line)))
        .or_else(|| first(&is_usage))
        .or_else(|| if has_fault { None } else { first(&is_deliberate) })
}

/// Whether the very last line of a program that has exited with an error code is a refusal. No list of phrases covers
/// all solvers, so any sentence that says no counts here. That would be too little for an abort, which is how most
/// programs end after a check of their own state.
pub(super) fn says_no_before_exit(line: &str, space: &Space) -> bool {
    let says_no = pattern!(
        r"(?ix) \b(no|not|none|nothing|never|cannot|unable|missing|needs?|needed|required|too|only|without)\b | n't\b
        | \b(use|try|specify)\ +\W?-"
    );
    let may_be_progress = is_remark(line) || profiles().is_comment(line) || profiles().is_statistics(line);
    (says_no.is_match(line) || objects(line))
        && !may_be_progress
        && !tells_of_a_fault(line)
        && !is_about_the_search(line, space)
        && !pattern!(r"(?i)fatal").is_match(line)
}

/// The message without the refused value, which differs from run to run.
pub(super) fn signature(line: &str, space: &Space) -> String {
    let mut text = line.to_owned();
    let named = words(line).filter_map(|word| space.id(word).or_else(|| space.id(word.trim_start_matches('-'))));
    for id in named {
        if let Values::Listed { names, .. } = &space[id].values {
            for value in names.iter().filter(|value| space.id(value).is_none()) {
                text = text.replace(&format!("'{value}'"), "'V'").replace(&format!("\"{value}\""), "'V'");
            }
        }
    }
    normalized(text.trim().trim_start_matches("what():"))
}

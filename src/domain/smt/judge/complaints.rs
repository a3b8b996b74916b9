//! Reads what a solver's `(error ...)` and `unsupported` mean: an internal error, a refusal, or only that the rest of
//! its answer is unknown.

use crate::domain::JudgeContext;
use crate::domain::smt::answer::Answer;
use crate::domain::smt::knowledge::Knowledge;
use crate::domain::smt::report::Report;
use crate::domain::smt::script::{Script, applies, is_check, is_question, needed_option};
use crate::domain::smt::sexp::Sexp;
use crate::model::{Failure, Verdict};
use crate::text::{pattern, printable};
use crate::{Error, Kind};

/// How much of a message a report quotes.
const MAX_QUOTED_CHARS: usize = 200;

/// The verdict on an answer whose checks need not be looked at.
pub(super) fn before_checks(context: &mut JudgeContext, script: &Script, answer: &Answer) -> Option<Verdict> {
    if let Some(message) = answer.all_errors.iter().find(|message| is_internal(message)) {
        let actual = format!("reports an internal error: {}", quoted(message));
        let failure = Failure::new(Kind::Crash, signature(message), "an ordinary end", actual);
        return Some(failure.identifying_cause().into());
    }
    for report in &answer.reports {
        match report {
            Report::Refusal { option, response } => {
                let actual = format!("refuses the option {option}: {}", quoted(response));
                return Some(rejected(format!("the option {option} is refused"), actual).identifying_cause().into());
            }
            Report::PastLimit(what) => {
                let help = "give the script to the solver as a file, or leave it out";
                return Some(Verdict::Unusable(Error::new(format!("in {}, {what}", context.instance.name), help)));
            }
            Report::Contradiction(_) => {}
        }
    }
    if answer.skipped_commands > 0 && has_skipped_an_option(context, script, answer) {
        return Some(rejected("unsupported".into(), "refuses a setting with `unsupported`".into()).into());
    }
    None
}

/// The refusal, if the error that has ended the answer is about an option or is caused by one.
pub(super) fn refusal_by_error(context: &mut JudgeContext, script: &Script, answer: &Answer) -> Option<Failure> {
    let message = answer.error.as_ref().filter(|message| !is_at_a_limit(message) && !lacks_a_term(message))?;
    let is_of_an_option = answer.responses.is_empty() && (names_an_option(message) || sets_an_option(script));
    if !is_of_an_option && !default_gets_further(context, script, answer) {
        return None;
    }
    Some(rejected(signature(message), format!("refuses: {}", quoted(message))))
}

/// Whether an `unsupported` before the first status answers an option. A solver that is given a file does not say
/// which command it means.
fn has_skipped_an_option(context: &mut JudgeContext, script: &Script, answer: &Answer) -> bool {
    if sets_an_option(script) {
        return true;
    }
    if let Some(control) = context.instance.facts::<Knowledge>().others.control(context.rerunner, script) {
        return control.skipped_commands < answer.skipped_commands;
    }
    // What is left is an option that a script around the solver has put in, unless something else explains it.
    let has_odd_command = preamble(script).any(is_question) || !script.is_standard();
    let lacks_a_result = answer.responses.iter().any(|response| {
        response.results.iter().any(|result| result.given.is_none() && applies(&result.query, response.status))
    });
    !answer.responses.is_empty() && !has_odd_command && !lacks_a_result
}

/// Whether the default configuration says the same up to the error, and then goes on.
fn default_gets_further(context: &mut JudgeContext, script: &Script, answer: &Answer) -> bool {
    let Some(control) = context.instance.facts::<Knowledge>().others.control(context.rerunner, script) else {
        return false;
    };
    let has_finished = control.statuses.len() == script.checks.len() && !control.has_error;
    control.statuses.starts_with(&answer.statuses())
        && (control.statuses.len() > answer.responses.len() || has_finished)
}

/// The commands before the first check.
fn preamble(script: &Script) -> impl Iterator<Item = &Sexp> {
    script.commands.iter().take_while(|command| !is_check(command))
}

fn sets_an_option(script: &Script) -> bool {
    preamble(script).any(|command| needed_option(command).is_some())
}

fn is_internal(message: &str) -> bool {
    pattern!(
        r"(?i)internal error|assertion (violation|fail)|assertion .* failed|failed assertion|unreachable code|unexpected code|fatal failure|proof verification failed"
    )
    .is_match(message)
}

/// Whether the solver has given up for lack of time or memory.
fn is_at_a_limit(message: &str) -> bool {
    pattern!(r"(?i)\b(cancell?ed|interrupted|timed out|out of memory|bad_alloc)\b|(limit|memory|steps)\W+(\w+ )?(exceeded|reached)|\btimeout\s*$")
        .is_match(message)
}

/// Whether the solver has no support for a term. The defaults may get past it only because they simplify it away.
fn lacks_a_term(message: &str) -> bool {
    pattern!(r"(?i)\bterm\b.*\bnot supported\b").is_match(message)
}

fn names_an_option(message: &str) -> bool {
    pattern!(
        r"(?i)option pars|error setting|for (option|parameter)|(unknown|unrecogni[sz]ed|unsupported|invalid|illegal|bad) (option|parameter)"
    )
    .is_match(message)
}

fn rejected(signature: String, actual: String) -> Failure {
    Failure::new(Kind::Rejected, signature, "it takes every value that the space allows", actual)
}

/// The first line of a message, without its place in the script.
pub(super) fn quoted(message: &str) -> String {
    let line = message.trim_start().lines().next().unwrap_or("");
    let line = pattern!(r"^line \d+ column \d+: ").replace(line, "");
    printable(&line).chars().take(MAX_QUOTED_CHARS).collect()
}

/// Without the paths, numbers and numbered names that differ from run to run.
fn signature(message: &str) -> String {
    let line = quoted(message);
    let without_paths = pattern!(r"\S*/\S+\.smt2?\b").replace_all(&line, "FILE");
    pattern!(r"\b0x[0-9a-f]+|\d+").replace_all(&without_paths, "N").into()
}

//! Judges the answer to a program with variables by its grounding. The target gets the user's text all the same.
//!
//! A grounding stands for the program only if the grounder has seen what the target has: the same constants and the
//! same further files, solved in one go. Where that is in doubt, the run is unchecked.

mod cache;
mod call;
mod grounder;
mod scan;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

pub(super) use cache::Groundings;

use super::Asp;
use super::answer::Answer;
use super::format::{SNIFFED_BYTES, Syntax};
use super::judge::{covered, judge_program};
use super::source::{self, TokenKind};
use crate::Error;
use crate::domain::JudgeContext;
use crate::model::{Content, Evidence, Reason, Verdict};
use crate::text::{self, pattern};
use cache::Grounding;
use call::Call;

/// The term that a probe shows for each name.
const PROBE: &str = "knobhunt_probe";

/// None for a program that is judged as it is written.
pub(super) fn judge(domain: &Asp, context: &mut JudgeContext) -> Option<Verdict> {
    if !domain.own_judge || !is_text(context) {
        return None;
    }
    let call = Call::read(&context.rerunner.arguments(), &domain.cwd);
    // Even a ground text means something else with `-c a=b`, or beside an encoding.
    if covered(context.input).is_some() && call.adds_nothing() {
        return None;
    }
    let text = whole_text(context)?;
    let grounding = domain.groundings.of(domain, context, &call, &text);
    let doubt = match grounding.doubt_under(&call) {
        Some(doubt) => doubt,
        None => match judge_by(domain, context, &grounding) {
            Verdict::Failed(mut failure) => match doubt_of_failure(domain, context, &call, &text, &grounding) {
                Some(doubt) => doubt,
                None => {
                    grounding.add_to(&mut failure);
                    return Some(Verdict::Failed(failure));
                }
            },
            verdict => return Some(verdict),
        },
    };
    Some(judge_without(domain, context, &grounding, &doubt))
}

/// Whether the target's command adds constants or files to a program in text.
pub(super) fn changes_the_text(domain: &Asp, context: &JudgeContext) -> bool {
    is_text(context) && !Call::read(&context.rerunner.arguments(), &domain.cwd).adds_nothing()
}

fn is_text(context: &JudgeContext) -> bool {
    if let Some(parsed) = covered(context.input) {
        return parsed.program.format == Syntax::Gringo;
    }
    match (&context.instance.content, &context.input.path) {
        (Content::Text(text), _) => Syntax::of(text) == Syntax::Gringo,
        (_, Some(path)) => {
            text::read_head(path, SNIFFED_BYTES as u64).is_ok_and(|head| Syntax::of(head.as_bytes()) == Syntax::Gringo)
        }
        (_, None) => false,
    }
}

fn whole_text(context: &JudgeContext) -> Option<String> {
    match &context.instance.content {
        Content::Text(text) => Some(String::from_utf8_lossy(text).into()),
        _ => text::read(context.input.path.as_ref()?).ok(),
    }
}

fn judge_by(domain: &Asp, context: &mut JudgeContext, grounding: &Grounding) -> Verdict {
    let revision = grounding.instance.revision();
    let verdict = judge_program(
        domain,
        &mut JudgeContext {
            instance: &grounding.instance,
            input: &grounding.input,
            reply: context.reply,
            fingerprint: context.fingerprint,
            rerunner: context.rerunner,
        },
    );
    if grounding.instance.revision() != revision {
        context.instance.revise();
    }
    verdict
}

/// What is left are the voters, and the answer's agreement with itself.
fn judge_without(domain: &Asp, context: &mut JudgeContext, grounding: &Grounding, doubt: &str) -> Verdict {
    let cause = format!("a program is not judged by its grounding: {doubt}");
    let help = "it is still hunted for crashes and, if the scenario names `voters`, by vote; see `knobhunt manual asp`";
    context.rerunner.warn(Error::new(cause, help).note(format!("the first is {}", context.instance.name)));
    let mut without = JudgeContext {
        instance: &grounding.instance,
        input: &Default::default(),
        reply: context.reply,
        fingerprint: context.fingerprint,
        rerunner: context.rerunner,
    };
    match judge_program(domain, &mut without) {
        Verdict::Passed(Evidence::Unchecked(_)) => Verdict::unchecked(Reason::NotGrounded),
        verdict => verdict,
    }
}

/// Looks for signs that the target has solved another program than the grounder's, before a failure is believed.
fn doubt_of_failure(
    domain: &Asp,
    context: &mut JudgeContext,
    call: &Call,
    text: &str,
    grounding: &Grounding,
) -> Option<String> {
    let parsed = covered(&grounding.input)?;
    let answer = Answer::of(context.reply, Some(&parsed.vocabulary));
    if answer.sets.iter().flat_map(|set| set.symbols()).any(|symbol| !parsed.vocabulary.contains(symbol)) {
        return Some("the target prints symbols that the grounding does not have".into());
    }
    if answer.costs.best().is_some_and(|cost| cost.len() != parsed.lowered.objective.levels().len()) {
        return Some("the target's costs have other priorities than the grounding".into());
    }
    doubt_of_constants(domain, context, call, text)
}

/// A script around the solver may set a constant that its command does not show. So the target is given a program
/// that shows each name of this one, and has to print what the grounder makes of that.
fn doubt_of_constants(domain: &Asp, context: &mut JudgeContext, call: &Call, text: &str) -> Option<String> {
    let configuration = context.rerunner.configuration();
    let tokens = source::read(text).into_iter().flat_map(|statement| statement.tokens);
    let mut names: BTreeSet<String> =
        tokens.filter(|token| token.kind == TokenKind::Name).map(|token| token.text).collect();
    domain.groundings.leave_out_probed(configuration, &mut names);
    if names.is_empty() {
        return None;
    }
    let probe: String = names.iter().map(|name| format!("#show {PROBE}(\"{name}\",{name}).\n")).collect();
    let Some(reply) = context.rerunner.rerun(Some(probe.clone().into()), None) else {
        return Some("no run was left to confirm that the target has the grounder's constants".into());
    };
    let ground = match grounder::run(domain, context, call, Some(probe.into())) {
        Ok(ground) => ground,
        Err(doubt) => return Some(doubt),
    };
    let expected: BTreeSet<&str> = probes_in(&ground).collect();
    if probes_in(&String::from_utf8_lossy(reply.answer()).replace("\\\"", "\"")).any(|one| !expected.contains(one)) {
        return Some("the target has a constant that its command does not show".into());
    }
    domain.groundings.note_probed(configuration, names);
    None
}

/// Each up to its first blank or closing bracket, which is as far as all forms of output agree.
fn probes_in(output: &str) -> impl Iterator<Item = &str> {
    pattern!(r"knobhunt_probe\([^\s)]*").find_iter(output).map(|found| found.as_str())
}

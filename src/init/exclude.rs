//! The options that a hunt must not touch, told by their names and descriptions, and by the solver's profile.
//!
//! Runs later find most options that start threads, write files or give up, whatever their descriptions say. No run can
//! tell a weaker question from a wrong answer, so for those the description is all that there is.

use super::help::{SolverOption, Takes};
use crate::profile::SolverProfile;
use crate::text::pattern;

const CHANGES_QUESTION: &str = "it changes what is asked";

/// What the help says of an option, in lower case.
struct Wording {
    /// With `-` between its words.
    name: String,
    about: String,
    section: String,
    placeholder: String,
    takes_text: bool,
}

/// Why the option is left out, if it is. A seed is not: it gets `{seed}`, or else stays a parameter.
pub(super) fn reason<'a>(option: &SolverOption, profile: Option<&'a SolverProfile>) -> Option<&'a str> {
    if let Some(reason) = profile.and_then(|profile| profile.reason_to_leave_out(&option.name)) {
        return Some(reason);
    }
    let wording = Wording::of(option);
    if is_seed(option) || profile.is_some_and(|profile| profile.keeps(&option.name)) {
        None
    } else if wording.starts_threads() {
        Some("it starts threads")
    } else if wording.prints() {
        Some("it prints")
    } else if wording.uses_files() {
        Some("it reads or writes files")
    } else if wording.sets_limit() {
        Some("it sets a limit")
    } else if wording.changes_question() {
        Some(CHANGES_QUESTION)
    } else if pattern!(r"(local search|\bsls\b).* instead of (cdcl|dpll|systematic|complete)").is_match(&wording.about)
    {
        Some("it leaves only local search, which cannot prove unsatisfiability")
    } else {
        None
    }
}

/// The single values that are left out, each with its reason.
pub(super) fn values<'a>(option: &SolverOption, profile: Option<&'a SolverProfile>) -> Vec<(String, &'a str)> {
    let weaker = option.about_values.iter().filter(|(_, about)| weakens(&about.to_lowercase()));
    let by_profile = profile.map(|profile| profile.values_to_leave_out(&option.name)).unwrap_or_default();
    by_profile.into_iter().chain(weaker.map(|(value, _)| (value.clone(), CHANGES_QUESTION))).collect()
}

pub(super) fn is_seed(option: &SolverOption) -> bool {
    let Wording { name, about, placeholder, .. } = Wording::of(option);
    let says_seed = pattern!(r"seed(shift)?$|^(random|rng|rnd)-state$").is_match(&name)
        || placeholder.ends_with("seed")
        || (pattern!(r"^(\w|rand|random|rnd)$").is_match(&name) && about.contains("seed"));
    says_seed && matches!(option.takes, Takes::Integer(..) | Takes::Real(..))
}

/// Whether a description says that the answer may be that to another question.
fn weakens(about: &str) -> bool {
    let in_so_many_words = pattern!(
        r"(?x) unsound | not\ sound | incorrect | incomplete | (under|over)-?approximat | \bapproximate(ly)?\ (\w+\ )?(count|answer|result|solution|solv|model|mode\b) | \b(count|solve)\ approximately | \bweaken(s|ed)?\ (the\ )?(\w+\ )?(problem|formula|input|theory|question|constraints?)
        | \bsemantic | division\ by\ (zero|0) | interpretation | uninterpreted\b.*\binstead | \brelax(es|ed)?\ (the\ )?(\w+\ )?(problem|formula|input|question|integrality|constraints?|parsing)
        | (wrong|invalid|spurious|false|unreliable)\ (answer|result|model|sat|unsat) | (answer|result|model)s?\ (may|can|might|need)\ (not|be\ wrong|violate)
        | \bmay\ (wrongly|falsely|miss\ (solutions|models|answer)|(answer|report|say|return|claim)\ (un)?sat) | \btreat\ (the\ |all\ )?(\w+\ ){1,3}as\b
        | \bconsider\ (\w+\ ){0,2}(variables|constraints)\ as\b | relaxation\ of\ the\ (formula|problem|input|instance) | \bonly\ an?\ relaxation
        | (not|no)\ guarantee | \b(only\ (consider|read|solve|keep)|(consider|read|solve|keep)\ only)\ (the\ first|some|an?\ (part|subset|prefix))"
    );
    let drops = pattern!(
        r"(?x) \b(ignor(e|es|ing)|drops?|skips?|discards?|omits?)\ (\S+\ ){0,3}?
          (clauses?|constraints?|assertions?|input|header|rules?|statements?|quantifiers?|axioms?|objective|integrality)\b"
    );
    // What the solver has derived itself, it may also drop.
    let is_derived =
        pattern!(r"learn|redundant|satisfied|duplicate|subsum|tautolog|blocked|useless|inactive|when|during|\bif\b");
    in_so_many_words.is_match(about) || (drops.is_match(about) && !is_derived.is_match(about))
}

impl Wording {
    fn of(option: &SolverOption) -> Wording {
        Wording {
            name: option.name.to_lowercase().replace(['_', '.', '/'], "-"),
            about: option.about.to_lowercase(),
            section: option.section.to_lowercase(),
            placeholder: option.placeholder.to_lowercase(),
            takes_text: option.takes == Takes::Text,
        }
    }

    fn starts_threads(&self) -> bool {
        let name = pattern!(
            r"thread|parallel($|-)|portfolio|(^|-)(jobs|cpus|n?procs?|processes|workers?|concurren\w+)($|-)|^(n|num-)?cores$"
        );
        let about =
            pattern!(r"\bthreads?\b|in parallel|parallel (search|solv|mode)|worker|\bconcurrent|(cpu|processor) cores");
        name.is_match(&self.name) || about.is_match(&self.about) || self.placeholder.contains("thread")
    }

    fn prints(&self) -> bool {
        let name = pattern!(
            r"(?x) verb | print | dump | display | (^|-)(h?help|usage|version|banner|copyright|license|quiet|silent|stats?|statistics|log|logging
              |debug|profile|profiling|colou?rs?|show|output|outf|warnings?|pcs)($|-)
            | ^(no-)?(build|ranges?|embedded|witness|report\w*|out-.*)$ | (^|-)trace$ | -out($|-)"
        );
        let about = pattern!(
            r"(?x) ^(do\ not\ |don't\ )?(print|display|show|dump|output|list|report|log)s?\b | verbos | pretty.print | \bprinting\b
            | ^(be\ quiet|(disable|suppress|enable)\ (\w+\ ){0,2}messages|increase\ logging)"
        );
        let section = pattern!(r"printing|pretty print|^output|^help|^\[module\] (model|parser)$");
        name.is_match(&self.name) || about.is_match(&self.about) || section.is_match(&self.section)
    }

    fn uses_files(&self) -> bool {
        let name = pattern!(
            r"files?(-?name)?$|proof(s|$|-)|(^|-)(dir|path|[dlf]rat|drup|certif\w+|lemma-in)($|-)|^(in|err|import|export)$"
        );
        let placeholder = pattern!(r"file|path|dir|^(output|trace|proof)$");
        let about = pattern!(
            r"(?x) (to|from|into)\ (a\ |an\ |the\ |this\ |given\ |output\ )*file | ^(write|save|read|load)s?\ (\S+\ ){1,3}(to|from|in)\b | ^writes?\b
            | proof\ format | (emit|generate|writing)\ (\S+\ ){0,4}(proofs?|file)\b | output\ (file|directory) | standard\ input"
        );
        // An option such as `checkproof` makes the solver check itself, and needs no file.
        let by_name = (name.is_match(&self.name) && !self.name.contains("check"))
            || (self.takes_text && self.name.contains("file"));
        by_name || placeholder.is_match(&self.placeholder) || about.is_match(&self.about)
    }

    /// A bound on one technique's effort is worth testing; one that ends the run is not.
    fn sets_limit(&self) -> bool {
        let bounds_effort = pattern!(r"bogoprop|mems|ticks|time limit (to|for) (spend|find)");
        let name = pattern!(
            r"(?x) timeout | ^((cpu|wall|real)-?)?time$ | max-?time$ | time-?lim | (^|-)[rt]limit | (cpu|mem|memory|solve|conflict|decision)s?-?(lim|limit|max)
            | ^memory | max-?(mem|confl) | ^(conflicts|decisions)$"
        );
        let about = pattern!(
            r"(?x) ^(stop|give\ up|abort|exit|terminate)\b | (time|resource|memory)\ limit | wall.clock | ^limit\ (\w+\ )?time | limit\ on\ (cpu|memory)
            | before\ giving\ up | ^(set\ (the\ )?)?(conflict|decision|propagation)s?\ limit($|\ [(\[]) | ^limit\ the\ number\ of\ (conflicts|decisions)"
        );
        !bounds_effort.is_match(&self.about) && (name.is_match(&self.name) || about.is_match(&self.about))
    }

    fn changes_question(&self) -> bool {
        let name = pattern!(
            r"(?x) (^|-)(maxsol|nobansol|nonstop|enum|enumerate|project|parse|lang|language|logic|dimacs|assume|interactive|preproc
              |debuglib|tester|produce|supp|ufs|maxsat|sygus|abducts?|interpolants?|smtlib2)($|-)
            | ^(models?|solutions|all|count|input|format|assumptions?|incremental|compute|strict|relaxed|force|partial|opt-mode)$
            | ^(input|strict|force-logic|compute)- | -only$"
        );
        let about = pattern!(
            r"(?x) use\ parser\ for | input\ format | format\ input | number\ of\ (models|solutions) | all\ (models|solutions)
            | only\ consider\ models | only\ (parse|preprocess|simplif) | \band\ exit | without\ solving | do\ not\ solve | ^(min|max)imization$ | \bnegat(e|ion\ of)\ (the\ )?(input|formula|problem)
            | ^assumes?\b | (start\ with|use|add)\ (an\ |multiple\ )?assumptions?\b"
        );
        name.is_match(&self.name)
            || about.is_match(&self.about)
            || (weakens(&self.about) && !self.about.starts_with("check"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::init::help::parse;

    fn reason_for(line: &str) -> Option<&'static str> {
        reason(&parse(line)[0], None)
    }

    #[test]
    fn description_that_admits_to_another_question_leaves_the_option_out() {
        for about in [
            "solve only a relaxation of the formula",
            "Only consider the first 10 clauses of the input",
            "Faster, but the result is not guaranteed to be correct",
            "consider all integer variables as continuous",
            "do not solve problem, check input data only",
            "always return -1 on division by zero",
            "ignore clauses longer than three",
            "force BTOR format input",
        ] {
            assert_eq!(reason_for(&format!("  --quick   {about}")), Some(CHANGES_QUESTION), "{about}");
        }
    }

    #[test]
    fn tuning_option_with_a_suspicious_word_is_kept() {
        for line in [
            "  --amd   use approximate minimum degree ordering",
            "  --file-order   pick variables in the order of the input file",
            "  --trace-reasons   trace reasons back when minimizing learned clauses",
            "  --purge   drop learned clauses of high glue",
            "  --checkproof=0..3   1=drat, 2=lrat, 3=both [3]",
        ] {
            assert_eq!(reason_for(line), None, "{line}");
        }
    }

    #[test]
    fn seed_is_told_from_an_option_that_only_speaks_of_seeding() {
        let is_seed = |line: &str| is_seed(&parse(line)[0]);
        assert!(is_seed("  --random-state N   of the generator") && is_seed("  -s <seed>   for the phases"));
        assert!(!is_seed("  --seed-clauses=0..9   that seed the local search [1]"));
    }
}

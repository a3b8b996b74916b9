//! The options that a hunt must not touch, told by their names and descriptions.

use super::help::SolverOption;
use crate::text::pattern;

pub(super) const SEED: &str = "it is the seed, which the scenario passes";

/// What the help says of an option, in lower case.
struct Wording {
    /// With `-` between its words.
    name: String,
    about: String,
    section: String,
    placeholder: String,
}

/// Why the option is left out, if it is.
pub(super) fn reason(option: &SolverOption) -> Option<&'static str> {
    let wording = Wording {
        name: option.name.to_lowercase().replace(['_', '.'], "-"),
        about: option.about.to_lowercase(),
        section: option.section.to_lowercase(),
        placeholder: option.placeholder.to_lowercase(),
    };
    if wording.is_seed() {
        Some(SEED)
    } else if wording.starts_threads() {
        Some("it starts threads")
    } else if wording.prints() {
        Some("it prints")
    } else if wording.uses_files() {
        Some("it reads or writes files")
    } else if wording.sets_limit() {
        Some("it sets a limit")
    } else if wording.changes_question() {
        Some("it changes what is asked")
    } else {
        None
    }
}

impl Wording {
    fn is_seed(&self) -> bool {
        let name = pattern!(r"(^|-)(seed|random)$|seed$");
        name.is_match(&self.name) && (self.name.contains("seed") || self.about.contains("seed"))
    }

    fn starts_threads(&self) -> bool {
        let name =
            pattern!(r"thread|parallel|portfolio|(^|-)(jobs|cores|cpus|n?procs?|processes|workers?|concurren\w+)($|-)");
        let about = pattern!(r"\bthreads?\b|in parallel|parallel (search|solv|mode)|worker|\bconcurrent");
        name.is_match(&self.name) || about.is_match(&self.about)
    }

    fn prints(&self) -> bool {
        let name = pattern!(concat!(
            r"verb|print|dump|display|(^|-)(h?help|usage|version|banner|copyright|license|build|quiet|silent",
            r"|stats?|statistics|report\w*|log|logging|trace|debug|profile|profiling|colou?rs?|witness|show|output",
            r"|out|outf|warnings?|pcs|range|embedded)($|-)"
        ));
        let about = pattern!(concat!(
            r"^(do not |don't )?(print|display|show|dump|output|list|report|log)s?\b|verbos|pretty.print",
            r"|\bprinting\b"
        ));
        let section = pattern!(r"printing|pretty print|^output|^help|^\[module\] (model|parser)$");
        name.is_match(&self.name) || about.is_match(&self.about) || section.is_match(&self.section)
    }

    fn uses_files(&self) -> bool {
        let name = pattern!(r"file|proof(s|$|-)|(^|-)(dir|path|[dlf]rat|drup|in|err|import|export|lemma-in)($|-)");
        let placeholder = pattern!(r"file|path|dir");
        let about = pattern!(
            r"(to|from|into) (a |the |this |given )*file|^(write|save|read)s? \w+ (to|from)|^writes?\b|proof format"
        );
        // An option such as `checkproof` makes the solver check itself, and needs no file.
        let by_name = name.is_match(&self.name) && !self.name.starts_with("check");
        by_name || placeholder.is_match(&self.placeholder) || about.is_match(&self.about)
    }

    /// A bound on one technique's effort is worth testing; one that ends the run is not.
    fn sets_limit(&self) -> bool {
        let bounds_effort = pattern!(r"bogoprop|mems|ticks|time limit (to|for) (spend|find)");
        let name = pattern!(concat!(
            r"timeout|(^|-)(max-?)?time(-?lim\w*)?$|(^|-)[rt]limit|(cpu|mem|memory|solve|conflict",
            r"|decision)s?-?(lim|limit|max)|^memory|max-?(mem|confl)|^(conflicts|decisions)$"
        ));
        let about = pattern!(concat!(
            r"^(stop|give up|abort|exit|terminate)\b|(time|resource|memory) limit|wall.clock|limit on (cpu|memory)",
            r"|before giving up"
        ));
        !bounds_effort.is_match(&self.about) && (name.is_match(&self.name) || about.is_match(&self.about))
    }

    fn changes_question(&self) -> bool {
        let name = pattern!(concat!(
            r"(^|-)(maxsol|nobansol|nonstop|models?|solutions|all|enum|enumerate|count|project|parse|lang|language",
            r"|logic|input|format|dimacs|assume|assumptions?|interactive|incremental|compute|preproc|debuglib",
            r"|tester|produce|strict|relaxed|force|partial|supp|ufs|maxsat|sygus|abducts?|interpolants?|smtlib2)($",
            r"|-)|-only$|^opt-mode$"
        ));
        let about = pattern!(concat!(
            r"use parser for|input format|semantic|unsound|not sound|incorrect|incomplete|approximat",
            r"|interpretation|\btreat (the )?(\w+ )?input|number of (models|solutions)|all (models|solutions)",
            r"|only (parse|preprocess|simplif)|\band exit|without solving|\bignore|\bnegat(e|ion)\b|\bassume\b"
        ));
        name.is_match(&self.name) || about.is_match(&self.about)
    }
}

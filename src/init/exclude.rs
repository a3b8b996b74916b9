//! The options that a hunt must not touch, told by their names and descriptions.

use super::help::Opt;
use crate::text::pattern;

pub(super) const SEED: &str = "it is the seed, which the scenario passes";

/// Why the option is left out, if it is.
pub(super) fn reason(option: &Opt) -> Option<&'static str> {
    let name = option.name.to_lowercase().replace(['_', '.'], "-");
    let (about, section) = (option.about.to_lowercase(), option.section.to_lowercase());
    let placeholder = option.placeholder.to_lowercase();
    let rules = [
        (SEED, pattern!(r"(^|-)(seed|random)$|seed$").is_match(&name) && (name.contains("seed") || about.contains("seed"))),
        (
            "it starts threads",
            pattern!(r"thread|parallel|portfolio|(^|-)(jobs|cores|cpus|n?procs?|processes|workers?|concurren\w+)($|-)").is_match(&name)
                || pattern!(r"\bthreads?\b|in parallel|parallel (search|solv|mode)|worker|\bconcurrent").is_match(&about),
        ),
        (
            "it prints",
            pattern!(r"verb|print|dump|display|(^|-)(h?help|usage|version|banner|copyright|license|build|quiet|silent|stats?|statistics|report\w*|log|logging|trace|debug|profile|profiling|colou?rs?|witness|show|output|out|outf|warnings?|pcs|range|embedded)($|-)").is_match(&name)
                || pattern!(r"^(do not |don't )?(print|display|show|dump|output|list|report|log)s?\b|verbos|pretty.print|\bprinting\b").is_match(&about)
                || pattern!(r"printing|pretty print|^output|^help|^\[module\] (model|parser)$").is_match(&section),
        ),
        (
            "it reads or writes files",
            pattern!(r"file|proof(s|$|-)|(^|-)(dir|path|[dlf]rat|drup|in|err|import|export|lemma-in)($|-)").is_match(&name) && !name.starts_with("check")
                || pattern!(r"file|path|dir").is_match(&placeholder)
                || pattern!(r"(to|from|into) (a |the |this |given )*file|^(write|save|read)s? \w+ (to|from)|^writes?\b|proof format").is_match(&about),
        ),
        (
            "it sets a limit",
            // A bound on one technique's effort is worth testing; one that ends the run is not.
            !pattern!(r"bogoprop|mems|ticks|time limit (to|for) (spend|find)").is_match(&about)
                && (pattern!(r"timeout|(^|-)(max-?)?time(-?lim\w*)?$|(^|-)[rt]limit|(cpu|mem|memory|solve|conflict|decision)s?-?(lim|limit|max)|^memory|max-?(mem|confl)|^(conflicts|decisions)$").is_match(&name)
                    || pattern!(r"^(stop|give up|abort|exit|terminate)\b|(time|resource|memory) limit|wall.clock|limit on (cpu|memory)|before giving up").is_match(&about)),
        ),
        (
            "it changes what is asked",
            pattern!(r"(^|-)(maxsol|nobansol|nonstop|models?|solutions|all|enum|enumerate|count|project|parse|lang|language|logic|input|format|dimacs|assume|assumptions?|interactive|incremental|compute|preproc|debuglib|tester|produce|strict|relaxed|force|partial|supp|ufs|maxsat|sygus|abducts?|interpolants?|smtlib2)($|-)|-only$|^opt-mode$").is_match(&name)
                || pattern!(r"use parser for|input format|semantic|unsound|not sound|incorrect|incomplete|approximat|interpretation|\btreat (the )?(\w+ )?input|number of (models|solutions)|all (models|solutions)|only (parse|preprocess|simplif)|\band exit|without solving|\bignore|\bnegat(e|ion)\b|\bassume\b").is_match(&about),
        ),
    ];
    rules.into_iter().find(|&(_, applies)| applies).map(|(reason, _)| reason)
}

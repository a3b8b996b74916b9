//! The practice solver of `knobhunt demo`: a real DPLL solver with four faults planted on purpose,
//! each marked below. It shares no logic with the judge.

use std::collections::HashMap;

use super::{Formula, Literal, spelt};

pub(crate) const PCS: &str = "\
# The practice solver's options.
branch    {first, frequent, shortest} [frequent]
phase     {false, true} [false]
pure      {0, 1} [1]
dedupe    {0, 1} [1]
subsume   {0, 1} [0]
sublimit  [1, 1000] [100]il
probe     {0, 1} [0]
probevars [0, 100000] [20]i
sort      {none, length, reverse} [none]

sublimit  | subsume in {1}
probevars | probe in {1}
";

/// How many faults are planted.
pub(crate) const FAULTS: usize = 4;

/// The defaults of `sublimit` and `probevars`, as in [`PCS`].
const DEFAULT_SUBLIMIT: usize = 100;
const DEFAULT_PROBEVARS: usize = 20;
/// No more literals than this are probed, whatever `probevars` says, so that a run stays short.
const MAX_PROBES: usize = 200;

type Clauses = Vec<Vec<Literal>>;

struct Options(HashMap<String, String>);

impl Options {
    fn is(&self, name: &str, value: &str) -> bool {
        self.0.get(name).is_some_and(|given| given == value)
    }

    fn number(&self, name: &str, default: usize) -> usize {
        self.0.get(name).and_then(|given| given.parse().ok()).unwrap_or(default)
    }
}

/// Takes `--name=value` arguments and a DIMACS file, and returns the exit code.
pub(crate) fn main(args: &[String]) -> u8 {
    let pairs = args.iter().filter_map(|arg| arg.strip_prefix("--")?.split_once('='));
    let options = Options(pairs.map(|(name, value)| (name.into(), value.into())).collect());
    // Planted fault: the parameter file allows more than the solver takes.
    if options.number("sublimit", DEFAULT_SUBLIMIT) > 500 {
        eprintln!("error: option '--sublimit' must be at most 500");
        return 1;
    }
    let text = args.last().and_then(|path| std::fs::read(path).ok());
    let Some(formula) = text.and_then(|text| Formula::parse(&text)) else {
        eprintln!("usage: practice-solver [--name=value ...] FILE");
        return 1;
    };
    let mut trail = Vec::new();
    let clauses = simplified(formula.clauses, &options, &mut trail);
    if !search(clauses, &options, &mut trail) {
        println!("s UNSATISFIABLE");
        return 20;
    }
    let value = |variable: Literal| if trail.contains(&variable) { variable } else { -variable };
    println!("s SATISFIABLE\nv {}", spelt((1..=formula.variables as Literal).map(value).chain([0])));
    10
}

/// The clauses that remain once `literal` is true.
fn assigned(clauses: &Clauses, literal: Literal) -> Clauses {
    let open = clauses.iter().filter(|clause| !clause.contains(&literal));
    open.map(|clause| clause.iter().copied().filter(|&other| other != -literal).collect()).collect()
}

/// Unit propagation. `None` on a conflict.
fn propagated(mut clauses: Clauses, trail: &mut Vec<Literal>) -> Option<Clauses> {
    while let Some(short) = clauses.iter().find(|clause| clause.len() < 2) {
        trail.push(*short.first()?);
        clauses = assigned(&clauses, short[0]);
    }
    Some(clauses)
}

fn simplified(mut clauses: Clauses, options: &Options, trail: &mut Vec<Literal>) -> Clauses {
    if !options.is("dedupe", "0") {
        for clause in &mut clauses {
            clause.sort_unstable();
            clause.dedup();
        }
    }
    if options.is("sort", "length") {
        clauses.sort_by_key(Vec::len);
    } else if options.is("sort", "reverse") {
        clauses.reverse();
    }
    if options.is("subsume", "1") {
        clauses = without_subsumed(clauses, options);
    }
    if options.is("probe", "1") {
        clauses = probed(clauses, options, trail);
    }
    clauses
}

fn without_subsumed(clauses: Clauses, options: &Options) -> Clauses {
    let limit = options.number("sublimit", DEFAULT_SUBLIMIT);
    // Planted fault: after sorting by length, only the variables are compared, not their signs.
    let ignores_signs = options.is("sort", "length");
    let has = |clause: &[Literal], literal: Literal| {
        clause.contains(&literal) || (ignores_signs && clause.contains(&-literal))
    };
    let mut kept = Clauses::new();
    for clause in clauses {
        let is_subsumed = kept.iter().take(limit).any(|earlier| earlier.iter().all(|&literal| has(&clause, literal)));
        if !is_subsumed {
            kept.push(clause);
        }
    }
    kept
}

/// Sets each literal to false whose propagation ends in a conflict.
fn probed(mut clauses: Clauses, options: &Options, trail: &mut Vec<Literal>) -> Clauses {
    let budget = options.number("probevars", DEFAULT_PROBEVARS);
    // Planted fault: nobody thought of a budget of zero.
    assert!(budget > 0 || clauses.len() < 2, "the probing budget is spent");
    let probes: Vec<Literal> = clauses.iter().flatten().copied().take(budget.min(MAX_PROBES)).collect();
    for literal in probes {
        let is_open = trail.iter().all(|set| set.abs() != literal.abs());
        if is_open && propagated(assigned(&clauses, literal), &mut Vec::new()).is_none() {
            trail.push(-literal);
            clauses = assigned(&clauses, -literal);
        }
    }
    clauses
}

/// Whether the clauses are satisfiable. If so, `trail` ends up with the true literals.
fn search(clauses: Clauses, options: &Options, trail: &mut Vec<Literal>) -> bool {
    let Some(clauses) = propagated(clauses, trail) else { return false };
    let Some(shortest) = clauses.iter().min_by_key(|clause| clause.len()) else { return true };
    let depth = trail.len();
    for literal in branches(&clauses, shortest, options) {
        trail.truncate(depth);
        trail.push(literal);
        if search(assigned(&clauses, literal), options, trail) {
            return true;
        }
    }
    false
}

/// The literals to try next, in order.
fn branches(clauses: &Clauses, shortest: &[Literal], options: &Options) -> Vec<Literal> {
    let literals = || clauses.iter().flatten().copied();
    let mut counts: HashMap<Literal, usize> = HashMap::new();
    for literal in literals() {
        *counts.entry(literal).or_default() += 1;
    }
    if !options.is("pure", "0")
        && let Some(pure) = literals().find(|literal| !counts.contains_key(&-literal))
    {
        return vec![pure];
    }
    let chosen = if options.is("branch", "first") {
        clauses[0][0]
    } else if options.is("branch", "shortest") {
        shortest[0]
    } else {
        literals().max_by_key(|literal| counts[literal]).unwrap_or(shortest[0])
    };
    let first = if options.is("phase", "true") { chosen.abs() } else { -chosen.abs() };
    // Planted fault: with these two options, the second branch is forgotten.
    if options.is("branch", "shortest") && options.is("pure", "0") {
        return vec![first];
    }
    vec![first, -first]
}

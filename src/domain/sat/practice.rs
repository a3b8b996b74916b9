//! The practice solver of `knobhunt demo`: a real DPLL solver with four faults planted on purpose,
//! each marked below. It shares no logic with the judge.

use std::collections::HashMap;

use super::{Formula, Literal};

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
    if options.number("sublimit", 100) > 500 {
        eprintln!("error: option '--sublimit' must be at most 500");
        return 1;
    }
    let Some(formula) = args.last().and_then(|path| std::fs::read(path).ok()).and_then(|text| Formula::parse(&text))
    else {
        eprintln!("usage: practice-solver [--name=value ...] FILE");
        return 1;
    };
    let mut trail = Vec::new();
    if !search(simplified(formula.clauses, &options, &mut trail), &options, &mut trail) {
        println!("s UNSATISFIABLE");
        return 20;
    }
    let value = |variable: Literal| if trail.contains(&variable) { variable } else { -variable };
    println!("s SATISFIABLE\nv {}", super::formula::spelt((1..=formula.variables as Literal).map(value).chain([0])));
    10
}

fn assigned(clauses: &Clauses, literal: Literal) -> Clauses {
    let open = clauses.iter().filter(|clause| !clause.contains(&literal));
    open.map(|clause| clause.iter().copied().filter(|&other| other != -literal).collect()).collect()
}

/// `None` on a conflict.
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
        let limit = options.number("sublimit", 100);
        // Planted fault: after sorting by length, only the variables are compared, not their signs.
        let same = |a: Literal, b: Literal| a == b || options.is("sort", "length") && a == -b;
        let mut kept = Clauses::new();
        for clause in clauses {
            if !kept.iter().take(limit).any(|earlier| earlier.iter().all(|&a| clause.iter().any(|&b| same(a, b)))) {
                kept.push(clause);
            }
        }
        clauses = kept;
    }
    if options.is("probe", "1") {
        let budget = options.number("probevars", 20);
        // Planted fault: nobody thought of a budget of zero.
        assert!(budget > 0 || clauses.len() < 2, "the probing budget is spent");
        for literal in clauses.iter().flatten().copied().take(budget.min(200)).collect::<Vec<_>>() {
            if !trail.iter().any(|set| set.abs() == literal.abs())
                && propagated(assigned(&clauses, literal), &mut Vec::new()).is_none()
            {
                trail.push(-literal);
                clauses = assigned(&clauses, -literal);
            }
        }
    }
    clauses
}

fn search(clauses: Clauses, options: &Options, trail: &mut Vec<Literal>) -> bool {
    let Some(clauses) = propagated(clauses, trail) else { return false };
    let Some(shortest) = clauses.iter().min_by_key(|clause| clause.len()) else { return true };
    let mut counts: HashMap<Literal, usize> = HashMap::new();
    clauses.iter().flatten().for_each(|&literal| *counts.entry(literal).or_default() += 1);
    let literals = || clauses.iter().flatten().copied();
    let pure = literals().find(|literal| !counts.contains_key(&-literal)).filter(|_| !options.is("pure", "0"));
    let variable = match options.0.get("branch").map(String::as_str) {
        Some("first") => clauses[0][0],
        Some("shortest") => shortest[0],
        _ => literals().max_by_key(|literal| counts[literal]).unwrap_or(shortest[0]),
    };
    let first = if options.is("phase", "true") { variable.abs() } else { -variable.abs() };
    // Planted fault: with these two options, the second branch is forgotten.
    let forgets = options.is("branch", "shortest") && options.is("pure", "0");
    let branches = pure.map_or_else(|| if forgets { vec![first] } else { vec![first, -first] }, |pure| vec![pure]);
    let depth = trail.len();
    branches.into_iter().any(|literal| {
        trail.truncate(depth);
        trail.push(literal);
        search(assigned(&clauses, literal), options, trail)
    })
}

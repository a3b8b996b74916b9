//! This program as a solver with a planted fault, and as the test that a general reducer needs.

use std::collections::HashSet;
use std::process::ExitCode;

pub const COMMAND: &str = "faulty";
pub const CNF_FAULTS: usize = 10;
pub const ASP_FAULTS: usize = 5;

fn rows(text: &str) -> Vec<Vec<i64>> {
    let numbers = |line: &str| line.split_whitespace().map(|word| word.parse().ok()).collect::<Option<Vec<i64>>>();
    text.lines().filter_map(numbers).filter(|row| !row.is_empty()).collect()
}

/// Each depends on the shape of a few clauses, as real faults do, and not on their names.
fn in_cnf(fault: usize, text: &str) -> bool {
    let clauses: Vec<Vec<i64>> = rows(text)
        .into_iter()
        .filter_map(|row| row.strip_suffix(&[0]).filter(|clause| !clause.contains(&0)).map(<[i64]>::to_vec))
        .collect();
    let of = |length: usize| clauses.iter().filter(move |clause| clause.len() == length);
    let shared = |a: &[i64], b: &[i64], sign: i64| a.iter().filter(|&&literal| b.contains(&(sign * literal))).count();
    let binary: HashSet<(i64, i64)> =
        of(2).flat_map(|clause| [(clause[0], clause[1]), (clause[1], clause[0])]).collect();
    match fault {
        0 => clauses.iter().any(|clause| clause.len() >= 6),
        1 => binary.iter().any(|&(a, b)| binary.contains(&(-a, -b))),
        2 => binary.iter().any(|&(a, _)| binary.iter().filter(|&&(other, _)| other == a).count() >= 3),
        3 => of(3).any(|a| of(2).any(|b| shared(a, b, -1) == 2)),
        4 => of(4).any(|a| of(5).any(|b| shared(a, b, 1) + shared(a, b, -1) >= 2)),
        5 => of(2).count() >= 5 && of(4).count() >= 1,
        6 => clauses.windows(2).any(|pair| pair[0].len() >= 5 && pair[1].len() >= 4),
        7 => binary
            .iter()
            .any(|&(a, b)| binary.iter().any(|&(c, d)| c == -b && d != -a && of(3).any(|clause| clause.contains(&-d)))),
        8 => of(3).any(|a| of(3).filter(|b| shared(a, b, 1) == 1 && shared(a, b, -1) == 2).count() >= 3),
        _ => of(5).filter(|clause| clause.iter().all(|&literal| literal < 0)).count() >= 1 && of(3).count() >= 2,
    }
}

/// On aspif, where a rule is `1 CHOICE HEADS head... WEIGHTED ...`.
fn in_asp(fault: usize, text: &str) -> bool {
    let rules: Vec<Vec<i64>> = rows(text).into_iter().filter(|row| row[0] == 1).collect();
    let head = |rule: &'_ Vec<i64>| rule[3..3 + rule[2] as usize].to_vec();
    let body = |rule: &'_ Vec<i64>| {
        if rule[3 + rule[2] as usize] == 0 { rule[5 + rule[2] as usize..].to_vec() } else { Vec::new() }
    };
    let feeds = |a: &Vec<i64>, b: &Vec<i64>| head(a).iter().any(|atom| body(b).contains(atom));
    let any = |test: &dyn Fn(&Vec<i64>) -> bool| rules.iter().any(test);
    match fault {
        0 => any(&|rule| rule[1] == 0 && rule[2] >= 4),
        1 => any(&|rule| feeds(rule, rule)),
        2 => any(&|a| any(&|b| a != b && feeds(a, b) && feeds(b, a))),
        3 => any(&|a| {
            a[1] == 1 && any(&|b| b[1] == 0 && b[2] >= 2 && head(a).iter().any(|atom| body(b).contains(&-atom)))
        }),
        _ => any(&|a| a[3 + a[2] as usize] == 1 && any(&|b| b[2] == 0 && feeds(a, b))),
    }
}

pub fn fires(fault: &str, text: &str) -> bool {
    let (domain, index) = fault.split_at(3);
    (if domain == "cnf" { in_cnf } else { in_asp })(index.parse().expect("a fault has a number"), text)
}

/// `FAULT FILE` aborts if the fault fires, and else gives up honestly.
pub fn main(args: &[String]) -> ExitCode {
    if fires(&args[0], &std::fs::read_to_string(&args[args.len() - 1]).unwrap_or_default()) {
        eprintln!("Assertion `{}' failed", args[0]);
        std::process::abort();
    }
    println!("UNKNOWN");
    ExitCode::SUCCESS
}

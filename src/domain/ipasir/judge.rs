//! Judges what a trace's calls returned, solve by solve. Each question goes to the reference solver once
//! for each trace. Since it is asked with the assumptions of that solve alone, stale ones show too.

use std::collections::{BTreeSet, HashMap};
use std::sync::Mutex;

use super::trace::{Call, Trace};
use crate::Kind;
use crate::domain::JudgeContext;
use crate::domain::sat::reference::{self, Solution};
use crate::domain::sat::{Formula, Literal, Model, spelt};
use crate::model::{Failure, Verdict};

pub(super) const SIGN_OF_VAL: &str = "`val` of a negative literal has the wrong sign";
/// Of one solve's learnt clauses, how many go to the reference solver. All are checked against known models.
const LEARNT_CHECKS: usize = 3;

/// The reference solver's answers, by the number of clauses and the literals assumed.
#[derive(Default)]
struct Knowledge(Mutex<HashMap<(usize, Vec<Literal>), Solution>>);

/// One solve, with what it and its queries returned.
#[derive(Default)]
struct Round {
    result: i32,
    was_asked_to_end: bool,
    learnt: Vec<Vec<Literal>>,
    values: Vec<(Literal, i32)>,
    failed: Vec<(Literal, i32)>,
}

/// None unless the worker got to the end.
fn rounds(output: &[u8]) -> Option<Vec<Round>> {
    let (mut rounds, mut learnt): (Vec<Round>, _) = (Vec::new(), Vec::new());
    for line in String::from_utf8_lossy(output).lines().filter(|line| line.starts_with('@')) {
        let numbers: Vec<i32> = line.split(' ').skip(1).filter_map(|word| word.parse().ok()).collect();
        let pairs = numbers.as_chunks::<2>().0.iter().map(|&[literal, answer]| (literal, answer));
        match line.split(' ').next()? {
            "@learn" => learnt.push(numbers),
            "@solve" => rounds.push(Round {
                result: *numbers.first()?,
                was_asked_to_end: *numbers.get(1)? == 1,
                learnt: std::mem::take(&mut learnt),
                ..Round::default()
            }),
            "@val" => rounds.last_mut()?.values.extend(pairs),
            "@failed" => rounds.last_mut()?.failed.extend(pairs),
            "@release" => return Some(rounds),
            _ => {}
        }
    }
    None
}

/// How many of the clauses stand at a solve, and its assumptions.
type Question = (usize, Vec<Literal>);

/// All clauses, and what each solve asks.
pub(super) fn questions(trace: &Trace) -> (Vec<&Vec<Literal>>, Vec<Question>) {
    let (mut clauses, mut solves, mut assumptions) = (Vec::new(), Vec::new(), Vec::new());
    for call in &trace.calls {
        match call {
            Call::Add(clause) => clauses.push(clause),
            Call::Assume(literal) => assumptions.push(*literal),
            Call::Solve => solves.push((clauses.len(), std::mem::take(&mut assumptions))),
            _ => {}
        }
    }
    (clauses, solves)
}

pub(super) fn solve(clauses: &[&Vec<Literal>], assumed: &[Literal]) -> Solution {
    reference::solve(
        &Formula::new(
            clauses.iter().map(|&clause| clause.clone()).chain(assumed.iter().map(|&literal| vec![literal])).collect(),
        ),
        reference::DEFAULT_CONFLICTS,
    )
    .0
}

struct Judge<'a> {
    clauses: &'a [&'a Vec<Literal>],
    assumptions: &'a [Literal],
    knowledge: &'a Knowledge,
    /// Of the solve, counted from 1.
    number: usize,
    is_unchecked: bool,
}

pub(super) fn judge(context: &mut JudgeContext) -> Verdict {
    let (Some(trace), Some(rounds)) = (context.input.parsed::<Trace>(), rounds(&context.reply.stdout)) else {
        return Failure::no_answer(context.reply.code).into();
    };
    let ((clauses, solves), mut verdict) = (questions(trace), Verdict::Ok);
    for (at, (round, (count, assumptions))) in rounds.iter().zip(&solves).enumerate() {
        let mut judge = Judge {
            clauses: &clauses[..*count],
            assumptions,
            knowledge: context.instance.facts(),
            number: at + 1,
            is_unchecked: false,
        };
        if let Some(failure) = judge.result(round).or_else(|| judge.learnt(round)) {
            return failure.into();
        }
        verdict = if round.result == 0 && !round.was_asked_to_end {
            Verdict::Unknown
        } else if judge.is_unchecked && verdict.is_pass() {
            Verdict::Unchecked
        } else {
            verdict
        };
    }
    // Last of all, so that it masks nothing. IPASIR returns the literal that is true, whichever was asked.
    let answers = rounds.iter().flat_map(|round| round.values.windows(2));
    match answers.filter(|pair| pair[1].0 < 0 && pair[0].0 == -pair[1].0).find(|pair| pair[0].1 != pair[1].1) {
        Some(&[(variable, positive), (literal, negative)]) => {
            let actual = format!("returns {positive} for val({variable}), but {negative} for val({literal})");
            Failure::new(Kind::WrongAnswer, SIGN_OF_VAL, format!("{positive} for both"), actual.clone())
                .witness(actual)
                .identifying_cause()
                .into()
        }
        _ => verdict,
    }
}

impl Judge<'_> {
    fn solution(&mut self, assumed: &[Literal]) -> Solution {
        let key = (self.clauses.len(), assumed.to_vec());
        let known = self.knowledge.0.lock().expect("not poisoned").get(&key).cloned();
        let solution = known.unwrap_or_else(|| solve(self.clauses, assumed));
        self.is_unchecked |= solution == Solution::Undecided;
        let mut all = self.knowledge.0.lock().expect("not poisoned");
        if all.len() < 2000 {
            all.insert(key, solution.clone());
        }
        solution
    }

    fn refuted(&self, kind: Kind, signature: &str, expected: &str, claim: String, model: &Model) -> Option<Failure> {
        let witness = format!("this model satisfies the clauses so far: {} 0", spelt(model.literals().take(100_000)));
        Some(Failure::new(kind, signature, expected, format!("in solve {}, {claim}", self.number)).witness(witness))
    }

    fn result(&mut self, round: &Round) -> Option<Failure> {
        let number = self.number;
        match round.result {
            0 => None,
            10 => self.model(round),
            20 => {
                let core: Vec<Literal> =
                    round.failed.iter().filter(|&&(_, answer)| answer != 0).map(|&(literal, _)| literal).collect();
                let asked: BTreeSet<Literal> = round.failed.iter().map(|&(literal, _)| literal).collect();
                // An assumption that was not asked about may be in the core.
                let possible: Vec<Literal> = self
                    .assumptions
                    .iter()
                    .copied()
                    .filter(|literal| core.contains(literal) || !asked.contains(literal))
                    .collect();
                if let Solution::Model(model) = self.solution(self.assumptions) {
                    return self.refuted(
                        Kind::WrongUnsat,
                        "unsatisfiable, though clauses and assumptions have a model",
                        "10",
                        "returns 20, but there is a model".into(),
                        &model,
                    );
                }
                let Solution::Model(model) = self.solution(&possible) else { return None };
                self.refuted(
                    Kind::WrongAnswer,
                    "the failed assumptions are no core",
                    "failed assumptions that contradict the clauses",
                    format!("calls [{}] failed, which have a model", spelt(core)),
                    &model,
                )
            }
            other => Some(
                Failure::new(
                    Kind::WrongAnswer,
                    "`solve` returns an unknown code",
                    "0, 10 or 20",
                    format!("in solve {number}, returns {other}"),
                )
                .witness("its own return value"),
            ),
        }
    }

    fn model(&mut self, round: &Round) -> Option<Failure> {
        let number = self.number;
        let wrong = |signature: &str, actual: String| {
            Some(
                Failure::new(
                    Kind::WrongModel,
                    signature,
                    "a model of all clauses and assumptions",
                    format!("in solve {number}, {actual}"),
                )
                .witness(actual),
            )
        };
        let mut values: HashMap<Literal, i32> = HashMap::new();
        for &(variable, answer) in round.values.iter().filter(|&&(literal, _)| literal > 0) {
            if answer != 0 && answer.unsigned_abs() != variable.unsigned_abs()
                || values.insert(variable, answer).is_some_and(|earlier| earlier != answer)
            {
                return wrong(
                    "`val` returns something else than a value",
                    format!("returns {answer} for val({variable})"),
                );
            }
        }
        // A variable that was not asked about may have the value that is needed. 0 means that either must do.
        let may_hold = |clause: &[Literal]| {
            clause.iter().any(|literal| values.get(&literal.abs()).is_none_or(|answer| answer == literal))
                || Model::default().satisfies(clause)
        };
        if let Some(clause) = self.clauses.iter().find(|clause| !may_hold(clause)) {
            return wrong(
                "the model does not satisfy a clause",
                format!("makes no literal of the clause `{} 0` true", spelt(clause.iter().copied())),
            );
        }
        if let Some(literal) = self.assumptions.iter().find(|&&literal| !may_hold(&[literal])) {
            return wrong(
                "the model does not satisfy an assumption",
                format!("does not make the assumption {literal} true"),
            );
        }
        let is_whole = self
            .clauses
            .iter()
            .copied()
            .flatten()
            .chain(self.assumptions)
            .all(|literal| values.contains_key(&literal.abs()));
        // Under the signature of a wrong model, since one fault shows as either.
        (!is_whole && self.solution(self.assumptions) == Solution::Unsatisfiable).then(|| {
            Failure::new(
                Kind::WrongModel,
                "the model does not satisfy a clause",
                "20",
                format!("in solve {number}, returns 10 against the word of the reference solver"),
            )
        })
    }

    fn learnt(&mut self, round: &Round) -> Option<Failure> {
        let mut learnt: Vec<&Vec<Literal>> = round.learnt.iter().collect();
        learnt.sort_by_key(|clause| clause.len());
        let Solution::Model(known) = learnt.first().map(|_| self.solution(&[]))? else { return None };
        let is_false = |clause: &&&Vec<Literal>| clause.iter().all(|&literal| known.is_true(-literal));
        let highest = self
            .clauses
            .iter()
            .copied()
            .flatten()
            .chain(self.assumptions)
            .map(|literal| literal.unsigned_abs())
            .max()
            .unwrap_or(0);
        // A solver may have variables of its own, about which the clauses say nothing.
        let own = |clause: &&&Vec<Literal>| clause.iter().all(|literal| literal.unsigned_abs() <= highest);
        learnt.iter().filter(is_false).take(1).chain(learnt.iter().filter(own).take(LEARNT_CHECKS)).find_map(|clause| {
            let Solution::Model(model) = self.solution(&clause.iter().map(|literal| -literal).collect::<Vec<_>>())
            else {
                return None;
            };
            self.refuted(
                Kind::WrongAnswer,
                "a learnt clause is not implied",
                "implied clauses only",
                format!("reports the learnt clause `{} 0`, which a model falsifies", spelt(clause.iter().copied())),
                &model,
            )
        })
    }
}

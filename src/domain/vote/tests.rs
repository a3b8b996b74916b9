//! The vote on its own, and through the judge of each domain that uses it.

use std::sync::Arc;

use super::{Majority, Vote, majority, majority_by};
use crate::domain::mock::{Mock, Solver};
use crate::domain::{self, Reply};
use crate::model::{Evidence, Instance, Setup, Verdict};

/// Voters named `a`, `b` and so on.
fn votes(answers: &[i32]) -> Vec<Vote<i32>> {
    answers.iter().zip('a'..).map(|(&answer, name)| Vote { voter: name.into(), answer }).collect()
}

fn won(answer: i32, voters: &str) -> Option<Majority<i32>> {
    Some(Majority { answer, voters: voters.into() })
}

#[test]
fn majority_wins_and_is_named() {
    assert_eq!(majority(&votes(&[1])), won(1, "a"));
    assert_eq!(majority(&votes(&[1, 1])), won(1, "a and b"));
    assert_eq!(majority(&votes(&[0, 1, 1])), won(1, "b and c"));
    assert_eq!(majority(&votes(&[1, 0, 1, 2, 1])), won(1, "a and c and e"));
}

#[test]
fn tie_or_mere_plurality_has_no_winner() {
    for answers in [&[][..], &[0, 1], &[0, 1, 2], &[1, 1, 2, 2], &[1, 1, 2, 3], &[0, 1, 1, 2, 3]] {
        assert_eq!(majority(&votes(answers)), None, "{answers:?}");
    }
}

#[test]
fn close_answers_support_each_other() {
    let close = |one: &i32, other: &i32| one.abs_diff(*other) <= 10;
    assert_eq!(majority_by(&votes(&[50, 100, 109]), close), won(100, "b and c"));
    assert_eq!(majority_by(&votes(&[100, 111]), close), None);
}

/// An instance that a domain, with this table of settings, can judge only by vote.
struct Question {
    domain: &'static str,
    table: &'static str,
    instance: &'static str,
}

impl Question {
    /// `Ok`, `Unchecked` or the signature, when the target and the voters print these outputs.
    fn verdict(&self, target: &str, voters: &[&str]) -> String {
        let voters: Vec<_> = voters.iter().map(|output| printing(output)).collect();
        let voters: Vec<Solver> = voters.iter().map(|voter| voter as Solver).collect();
        self.verdict_with(target, &voters)
    }

    fn verdict_with(&self, target: &str, voters: &[Solver]) -> String {
        let mut setup = Setup::default();
        setup.settings.domain = Some(self.domain.into());
        setup.settings.env.insert("SEED".into(), "{seed}".into());
        setup.settings.sections.insert(self.domain.into(), toml::Value::Table(self.table.parse().unwrap()));
        let domain = domain::open(&setup, &Arc::default()).unwrap();
        let instance = Instance::drafted("", self.instance.to_owned().into());
        match Mock::judge_with_voters(&*domain, &instance, &printing(target), voters) {
            Verdict::Failed(failure) => failure.signature.text,
            Verdict::Passed(Evidence::Verified) => "Verified".into(),
            Verdict::Passed(Evidence::Agreed(_)) => "Agreed".into(),
            Verdict::Passed(Evidence::Unchecked(_)) => "Unchecked".into(),
            other => format!("{other:?}"),
        }
    }

    /// Checks each row of the table in the module's documentation, and abstentions.
    fn follows_the_vote(&self, right: &str, wrong: &str, signature: &str) {
        let abstains = "";
        for (target, voters, expected) in [
            (wrong, &[right][..], signature),
            (wrong, &[right, right], signature),
            (wrong, &[right, wrong, right], signature),
            (wrong, &[abstains, right, abstains, right], signature),
            (right, &[right], "Agreed"),
            (right, &[wrong, right, right], "Agreed"),
            (right, &[abstains, right], "Agreed"),
            (right, &[right, wrong], "Unchecked"),
            (right, &[wrong, right], "Unchecked"),
            (wrong, &[wrong, right], "Unchecked"),
            (right, &[wrong, right, wrong, right], "Unchecked"),
            (right, &[abstains], "Unchecked"),
            (right, &[], "Unchecked"),
        ] {
            assert_eq!(self.verdict(target, voters), expected, "{target:?} against {voters:?}");
        }
    }
}

fn printing(output: &str) -> impl Fn(&[u8], u32) -> Reply {
    move |_, _| Reply { stdout: output.into(), ..Reply::default() }
}

const SAT: Question = Question { domain: "sat", table: "reference_conflicts = 0", instance: "p cnf 2 1\n1 2 0\n" };

#[test]
fn sat_judge_follows_the_vote() {
    SAT.follows_the_vote("s SATISFIABLE", "s UNSATISFIABLE", "UNSATISFIABLE on a satisfiable formula");
}

#[test]
fn checked_model_outweighs_any_majority() {
    let model = "s SATISFIABLE\nv 1 2 0";
    let unsat = "s UNSATISFIABLE";
    assert_eq!(SAT.verdict(unsat, &[unsat, model, unsat]), "UNSATISFIABLE on a satisfiable formula");
    assert_eq!(SAT.verdict(model, &[unsat, unsat, unsat]), "Verified");

    let bits = Question {
        domain: "smt",
        table: "reference_conflicts = 0",
        instance: "(declare-const x (_ BitVec 32))(assert (= (bvadd x #x00000007) #x12345678))(check-sat)",
    };
    let model = "sat ((define-fun x () (_ BitVec 32) #x12345671))";
    assert_eq!(bits.verdict("unsat", &["unsat", "unsat"]), "Agreed");
    assert_eq!(bits.verdict("unsat", &["unsat", model, "unsat"]), "`unsat` on a satisfiable check");
}

#[test]
fn count_judge_follows_the_vote() {
    let exact = Question { domain: "count", table: "exact = false\nrelations = false", instance: "p cnf 7 1\n1 2 0\n" };
    exact.follows_the_vote("s mc 96", "s mc 95", "outvoted");
    assert_eq!(exact.verdict("s mc 96", &["s mc 95", "s mc 94", "s mc 93"]), "Unchecked");

    let approximate = Question { table: "exact = false\nepsilon = 0.8\ndelta = 0.2", ..exact };
    approximate.follows_the_vote("s mc 96", "s mc 12", "the (epsilon, delta) guarantee is broken");
    assert_eq!(approximate.verdict("s mc 120", &["s mc 96", "s mc 96"]), "Agreed");
}

#[test]
fn asp_judge_follows_the_vote_on_the_status_and_on_the_answer_sets() {
    let question = Question { domain: "asp", table: "own_judge = false", instance: "a | b.\n" };
    let both = "Answer: 1\na\nAnswer: 2\nb\nSATISFIABLE\nModels : 2";
    let too_few = "Answer: 1\na\nSATISFIABLE\nModels : 1";
    let too_many = "Answer: 1\na\nAnswer: 2\nb\nAnswer: 3\na b\nSATISFIABLE\nModels : 3";
    question.follows_the_vote(both, "UNSATISFIABLE", "UNSATISFIABLE against the vote");
    question.follows_the_vote(both, too_few, "the vote has a further answer set");
    question.follows_the_vote(both, too_many, "the vote rejects a printed answer set");

    let first_only = "Answer: 1\nb\nSATISFIABLE\nModels : 1+";
    assert_eq!(question.verdict(first_only, &[both, both]), "Agreed");
    // The voters differ in their lists, but both accept this set when they are asked about it.
    assert_eq!(question.verdict(first_only, &[too_few, both]), "Agreed");
    assert_eq!(question.verdict(first_only, &[too_few, too_few]), "the vote rejects a printed answer set");

    let trusting = Question { table: "own_judge = false\ntrusted = 'voter2'", ..question };
    assert_eq!(trusting.verdict(too_few, &[too_few, both, too_few]), "the vote has a further answer set");
}

#[test]
fn answer_set_on_which_the_voters_tie_is_unchecked() {
    let question = Question { domain: "asp", table: "own_judge = false", instance: "a | b.\n" };
    let first_only = "Answer: 1\nb\nSATISFIABLE\nModels : 1+";
    let accepts = printing(first_only);
    let rejects = |text: &[u8], seed| {
        let is_about_the_set = text != question.instance.as_bytes();
        printing(if is_about_the_set { "UNSATISFIABLE" } else { first_only })(text, seed)
    };
    assert_eq!(question.verdict_with(first_only, &[&accepts, &accepts]), "Agreed");
    assert_eq!(question.verdict_with(first_only, &[&accepts, &rejects]), "Unchecked");
    assert_eq!(question.verdict_with(first_only, &[&rejects, &rejects]), "the vote rejects a printed answer set");
}

#[test]
fn count_that_half_of_the_voters_tolerate_is_not_convicted_in_any_order() {
    let table = "exact = false\nrelations = false\ntolerance = 0.1";
    let question = Question { domain: "count", table, instance: "p cnf 7 1\n1 2 0\n" };
    assert_eq!(question.verdict("s mc 118", &["s mc 100", "s mc 109"]), "Unchecked");
    assert_eq!(question.verdict("s mc 118", &["s mc 109", "s mc 100"]), "Agreed");
    assert_eq!(question.verdict("s mc 125", &["s mc 100", "s mc 109"]), "outvoted");
}

#[test]
fn smt_judge_follows_the_vote() {
    let instance = "(declare-const r Real)(assert (> (sin r) 0.0))(check-sat)";
    let sine = Question { domain: "smt", table: "", instance };
    sine.follows_the_vote("sat", "unsat", "`unsat` on a satisfiable check");
}

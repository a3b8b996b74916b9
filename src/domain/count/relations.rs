//! Metamorphic relations: TestMC's four, then renaming and products. They need no true count, only
//! further runs of the same configuration. Each choice is fixed by the formula, so that a broken
//! relation stays broken while the formula is reduced.

use num_bigint::BigUint;

use super::Count;
use super::answer::{self, Answer, Number};
use super::judge::wrong;
use crate::domain::JudgeContext;
use crate::domain::sat::{Formula, Literal};
use crate::model::Failure;

struct Asked {
    /// What was done to the formula.
    how: String,
    formula: Formula,
    count: BigUint,
}

pub(super) fn broken(
    domain: &Count,
    context: &mut JudgeContext,
    formula: &Formula,
    count: &BigUint,
) -> Option<Failure> {
    let mut ask = |how: String, formula: Formula| match answer::read(
        &context.rerunner.rerun(Some(domain.drafted(&formula)), None)?,
        domain.pattern.as_ref(),
    ) {
        Answer::Count(Number::Exact(count)) => Some(Asked { how, formula, count }),
        _ => None,
    };
    let report = |relation: &str, expected: &str, asked: &[&Asked]| {
        let others: Vec<String> = asked
            .iter()
            .zip(1..)
            .map(|(asked, number)| format!("{} {} (related-{number}.cnf)", asked.count, asked.how))
            .collect();
        let actual = format!("counts {count}, but {}", others.join(" and "));
        let mut failure = wrong(relation, expected, actual.clone())
            .witness(format!("its own counts contradict each other: it {actual}"));
        failure.details.related = asked
            .iter()
            .zip(1..)
            .map(|(asked, number)| (format!("related-{number}.cnf"), domain.write(&asked.formula)))
            .collect();
        Some(failure)
    };
    let with =
        |clause: Vec<Literal>| Formula { clauses: [&formula.clauses[..], &[clause]].concat(), ..formula.clone() };
    let (shown, last) = (formula.shown(), formula.variables as Literal);

    // Only a shown variable splits the count. One that a unit clause fixes also makes a contradiction.
    let units = formula.clauses.iter().filter(|clause| clause.len() == 1).map(|unit| unit[0].unsigned_abs());
    if let Some(variable) =
        units.filter(|variable| shown.binary_search(variable).is_ok()).chain(shown.first().copied()).next()
    {
        let [on, off] = [1, -1]
            .map(|sign| sign * variable as Literal)
            .map(|literal| ask(format!("with the unit clause {literal} added"), with(vec![literal])));
        if let Some(larger) = on.iter().chain(&off).find(|half| half.count > *count) {
            return report(
                "relation MR1: a further clause raises the count",
                "no more models after a clause is added",
                &[larger],
            );
        }
        if let Some((on, off)) = on.zip(off).filter(|(on, off)| &on.count + &off.count != *count) {
            return report(
                "relation MR2: the two halves of a split do not add up",
                "the sum of the counts with a variable true and false",
                &[&on, &off],
            );
        }
    }
    let mut repeated = formula.clone();
    let repeated = repeated
        .clauses
        .iter_mut()
        .find(|clause| !clause.is_empty())
        .map(|clause| clause.push(clause[0]))
        .map(|()| repeated.clone());
    let mut renamed = formula.renamed(formula.variables, |variable| {
        (last + 1 - variable as Literal) * if variable % 2 == 0 { 1 } else { -1 }
    });
    renamed.clauses.reverse();
    let equivalents = [
        ("relation MR3: a repeated literal changes the count", "with a literal repeated", repeated),
        (
            "relation MR4: a tautology changes the count",
            "with a tautology added",
            (last > 0).then(|| with(vec![1, -1])),
        ),
        ("renaming changes the count", "with the variables renamed", (last > 0).then_some(renamed)),
    ];
    for (relation, how, equivalent) in equivalents {
        if let Some(asked) =
            equivalent.and_then(|equivalent| ask(how.into(), equivalent)).filter(|asked| asked.count != *count)
        {
            return report(relation, "the same count for an equivalent formula", &[&asked]);
        }
    }

    // A part with a hidden variable where the formula has a projection, so that ignoring it shows.
    let part =
        Formula { variables: 2, clauses: vec![vec![1, 2]], projection: formula.projection.as_ref().map(|_| vec![1]) };
    let joined = Formula {
        variables: formula.variables + 2,
        projection: formula.projection.as_ref().map(|shown| [&shown[..], &[formula.variables + 1]].concat()),
        ..with(vec![last + 1, last + 2])
    };
    let (part, joined) =
        (ask("for an independent part alone".into(), part)?, ask("with that part added".into(), joined)?);
    (&part.count * count != joined.count).then(|| {
        report("independent parts do not multiply", "the product of the counts of the parts", &[&part, &joined])
    })?
}

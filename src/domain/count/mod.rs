//! Model counters, after TestMC (Usman, Wang and Khurshid, 2020).

mod answer;
mod approximate;
mod exact;
mod generate;
mod judge;
mod relations;

use std::sync::Arc;

use rand::prelude::*;
use regex::Regex;
use serde::Deserialize;

use super::sat::{self, Formula};
use super::{Domain, DomainSettings, Entry, Family, Format, Generator, Judge, JudgeContext, Prepared, Reducer};
use crate::model::{Draft, ExitCodes, Instance, Verdict};
use crate::shrink::{Oracle, each_without_one};
use crate::{Error, Random, Result};

pub(super) const ENTRY: Entry = Entry {
    samples: &["p cnf 3 2\n1 -2 0\n2 3 0\n", "p cnf 2 1\n1 2 0\n"],
    hints: &["model count", "Model Count", "#SAT"],
    ..Entry::new("count", |settings, _| Ok(Arc::new(Count::open(settings)?)))
};

/// How the target is told the projection.
#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Style {
    #[default]
    Both,
    Ind,
    Show,
    File,
    /// The target cannot project, so every variable counts.
    None,
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    projection: Style,
    /// Its first group is the count.
    pattern: Option<String>,
    /// Whether our own count, and counts known by construction, are used.
    exact: bool,
    relations: bool,
    /// By how much a count may differ from a vote.
    tolerance: f64,
    epsilon: Option<f64>,
    delta: Option<f64>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            projection: Style::Both,
            pattern: None,
            exact: true,
            relations: true,
            tolerance: 0.0,
            epsilon: None,
            delta: None,
        }
    }
}

#[derive(Default)]
struct Count {
    options: Options,
    pattern: Option<Regex>,
}

impl Count {
    fn open(settings: &DomainSettings) -> Result<Count> {
        let options: Options = settings.read_table()?;
        let bad = |cause: &str, help: &str| Err(Error::new(format!("in the scenario's [count] table, {cause}"), help));
        let pattern = match options.pattern.as_ref().map(|pattern| Regex::new(&format!("(?m){pattern}"))) {
            Some(Ok(pattern)) if pattern.captures_len() > 1 => Some(pattern),
            Some(_) => return bad("`pattern` is no regular expression with a group", r"write it like 'models: (\d+)'"),
            None => None,
        };
        let fits = match (options.epsilon, options.delta) {
            (Some(epsilon), Some(delta)) => epsilon >= 0.0 && delta > 0.0 && delta < 1.0,
            (epsilon, delta) => epsilon.or(delta).is_none(),
        };
        if !fits || !(0.0..1.0).contains(&options.tolerance) {
            return bad(
                "a number is missing or out of range",
                "give both `epsilon` (0 or more) and `delta` (between 0 and 1), or neither; `tolerance` is from 0 to below 1",
            );
        }
        if options.epsilon.is_some() && !settings.passes_seed {
            return bad(
                "`epsilon` is set, but the command has no {seed}",
                "an approximate counter is judged by repeats with fresh seeds: pass it {seed}",
            );
        }
        Ok(Count { options, pattern })
    }

    /// The file for the target. Where the projection goes into a second file, a comment still keeps it.
    fn write(&self, formula: &Formula) -> String {
        let dimacs = formula.dimacs();
        let Some(shown) = &formula.projection else { return dimacs };
        let shown: String = shown.iter().map(|variable| format!("{variable} ")).collect();
        let (header, clauses) = dimacs.split_once('\n').unwrap_or_default();
        match self.options.projection {
            Style::None => dimacs,
            Style::Ind | Style::File => format!("c ind {shown}0\n{dimacs}"),
            Style::Show => format!("c t pmc\n{header}\nc p show {shown}0\n{clauses}"),
            Style::Both => format!("{header}\nc p show {shown}0\nc ind {shown}0\n{clauses}"),
        }
    }

    fn drafted(&self, formula: &Formula) -> Draft {
        self.write(formula).into()
    }
}

impl Formula {
    /// The variables that count.
    fn shown(&self) -> Vec<u32> {
        self.projection.clone().unwrap_or_else(|| (1..=self.variables).collect())
    }
}

impl Domain for Count {
    fn format(&self) -> &dyn Format {
        self
    }

    fn generator(&self) -> &dyn Generator {
        self
    }

    fn judge(&self) -> &dyn Judge {
        self
    }

    fn reducer(&self) -> &dyn Reducer {
        self
    }
}

impl Format for Count {
    fn extensions(&self) -> &'static [&'static str] {
        &["cnf", "dimacs"]
    }

    fn prepare(&self, name: &str, text: &[u8]) -> Result<Prepared> {
        let (mut formula, irregularity) = Formula::read(name, text)?;
        if crate::text::pattern!(r"(?m)^(c p weight|c t p?wmc)").is_match(&String::from_utf8_lossy(text)) {
            return Err(Error::new(
                format!("{name} has weights"),
                "only unweighted counts are judged; for a weighted counter, use --domain plain with a `checker`",
            ));
        }
        let rewritten = formula.projection.is_some().then(|| self.write(&formula).into_bytes());
        formula.projection.take_if(|_| self.options.projection == Style::None);
        let listed = || formula.shown().iter().map(u32::to_string).collect::<Vec<_>>().join(",") + "\n";
        Ok(Prepared {
            companion: (self.options.projection == Style::File).then(|| ("projection", listed().into_bytes())),
            irregular: irregularity.filter(|_| rewritten.is_none()).map(|how| (how, self.write(&formula).into_bytes())),
            rewritten: rewritten.or_else(|| sat::with_plain_header(text)),
            // An enumerator is right to take long over many free variables.
            trivial: formula.variables as usize <= sat::TRIVIAL_VARIABLES,
            ..sat::prepared(formula, None)
        })
    }

    fn companion(&self) -> Option<&'static str> {
        Some("projection")
    }

    fn size(&self, text: &[u8]) -> (usize, &'static str) {
        (Formula::parse(text).map_or(0, |formula| formula.clauses.len()), "clause")
    }
}

impl Generator for Count {
    fn families(&self) -> Vec<&'static Family> {
        generate::FAMILIES.iter().chain(&sat::generate::FAMILIES).chain([&sat::generate::EXHAUSTIVE]).collect()
    }

    fn draft(&self, rng: &mut Random, scale: f64) -> Option<(&'static str, Draft)> {
        let (family, scale) = if rng.random_bool(0.55) {
            (generate::FAMILIES.choose(rng)?, scale)
        } else {
            (sat::generate::FAMILIES.choose(rng)?, scale * 0.08)
        };
        let draft = family.draw(rng, scale);
        Some((family.name, self.adopt(draft, rng)))
    }

    fn degenerate(&self) -> &'static [&'static str] {
        &sat::generate::DEGENERATE
    }

    fn runs_per_instance(&self) -> usize {
        3
    }

    fn adopt(&self, draft: Draft, rng: &mut Random) -> Draft {
        let Some(mut formula) = Formula::parse(&draft.text) else { return draft };
        if self.options.projection == Style::None && formula.projection.take().is_some() {
            return self.drafted(&formula);
        }
        if draft.facts.is_none()
            && formula.projection.is_none()
            && self.options.projection != Style::None
            && rng.random_bool(0.6)
        {
            formula.projection = generate::projection(formula.variables, rng);
        }
        if rng.random_bool(0.25) {
            generate::add_redundancy(&mut formula, rng);
        }
        Draft { facts: draft.facts, ..self.drafted(&formula) }
    }

    fn variant(&self, text: &[u8], rng: &mut Random) -> Option<Draft> {
        Some(self.drafted(&Formula::parse(text)?.scrambled(rng)))
    }
}

impl Judge for Count {
    fn exit_codes(&self) -> ExitCodes {
        // An enumerator ends with 20 when no further model is left, so no code says anything of the count.
        ExitCodes { ok: Some(vec![0, 10, 20, 30]), ..ExitCodes::default() }
    }

    fn judge(&self, context: &mut JudgeContext) -> Verdict {
        judge::judge(self, context)
    }
}

impl Reducer for Count {
    fn reduce(&self, _: &Instance, text: &[u8], oracle: &mut dyn Oracle) {
        Formula::parse(text)
            .into_iter()
            .for_each(|formula| sat::reduce::reduce(formula, None, &|formula, _| self.drafted(formula), oracle));
    }

    fn one_less<'a>(&self, text: &'a [u8]) -> Box<dyn Iterator<Item = Draft> + 'a> {
        let Formula { variables, clauses, projection } = Formula::parse(text).unwrap_or_default();
        let writer =
            Count { options: Options { projection: self.options.projection, ..Options::default() }, pattern: None };
        Box::new(
            each_without_one(clauses)
                .map(move |clauses| writer.drafted(&Formula { variables, clauses, projection: projection.clone() })),
        )
    }
}

#[cfg(test)]
mod tests;

//! SMT solvers, by script and by API, after the model-based testing of Niemetz, Preiner and Biere (2017).

mod answer;
mod backend;
mod bits;
mod evaluate;
mod generate;
mod judge;
mod reduce;
mod scopes;
mod script;
mod sexp;
mod terms;
mod validity;
mod value;
mod witness;

use std::sync::Arc;

use rand::prelude::*;
use serde::Deserialize;

use super::{
    Domain, DomainSettings, Entry, Family, Format, Generator, Judge, JudgeContext, Prepared, Reducer, Standalone,
    Worker, plain,
};
use crate::model::{Draft, ExitCodes, Instance, Verdict};
use crate::shrink::{Oracle, each_without_one, minimal_sublist};
use crate::space::Named;
use crate::{Error, Random, Result};
use script::Script;

pub(super) const ENTRY: Entry = Entry {
    work: Some(backend::work),
    samples: &[
        "(set-logic QF_BV)\n(declare-const x (_ BitVec 4))\n(assert (bvult (bvmul x x) x))\n(check-sat)\n(push 1)\n(assert (= x #x0))\n(check-sat)\n",
    ],
    hints: &["SMT"],
    wishes: &["--incremental"],
    ..Entry::new("smt", |settings, _| Ok(Arc::new(Smt::open(settings)?)))
};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Smt {
    /// The solver gets one command at a time on standard input.
    pipe: bool,
    /// Parameters go to it as `(set-option :name value)`; this implies `pipe`.
    set_option: bool,
    #[serde(skip)]
    library: Option<String>,
    /// The solver's command.
    #[serde(skip)]
    solver: Vec<String>,
}

impl Smt {
    fn open(settings: &DomainSettings) -> Result<Smt> {
        let smt = Smt { library: settings.library.clone(), solver: settings.solver.clone(), ..settings.read_table()? };
        let uses_pipe = smt.pipe || smt.set_option;
        let takes_file = smt.solver.iter().any(|word| word.contains("{instance}"));
        if uses_pipe && (smt.library.is_some() || takes_file) {
            return Err(Error::new(
                "over a pipe, the solver is a program that reads standard input",
                "leave out --library and {instance}, as in `z3 -in`",
            ));
        }
        Ok(smt)
    }
}

impl Domain for Smt {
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

    fn worker(&self) -> Option<&dyn Worker> {
        if self.library.is_some() || self.pipe || self.set_option { Some(self) } else { None }
    }
}

impl Format for Smt {
    fn extensions(&self) -> &'static [&'static str] {
        &["smt2", "smt"]
    }

    fn prepare(&self, name: &str, text: &[u8]) -> Result<Prepared> {
        let commands = sexp::parse(&String::from_utf8_lossy(text)).map_err(|(line, cause)| {
            let shown: String =
                String::from_utf8_lossy(text).lines().nth(line - 1).unwrap_or("").chars().take(200).collect();
            Error::new(cause, "correct the script, or hunt it with --domain plain")
                .at(crate::error::Place::whole_line(name, line, &shown))
        })?;
        let script = Script::new(commands);
        let asking = script.asking_for_models().map(Script::new);
        let (rewritten, script) = (asking.as_ref().map(|asking| asking.drafted().text), asking.unwrap_or(script));
        Ok(Prepared {
            rewritten,
            trivial: script.is_trivial(),
            answer_size: text.len() as u64 * 4,
            parsed: Some(Box::new(script)),
            ..Prepared::default()
        })
    }

    fn size(&self, text: &[u8]) -> (usize, &'static str) {
        (text.len(), "byte")
    }
}

impl Generator for Smt {
    fn families(&self) -> Vec<&'static Family> {
        generate::FAMILIES.iter().collect()
    }

    fn draft(&self, rng: &mut Random, scale: f64) -> Option<(&'static str, Draft)> {
        let family = &generate::FAMILIES[[0, 0, 0, 1, 2, 3][rng.random_range(0..6)]];
        Some((family.name, family.draw(rng, scale)))
    }

    fn runs_per_instance(&self) -> usize {
        5
    }
}

impl Judge for Smt {
    fn exit_codes(&self) -> ExitCodes {
        // Solvers end with 1 after any error, also that of asking for a model where there is none.
        ExitCodes { ok: Some(vec![0, 1]), ..ExitCodes::default() }
    }

    fn judge(&self, context: &mut JudgeContext) -> Verdict {
        judge::judge(context)
    }
}

impl Reducer for Smt {
    fn reduce(&self, instance: &Instance, text: &[u8], oracle: &mut dyn Oracle) {
        match sexp::parse(&String::from_utf8_lossy(text)) {
            Ok(commands) => reduce::reduce(commands, instance.facts(), oracle),
            Err(_) => _ = minimal_sublist(plain::lines(text), |lines| Some(plain::joined(lines)), oracle),
        }
    }

    fn one_less<'a>(&self, text: &'a [u8]) -> Box<dyn Iterator<Item = Draft> + 'a> {
        let commands = sexp::parse(&String::from_utf8_lossy(text)).unwrap_or_default();
        let assertions = |commands: &[sexp::Sexp]| commands.iter().filter(|command| command.head() == "assert").count();
        let all = assertions(&commands);
        Box::new(
            each_without_one(commands)
                .filter(move |fewer| assertions(fewer) < all)
                .map(|fewer| Script::new(fewer).drafted()),
        )
    }
}

impl Worker for Smt {
    fn job(&self) -> Vec<String> {
        match &self.library {
            Some(library) => vec!["z3".into(), library.clone()],
            None => vec!["pipe".into()],
        }
    }

    fn takes_options(&self) -> bool {
        self.library.is_some() || self.set_option
    }

    fn standalone(&self, options: &Named, _: &[u8]) -> Option<Standalone> {
        // What only the API can say needs the worker.
        let lines: String = options
            .iter()
            .filter(|_| self.set_option)
            .map(|(name, value)| format!("(set-option :{name} {value})"))
            .collect();
        let prefix =
            ["sh", "-c", r#"options=$1; shift; { printf '%s\n' "$options"; cat "$0"; } | "$@""#, "{instance}", &lines];
        let solver = self.solver.iter().filter(|word| !self.set_option || *word != "{params}").cloned();
        let params =
            (!self.set_option && !self.solver.iter().any(|word| word == "{params}")).then(|| "{params}".into());
        (self.pipe || self.set_option).then(|| Standalone {
            file: None,
            command: prefix.map(String::from).into_iter().chain(solver).chain(params).collect(),
        })
    }
}

#[cfg(test)]
mod tests;

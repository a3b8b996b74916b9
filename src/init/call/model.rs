//! Finds what makes the solver give a model that we can verify: a flag, or a file to which it writes.

use std::sync::Arc;

use super::{Call, first_that_does_not_pass, sample};
use crate::init::account::Account;
use crate::init::help::{SolverOption, Takes};
use crate::init::tester::Tester;
use crate::model::{Evidence, Instance, Verdict};
use crate::text::pattern;
use crate::{Kind, Result};

/// No more options than this are tried, since a solver may have dozens that speak of models.
const MAX_OPTIONS: usize = 12;

impl Call {
    pub fn find_models(&mut self, options: &[SolverOption], account: &mut Account) -> Result<()> {
        let Some(text) = self.model_sample() else { return Ok(()) };
        let instance = sample(text);
        let run = self.tester.run(&instance)?;
        if has_model(&run.verdict) {
            account.verify("Its answers come with models, which knobhunt checks.");
            self.add_model_sample(instance);
            return Ok(());
        }
        let mut ways = self.ways_by_options(options);
        ways.extend(self.ways_by_own_files(&run.footprint.files));
        for (way, tester) in &ways {
            if self.gives_model(tester, &instance)? {
                account.verify(format!("With {way}, its answers come with models, which knobhunt checks."));
                self.tester = tester.clone();
                self.add_model_sample(instance);
                return Ok(());
            }
        }
        if self.tester.clock().is_over() {
            account.doubt(
                "The time ran out before a model was seen. If an argument makes it give one, add that to `solver`.",
            );
            return Ok(());
        }
        let tried: Vec<&str> = ways.iter().map(|(way, _)| way.as_str()).collect();
        let tried = if tried.is_empty() { String::new() } else { format!(", nor with {}", tried.join(", ")) };
        account.doubt(format!(
            "It gives no model that knobhunt can read{tried}. So only the status of its answers is checked. \
             If an argument makes it give one, add that to `solver`."
        ));
        Ok(())
    }

    /// In the format that the solver has been found to read.
    fn model_sample(&self) -> Option<&'static str> {
        let table = self.tester.settings().sections.get(self.entry.name);
        let format = table.and_then(|table| table.get("format")?.as_str());
        let other = self.entry.other_formats.iter().find(|other| Some(other.name) == format);
        other.map(|other| other.samples[0]).or(self.entry.model_sample)
    }

    fn add_model_sample(&mut self, instance: Arc<Instance>) {
        self.samples.retain(|sample| sample.key() != instance.key());
        self.samples.insert(0, instance);
    }

    fn gives_model(&self, tester: &Tester, instance: &Arc<Instance>) -> Result<bool> {
        Ok(has_model(&tester.run(instance)?.verdict) && first_that_does_not_pass(tester, &self.samples)?.is_none())
    }

    /// Flags come first, since they make the shortest reports. Each way comes with its description.
    fn ways_by_options(&self, options: &[SolverOption]) -> Vec<(String, Tester)> {
        let mut likely: Vec<&SolverOption> = options.iter().filter(|option| likelihood(option) > 0).collect();
        likely.sort_by_key(|option| (option.takes == Takes::Text, std::cmp::Reverse(likelihood(option))));
        let mut ways = Vec::new();
        for arguments in likely.into_iter().filter_map(switched_on).take(MAX_OPTIONS) {
            ways.extend(self.tester.with_arguments(&arguments).map(|tester| (format!("`{arguments}`"), tester)));
        }
        let settings = self.tester.settings();
        if !settings.stdin && !settings.solver.iter().any(|word| word.contains("{result}")) {
            let with_file = self.tester.changed(|settings| settings.solver.push("{result}".into()));
            ways.push(("a result file after the instance".into(), with_file));
        }
        ways
    }

    /// The files that it has written unasked. Their names may have the instance's in them.
    fn ways_by_own_files(&self, names: &[String]) -> Vec<(String, Tester)> {
        let with_instance_name =
            pattern!(r"^(?<before>.*?)(input-?)?\d+(\.(cnf|aspif|smt2|mps|lp|wcnf|opb|qdimacs))?(?<after>.*)$");
        let mut ways = Vec::new();
        for name in names.iter().take(MAX_OPTIONS) {
            let glob = match with_instance_name.captures(name) {
                Some(found) => {
                    format!("{}*{}", glob::Pattern::escape(&found["before"]), glob::Pattern::escape(&found["after"]))
                }
                None => glob::Pattern::escape(name),
            };
            let way = format!("the file `{glob}` that it writes");
            ways.push((way, self.tester.changed(|settings| settings.result_file = Some(glob))));
        }
        ways
    }
}

/// A wrong model counts too: that is for the hunt to report.
fn has_model(verdict: &Verdict) -> bool {
    let is_wrong = verdict.failure().is_some_and(|failure| failure.signature.kind == Kind::WrongModel);
    is_wrong || matches!(verdict, Verdict::Passed(Evidence::Verified))
}

/// 0 for an option that has nothing to do with giving a model.
fn likelihood(option: &SolverOption) -> u8 {
    let of_models = pattern!(r"(?i)model|witness|solution|assignment|certificate|result|\bsol\b|printsol|answer");
    let of_giving = pattern!(r"(?i)print|show|display|output|write|report|produce|dump|emit|file|format");
    let is_partial = pattern!(r"(?i)partial|\ball\b|enumerat|\bnot?\b|proof|\bcheck|^no-");
    // That is what the QDIMACS standard calls the values of the outermost block, and no solver prints more of a model.
    let about = option.about.replace("partial certificate", "certificate");
    if is_partial.is_match(&option.name) || is_partial.is_match(&about) {
        return 0;
    }
    let by_name = of_models.is_match(&option.name);
    let by_description = of_models.is_match(&about) && of_giving.is_match(&about);
    let is_output_file =
        option.takes == Takes::Text && pattern!(r"(?i)^(o|out|output(.?file)?)$").is_match(&option.name);
    u8::from(by_name) + 2 * u8::from(by_description) + u8::from(is_output_file)
}

/// The arguments that switch the option on, or give it `{result}` as its file.
fn switched_on(option: &SolverOption) -> Option<String> {
    let value = match &option.takes {
        Takes::Flag(_) => "",
        Takes::Boolean([_, on]) => on,
        Takes::Choice(words) => words.iter().find(|word| pattern!(r"^(1|on|yes|true|full)$").is_match(word))?,
        Takes::Integer(..) => "1",
        Takes::Text => "{result}",
        Takes::Real(..) | Takes::Joined(_) => return None,
    };
    Some(option.spelt(value))
}

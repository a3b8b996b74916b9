//! Gives each option that sets a seed the value `{seed}`.

use super::Call;
use crate::Result;
use crate::init::account::Account;
use crate::init::candidate::LeftOut;
use crate::init::help;
use crate::init::outline::Outline;
use crate::text::some_of;

impl Call {
    /// An option that does not take every seed of a hunt stays a parameter.
    pub fn add_seeds(&mut self, outline: &mut Outline, account: &mut Account) -> Result<()> {
        let mut names = Vec::new();
        let mut narrow = Vec::new();
        for seed in outline.kept().filter(|candidate| candidate.is_seed) {
            if !seed.takes_any_seed {
                narrow.push(seed.param.name.clone());
                continue;
            }
            let arguments = help::spelt(&seed.format, &seed.param.name, "{seed}");
            let with_seed = if self.tester.settings().has_options_file() {
                Some(self.tester.changed(|settings| settings.options_header.push(arguments)))
            } else {
                self.tester.with_arguments(&arguments)
            };
            if let Some(with_seed) = with_seed
                && with_seed.run(&self.samples[0])?.verdict.is_pass()
            {
                self.tester = with_seed;
                names.push(seed.param.name.clone());
            } else {
                narrow.push(seed.param.name.clone());
            }
        }
        for name in &names {
            outline.leave_out(name, LeftOut::not_for_tuning("it is the seed, which the scenario passes"));
        }
        if !names.is_empty() {
            account.verify(format!("It takes the seed of each run as {}.", some_of(&names)));
        }
        if !narrow.is_empty() {
            account.doubt(format!(
                "A seed has up to nine digits, which {} was not seen to take. So that is a parameter.",
                some_of(&narrow)
            ));
        }
        Ok(())
    }
}

//! Finds the extensions of the format that the solver takes, such as XOR lines.

use std::time::Duration;

use super::{Call, sample};
use crate::Result;
use crate::init::account::Account;
use crate::init::outline::Outline;
use crate::space::Named;

/// A solver may read past the end of a line that it does not know, and never come back. So a sample gets no more time
/// than this many of the solver's starts, or [`LEAST_PATIENCE`].
const PATIENCE_IN_STARTS: u32 = 5;
const LEAST_PATIENCE: Duration = Duration::from_millis(500);

impl Call {
    pub fn find_dialects(&mut self, account: &mut Account) -> Result<()> {
        let trial = self.tester.prepare(&Outline::default())?;
        let patience = (trial.clock().start_up() * PATIENCE_IN_STARTS).max(LEAST_PATIENCE);
        for dialect in trial.domain().format().doubtful_dialects() {
            let mut takes_it = true;
            for text in dialect.samples {
                let verdict = trial.run(&Named::new(), &sample(text), patience)?.verdict;
                if !verdict.is_pass() || verdict.is_unchecked() {
                    takes_it = false;
                    break;
                }
            }
            if takes_it {
                let (what, key) = (dialect.what, dialect.key);
                account.verify(format!("It takes {what}, so generated instances have them: `{key} = true`."));
                self.tester = self.tester.with_domain_key(key, true.into());
            }
        }
        Ok(())
    }
}

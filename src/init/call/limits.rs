//! Finds how far generated instances may go before the solver refuses them, such as how large a weight may be.

use super::{Call, sample};
use crate::Result;
use crate::init::account::Account;
use crate::init::outline::Outline;
use crate::model::Verdict;

impl Call {
    pub fn find_limits(&mut self, account: &mut Account) -> Result<()> {
        let limits = self.tester.prepare(&Outline::default())?.domain().generator().limits();
        for limit in limits {
            for (position, (value, text)) in limit.steps.into_iter().enumerate() {
                // A wrong answer or a crash is no refusal, but a bug for the hunt to report.
                if matches!(self.tester.run(&sample(&text))?.verdict, Verdict::Unknown) {
                    continue;
                }
                if position > 0 {
                    let (what, key) = (limit.what, limit.key);
                    account.verify(format!("It refuses {what}, so generated instances keep to `{key} = {value}`."));
                    self.tester = self.tester.with_domain_key(key, value);
                }
                break;
            }
        }
        Ok(())
    }
}

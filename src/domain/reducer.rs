//! How a domain makes a failing instance smaller.

use crate::model::{Draft, Instance};
use crate::shrink::Oracle;

/// Proposes smaller instances. It never runs the target: the oracle says whether a proposal still fails.
pub(crate) trait Reducer {
    /// Offers the oracle ever smaller instances, until it accepts none. The result is the last one that it accepted.
    /// `text` is the text of `instance`, whose facts may hold a witness that the proposals should keep.
    fn reduce(&self, instance: &Instance, text: &[u8], oracle: &mut dyn Oracle);

    /// For each item of the instance, such as a clause, the instance without it. A report shows one of these that
    /// passes beside the one that fails.
    fn one_less<'a>(&self, text: &'a [u8]) -> Box<dyn Iterator<Item = Draft> + 'a>;
}

//! `--generate mutate`: reads the user's files, and has the domain vary them.

use std::sync::Arc;

use rand::prelude::*;

use super::supply::{Delivery, Order};
use crate::domain::Domain;
use crate::model::{Content, Draft, Instance};
use crate::{Error, Random, Result, text};

/// The name of the family.
pub(crate) const MUTATE: &str = "mutate";

/// No larger text, once decompressed, is mutated or comes of a mutation. A mutant is parsed and written as a whole for
/// a dozen runs, and the stock holds 48 of them.
const MAX_BYTES: usize = 1 << 20;
/// A domain may find nothing to change in one try. A text that gives no mutant in this many is taken to have none.
const MAX_TRIES: usize = 20;

pub(super) struct Mutator {
    /// Each is read when it is needed, so that their number costs no memory.
    files: Vec<Arc<Instance>>,
}

impl Mutator {
    /// `spec` is the value of `--generate`, and `listed` are the user's instances.
    pub fn new(spec: &str, domain: &dyn Domain, listed: &[Arc<Instance>]) -> Result<Mutator> {
        if spec.split_once(':').is_some_and(|(_, knobs)| !knobs.trim().is_empty()) {
            return Err(Error::new(format!("`{MUTATE}` has no knobs"), format!("write `{MUTATE}` alone")));
        }
        if domain.format().extensions().is_empty() {
            let help = format!("name the --domain of the instances, or leave out `{MUTATE}`");
            return Err(Error::new("this domain does not read its instances, so it cannot mutate them", help));
        }
        let files: Vec<_> = listed.iter().filter(|one| matches!(one.content, Content::File(_))).cloned().collect();
        if files.is_empty() {
            let what = if listed.is_empty() { "none are named" } else { "the instances are names without files" };
            let cause = format!("`{MUTATE}` varies your own files, and {what}");
            return Err(Error::new(cause, "name some files with --instances"));
        }
        Ok(Mutator { files })
    }

    pub fn file_count(&self) -> usize {
        self.files.len()
    }

    pub fn make(&self, domain: &dyn Domain, order: &Order, rng: &mut Random) -> Delivery {
        let file = &self.files[order.origin.file.expect("an order for a mutant names a file")];
        match self.mutant(domain, file, order.variant_of.as_deref(), rng) {
            Ok(draft) => {
                let name = format!("mutant #{:08x} of {}", order.seed as u32, file.name);
                Delivery::Instance(Instance::mutant(name, draft))
            }
            Err(reason) => Delivery::NoMutant(reason.note(format!("{} is not mutated", file.name))),
        }
    }

    /// A mutant of `earlier`, which is itself one of `file`, or else of the file.
    fn mutant(
        &self,
        domain: &dyn Domain,
        file: &Instance,
        earlier: Option<&Instance>,
        rng: &mut Random,
    ) -> Result<Draft> {
        let donor = self.files.choose(rng).and_then(|donor| read(donor).ok());
        if let Some(Instance { content: Content::Text(text), .. }) = earlier
            && let Some(draft) = vary(domain, text, donor.as_deref(), rng)
        {
            return Ok(draft);
        }
        let text = read(file)?;
        domain.format().prepare(&file.name, &text)?;
        vary(domain, &text, donor.as_deref(), rng).ok_or_else(|| {
            let help = "`knobhunt manual mutation` says what each domain changes";
            Error::new(format!("knobhunt finds nothing to change in {}", file.name), help)
        })
    }
}

/// Decompressed, in UTF-8 and with `\n` line ends.
fn read(file: &Instance) -> Result<Vec<u8>> {
    let Content::File(path) = &file.content else { unreachable!("a mutator keeps only files") };
    let bytes = text::decompressed_up_to(path, MAX_BYTES as u64)?;
    Ok(text::decode(&bytes).into_owned().into_bytes())
}

fn vary(domain: &dyn Domain, text: &[u8], donor: Option<&[u8]>, rng: &mut Random) -> Option<Draft> {
    for tried in 0..MAX_TRIES {
        // The later tries do without the donor, which may be what the domain cannot read.
        let donor = if tried < MAX_TRIES / 2 { donor.unwrap_or(text) } else { text };
        if let Some(draft) = domain.generator().mutant(text, donor, rng)
            && draft.text != text
            && draft.text.len() <= MAX_BYTES
        {
            return Some(draft);
        }
    }
    None
}

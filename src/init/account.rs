//! What `init` has seen of the solver, in sentences for the user.

#[derive(Default)]
pub(crate) struct Account {
    pub verified: Vec<String>,
    pub unverified: Vec<String>,
}

impl Account {
    pub(super) fn verify(&mut self, sentence: impl Into<String>) {
        self.verified.push(sentence.into());
    }

    pub(super) fn doubt(&mut self, sentence: impl Into<String>) {
        self.unverified.push(sentence.into());
    }

    /// A heading for each of the two lists that has anything in it, and a line for each sentence.
    pub fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (heading, sentences) in [("Verified:", &self.verified), ("Not verified:", &self.unverified)] {
            if !sentences.is_empty() {
                lines.push(heading.to_owned());
            }
            lines.extend(sentences.iter().map(|sentence| format!("  {}", sentence.replace('\n', " "))));
        }
        lines
    }
}

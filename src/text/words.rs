//! A list of words in one string. A configuration can have thousands, and a string for each would be most of what a
//! run costs.

#[derive(Clone, Debug, Default)]
pub(crate) struct Words {
    text: String,
    /// Where each word ends in `text`.
    ends: Vec<usize>,
}

impl Words {
    /// The reverse of [`Words::parts`].
    pub fn from_parts(text: String, ends: Vec<usize>) -> Words {
        Words { text, ends }
    }

    /// All words without anything between them, and where each ends.
    pub fn parts(&self) -> (&str, &[usize]) {
        (&self.text, &self.ends)
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn get(&self, index: usize) -> &str {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.text[start..self.ends[index]]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index))
    }

    pub fn push(&mut self, word: &str) {
        self.text.push_str(word);
        self.ends.push(self.text.len());
    }

    /// Adds the one word that these pieces make with `separator` between them.
    pub fn push_joined(&mut self, pieces: &[String], separator: &str) {
        for (index, piece) in pieces.iter().enumerate() {
            if index > 0 {
                self.text.push_str(separator);
            }
            self.text.push_str(piece);
        }
        self.ends.push(self.text.len());
    }

    pub fn append(&mut self, other: &Words) {
        let offset = self.text.len();
        self.text.push_str(&other.text);
        self.ends.extend(other.ends.iter().map(|end| offset + end));
    }

    pub fn followed_by(mut self, other: &Words) -> Words {
        self.append(other);
        self
    }

    pub fn to_vec(&self) -> Vec<String> {
        self.iter().map(String::from).collect()
    }

    /// Each word with this character after it.
    pub fn terminated(&self, terminator: char) -> String {
        let mut text = String::with_capacity(self.text.len() + self.len());
        for word in self.iter() {
            text.push_str(word);
            text.push(terminator);
        }
        text
    }

    pub fn join(&self, separator: &str) -> String {
        self.iter().collect::<Vec<_>>().join(separator)
    }
}

impl FromIterator<String> for Words {
    fn from_iter<I: IntoIterator<Item = String>>(strings: I) -> Words {
        let mut words = Words::default();
        for word in strings {
            words.push(&word);
        }
        words
    }
}

#[cfg(test)]
mod tests {
    use super::Words;

    #[test]
    fn words_stay_apart_also_where_they_are_empty_or_hold_blanks() {
        let mut words = Words::default();
        words.push("");
        words.push_joined(&["--größe=".into(), ",".into(), String::new()], "a b");
        words.append(&words.clone());
        assert_eq!(words.to_vec(), ["", "--größe=a b,a b", "", "--größe=a b,a b"]);
        assert_eq!(words.terminated(';'), ";--größe=a b,a b;;--größe=a b,a b;");
    }
}

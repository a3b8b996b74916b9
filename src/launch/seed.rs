//! Calls the target without its seed, for a bug that needs none.

use std::borrow::Cow;

use crate::model::Case;
use crate::text::pattern;

const PLACEHOLDER: &str = "{seed}";

pub(super) fn is_in(text: &str) -> bool {
    text.contains(PLACEHOLDER)
}

/// Whether the case has this variable of the environment, or this line of the options file.
pub(super) fn is_kept(case: &Case, text: &str) -> bool {
    case.seed != Case::NO_SEED || !is_in(text)
}

pub(super) fn command_for<'a>(case: &Case, command: &'a [String]) -> Cow<'a, [String]> {
    if case.seed == Case::NO_SEED
        && let Some(shorter) = left_out(command)
    {
        return shorter.into();
    }
    command.into()
}

/// The command without the options that take the seed. None if the seed is anything but the value of an option.
pub(super) fn left_out(command: &[String]) -> Option<Vec<String>> {
    let mut kept: Vec<String> = Vec::new();
    for word in command {
        if word == PLACEHOLDER {
            kept.pop().filter(|before| pattern!(r"^--?[A-Za-z][\w./-]*$").is_match(before))?;
        } else if !is_in(word) {
            kept.push(word.clone());
        } else if !pattern!(r"^(-[\w./-]+[=:]?|[\w./-]+=)\{seed\}$").is_match(word) {
            return None;
        }
    }
    Some(kept)
}

#[cfg(test)]
mod tests {
    use super::left_out;

    #[test]
    fn seed_goes_with_its_option_and_stays_where_it_has_none() {
        let shorter = |line: &str| left_out(&shlex::split(line).unwrap()).map(|words| words.join(" "));
        assert_eq!(shorter("s --seed={seed} -q -r {seed} sat.seed={seed} -s{seed} f").unwrap(), "s -q f");
        for line in ["s {instance} {seed}", "s {seed}", "sh -c 's --seed={seed}'", "s log{seed}.txt"] {
            assert_eq!(shorter(line), None, "{line}");
        }
    }
}

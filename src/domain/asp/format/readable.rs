//! Shows a program in one of the numeric formats as rules in gringo's syntax, for the reader of a report.

use std::collections::HashMap;

use super::{Syntax, read, write_text};
use crate::domain::asp::program::{Head, Literal, Program, Rule, Show};
use crate::text::pattern;

/// Every atom up to the highest gets a name, and nobody reads a program that has more than this.
const MAX_ATOMS: Literal = 100_000;

/// None for a program that is text already, or that we cannot read.
pub(in crate::domain::asp) fn as_rules(bytes: &[u8]) -> Option<String> {
    if Syntax::of(bytes) == Syntax::Gringo {
        return None;
    }
    let mut program = read(bytes).ok().filter(|program| program.highest_atom() <= MAX_ATOMS)?;
    let named = named_atoms(&program.shows);
    let name = |atom: Literal| named.get(&atom).cloned().unwrap_or_else(|| format!("hidden({atom})"));
    program.names = (1..=program.highest_atom()).map(name).collect();
    program.format = Syntax::Gringo;
    for literal in std::mem::take(&mut program.required) {
        program.rules.push(Rule::new(Head::EMPTY, [-literal]));
    }
    let shows_just_its_atoms =
        named.len() == program.shows.len() && program.used_atoms().iter().all(|atom| named.contains_key(atom));
    if !shows_just_its_atoms {
        let statements = program.shows.iter().map(|show| show_statement(&program, show));
        program.directives = std::iter::once("#show".to_owned()).chain(statements).collect();
    }
    Some(write_text::write(&program))
}

/// An atom is named after a plain symbol that is shown exactly when the atom holds.
fn named_atoms(shows: &[Show]) -> HashMap<Literal, String> {
    let mut uses: HashMap<&str, usize> = HashMap::new();
    for show in shows {
        *uses.entry(&show.symbol).or_default() += 1;
    }
    let mut named = HashMap::new();
    for Show { symbol, condition } in shows {
        if let &[atom] = &condition[..]
            && atom > 0
            && uses[symbol.as_str()] == 1
            && pattern!(r"^[a-z][A-Za-z0-9_]*$").is_match(symbol)
            && symbol != "not"
        {
            named.entry(atom).or_insert_with(|| symbol.clone());
        }
    }
    named
}

fn show_statement(program: &Program, show: &Show) -> String {
    let condition: Vec<String> =
        show.condition.iter().map(|&literal| write_text::write_literal(program, literal)).collect();
    if condition.is_empty() {
        format!("#show {}", show.symbol)
    } else if condition == [show.symbol.as_str()] {
        format!("#show {}/0", show.symbol)
    } else {
        format!("#show {} : {}", show.symbol, condition.join(", "))
    }
}

#[cfg(test)]
mod tests {
    use super::as_rules;

    #[test]
    fn atoms_get_the_names_under_which_they_are_shown() {
        let all_shown = "asp 1 0 0\n1 1 2 1 2 0 0\n1 0 0 0 2 -1 2\n4 1 a 1 1\n4 1 b 1 2\n0\n";
        assert_eq!(as_rules(all_shown.as_bytes()).unwrap(), "{a; b}.\n:- not a, b.\n");
        let one_hidden = "asp 1 0 0\n1 0 1 1 1 3 2 2 2 -3 1\n4 1 a 1 1\n4 4 p(1) 1 -2\n0\n";
        assert_eq!(
            as_rules(one_hidden.as_bytes()).unwrap(),
            "a :- 3 #sum {2,0 : hidden(2); 1,1 : not hidden(3)}.\n#show.\n#show a/0.\n#show p(1) : not hidden(2).\n"
        );
        assert_eq!(as_rules(b"a :- not b.\n"), None);
    }
}

//! The output of the MaxSAT Evaluation and of the pseudo-Boolean competition.
//!
//! | Line | Meaning |
//! |---|---|
//! | `s OPTIMUM FOUND`, `s SATISFIABLE`, `s UNSATISFIABLE`, `s UNKNOWN` | the status |
//! | `o 17` | the cost of the latest solution |
//! | `v 1 -2 3`, `v x1 -x2 x3`, `v 101` | the solution, on one line or several |

use std::collections::HashSet;

use super::answer::{Answer, Assignment, Outcome, Variable};

/// `texts` are the result file and standard output. Each thing is taken from the first that has it.
pub(super) fn read(texts: [&str; 2]) -> Answer<'_> {
    let [first, second] = texts.map(read_text);
    let outcome = first.outcome.or(second.outcome);
    Answer {
        outcome,
        objective: first.objective.or(second.objective),
        solution: first.solution.or(second.solution),
        contradiction: first.contradiction.or(second.contradiction),
        ..Answer::default()
    }
}

fn read_text(text: &str) -> Answer<'_> {
    let mut answer = Answer::default();
    // The `v` lines since the last line of another kind. A solver may print each solution that it finds.
    let mut value_lines: Vec<&str> = Vec::new();
    let mut is_in_solution = false;
    for line in text.lines().map(str::trim) {
        let (kind, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        match kind {
            "v" if is_in_solution => value_lines.push(rest),
            "v" => value_lines = vec![rest],
            "o" => answer.objective = rest.split_whitespace().next(),
            "s" => note_status(rest.trim(), &mut answer),
            _ => continue,
        }
        is_in_solution = kind == "v";
    }
    if !value_lines.is_empty() {
        answer.solution = Some(Ok(solution(&value_lines)));
    }
    if let Some(name) = value_lines.iter().find_map(|line| variable_with_both_values(line)) {
        answer.contradiction = Some(format!("both that {name} is true and that it is false"));
    }
    answer
}

fn variable_with_both_values(line: &str) -> Option<&str> {
    let negated: HashSet<&str> = line.split_whitespace().filter_map(|word| word.strip_prefix(['-', '~'])).collect();
    line.split_whitespace().find(|word| negated.contains(word))
}

fn note_status(words: &str, answer: &mut Answer) {
    let outcome = match words.to_ascii_uppercase().as_str() {
        "OPTIMUM FOUND" | "OPTIMUM" | "OPTIMAL" => Outcome::Optimal,
        "SATISFIABLE" => Outcome::Feasible,
        "UNSATISFIABLE" => Outcome::Infeasible,
        "UNKNOWN" | "UNSUPPORTED" | "INDETERMINATE" => Outcome::Stopped,
        _ => return,
    };
    let says = |wanted: Outcome| outcome == wanted || answer.outcome == Some(wanted);
    if says(Outcome::Infeasible) && (says(Outcome::Optimal) || says(Outcome::Feasible)) {
        answer.contradiction = Some("both that there is a solution and that there is none".into());
    }
    answer.outcome = Some(outcome);
}

/// The last of the solutions in these lines.
fn solution<'a>(lines: &[&'a str]) -> Vec<Assignment<'a>> {
    let words = || lines.iter().flat_map(|line| line.split_whitespace());
    // As literals, such words could only name the variables 1, 10, 11 and so on, which is no whole solution.
    let are_bits = words().all(|word| word.bytes().all(|digit| matches!(digit, b'0' | b'1')));
    if are_bits {
        let bits = words().flat_map(str::bytes).zip(0..);
        let assignment = |(bit, position)| Assignment {
            variable: Variable { name: None, position: Some(position) },
            value: f64::from(bit - b'0'),
        };
        return bits.map(assignment).collect();
    }
    let mut solution = Vec::new();
    let mut named_in_earlier_lines = HashSet::new();
    for line in lines {
        let literals: Vec<&str> = line.split_whitespace().filter(|&word| word != "0").collect();
        // A line that begins with a variable which has had its value is the start of another solution.
        if literals.first().is_some_and(|first| named_in_earlier_lines.contains(name_in(first))) {
            solution.clear();
            named_in_earlier_lines.clear();
        }
        named_in_earlier_lines.extend(literals.first().map(|first| name_in(first)));
        solution.extend(literals.into_iter().map(Assignment::of_literal));
    }
    solution
}

fn name_in(literal: &str) -> &str {
    literal.trim_start_matches(['-', '~', '+'])
}

impl Assignment<'_> {
    /// What a word such as `-x3` says.
    pub fn of_literal(word: &str) -> Assignment<'_> {
        let value = if word.starts_with(['-', '~']) { 0.0 } else { 1.0 };
        Assignment { variable: Variable { name: Some(name_in(word)), position: None }, value }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(output: &str) -> Vec<f64> {
        read_text(output).solution.unwrap().unwrap().iter().map(|assignment| assignment.value).collect()
    }

    #[test]
    fn every_style_of_solution_is_read_alike_and_the_last_one_counts() {
        for output in [
            "v 1 -2 3\n",
            "v 1 -2\nc a remark\nv 3 0\n",
            "v 101\n",
            "v x1 -x2\nv x3\n",
            "v -1 2 3 0\no 5\nv 1 -2 3 0\no 4\n",
            "v -x1 x2\nv x3\nc Answer: 2\nv x1 -x2\nv x3\n",
        ] {
            assert_eq!(values(output), [1.0, 0.0, 1.0], "{output}");
        }
    }
}

//! Time and memory at ten times the usual size, against the usual size in the same run.

use std::path::Path;

use crate::{Usage, knobhunt, measure, target};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|at| line(at) + "\n").collect()
}

/// `prepare` writes the input of a size and returns knobhunt's words.
fn compare(what: &str, large: usize, prepare: impl Fn(&Path, usize) -> String) {
    let usage_at = |size| {
        let folder = tempfile::tempdir().expect("there is room");
        let words = prepare(folder.path(), size);
        measure(&mut knobhunt(folder.path(), &words))
    };
    let tenth = usage_at(large / 10);
    let Usage { seconds, megabytes } = usage_at(large);
    let slower = seconds / tenth.seconds;
    let larger = megabytes / tenth.megabytes;
    target(
        slower < 20.0 && larger < 15.0,
        &format!(
            "{large} {what}: {seconds:.2} s and {megabytes:.0} MB; {slower:.1} and {larger:.1} times those of a tenth"
        ),
    );
}

pub fn scale() {
    let write =
        |folder: &Path, name: &str, text: String| std::fs::write(folder.join(name), text).expect("there is room");
    let hunt = "hunt --domain plain --pcs s.pcs --param-format '' --runs 50 --seed 1 -- true";
    let chained = |size| {
        lines(size, |at| format!("p{at} {{0, 1, 2}} [1]"))
            + &lines(size - 1, |at| format!("p{} | p{at} in {{1, 2}}", at + 1))
    };
    for (what, words) in
        [("parameters in a chain, checked", "pcs check s.pcs"), ("parameters in a chain, hunted", hunt)]
    {
        compare(what, 100_000, |folder, size| {
            write(folder, "s.pcs", chained(size));
            words.into()
        });
    }
    compare("forbidden clauses, hunted", 10_000, |folder, size| {
        let clauses = lines(size, |at| {
            format!("{{p{}={}, p{}={}}}", at % 997, 1 + at % 3, (at * at / 7 + 1) % 997, 1 + at / 3 % 3)
        });
        write(folder, "s.pcs", lines(997, |at| format!("p{at} {{0, 1, 2, 3}} [0]")) + &clauses);
        hunt.into()
    });
    compare("listed instances, hunted", 100_000, |folder, size| {
        for at in 0..size {
            write(folder, &format!("{at}.cnf"), "p cnf 1 1\n1 0\n".into());
        }
        write(folder, "list.txt", lines(size, |at| format!("{at}.cnf SAT")));
        "hunt --instances list.txt --runs 50 -- sh -c 'echo s SATISFIABLE; echo v 1 0'".into()
    });
    compare("clauses, with the model checked", 1_000_000, |folder, size| {
        write(
            folder,
            "f.cnf",
            format!("p cnf {size} {size}\n")
                + &lines(size, |at| format!("{} -{} {} 0", at + 1, at * 7 % size + 1, at * 13 % size + 1)),
        );
        write(folder, "answer", "s SATISFIABLE\n".to_owned() + &lines(size, |at| format!("v {}", at + 1)) + "v 0\n");
        "hunt --instances f.cnf -- sh -c 'cat answer'".into()
    });
}

//! Time and memory at ten times the usual size, against the usual size in the same run.

use std::path::Path;

use crate::{Usage, knobhunt, measure, target};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|at| line(at) + "\n").collect()
}

/// `prepare` writes the input of a size and returns knobhunt's words.
fn compare(what: &str, large: usize, prepare: impl Fn(&Path, usize) -> String) -> Usage {
    let usage_at = |size| {
        let folder = tempfile::tempdir().expect("there is room");
        let words = prepare(folder.path(), size);
        measure(&mut knobhunt(folder.path(), &words))
    };
    let tenth = usage_at(large / 10);
    let usage = usage_at(large);
    let Usage { seconds, megabytes, .. } = usage;
    let slower = seconds / tenth.seconds;
    let larger = megabytes / tenth.megabytes;
    target(
        slower < 20.0 && larger < 15.0,
        &format!(
            "{large} {what}: {seconds:.2} s and {megabytes:.0} MB; {slower:.1} and {larger:.1} times those of a tenth"
        ),
    );
    usage
}

fn write(folder: &Path, name: &str, text: String) {
    std::fs::write(folder.join(name), text).expect("there is room");
}

pub fn scale() {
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
    for (file, instance_and_answer) in OPTIMIZER_FILES {
        let usage = compare(&format!("nonzeros in {file}, with the solution checked"), 1_000_000, |folder, size| {
            let (domain, instance, answer) = instance_and_answer(size / TERMS);
            write(folder, file, instance);
            write(folder, "answer", answer);
            format!("hunt --domain {domain} --instances {file} --runs 1 --jobs 1 -- sh -c 'cat answer'")
        });
        target(usage.megabytes < 300.0, "under 300 MB");
    }
}

/// Each row has this many nonzeros, and so has each column.
const TERMS: usize = 4;

/// For so many rows and as many columns: the domain, a covering problem, and an answer that has all columns at 1.
type InstanceAndAnswer = fn(usize) -> (&'static str, String, String);

const OPTIMIZER_FILES: [(&str, InstanceAndAnswer); 4] = [
    ("m.mps", |size| {
        let entries = |column| lines(TERMS, |at| format!(" x{column} c{} 1.5", (column + at * at) % size));
        let columns: String = (0..size).map(|column| format!(" x{column} obj 1\n{}", entries(column))).collect();
        let rows = lines(size, |row| format!(" G c{row}"));
        let sides = lines(size, |row| format!(" RHS c{row} 2.5"));
        ("mip", format!("NAME\nROWS\n N obj\n{rows}COLUMNS\n{columns}RHS\n{sides}ENDATA\n"), all_at_one(size))
    }),
    ("m.lp", |size| {
        let rows = lines(size, |row| format!(" c{row}:{} >= 2.5", row_of(row, size, |at| format!(" + 1.5 x{at}"))));
        let objective = lines(size, |column| format!(" + x{column}"));
        ("mip", format!("Minimize\n{objective}Subject To\n{rows}End\n"), all_at_one(size))
    }),
    ("f.wcnf", |size| {
        let hard = lines(size, |row| format!("h{} 0", row_of(row, size, |at| format!(" {}", at + 1))));
        let soft = lines(size, |at| format!("1000 -{} 0", at + 1));
        ("maxsat", hard + &soft, format!("s SATISFIABLE\nv {}\n", "1".repeat(size)))
    }),
    ("f.opb", |size| {
        let objective: String = (1..=size).map(|at| format!("+1000 x{at} ")).collect();
        let rows = lines(size, |row| row_of(row, size, |at| format!("+2 x{} ", at + 1)) + ">= 3 ;");
        let answer = "s SATISFIABLE\n".to_owned() + &lines(size, |at| format!("v x{}", at + 1));
        ("pb", format!("* #variable= {size} #constraint= {size}\nmin: {objective};\n{rows}"), answer)
    }),
];

fn row_of(row: usize, size: usize, term: impl Fn(usize) -> String) -> String {
    (0..TERMS).map(|at| term((row + at * at) % size)).collect()
}

fn all_at_one(size: usize) -> String {
    format!("=obj= {size}\n") + &lines(size, |column| format!("x{column} 1"))
}

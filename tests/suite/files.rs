//! Files as people save them.

use crate::sandbox::{Ran, SATISFIABLE, SWITCHES, Sandbox, UNSATISFIABLE};

fn ways_to_save(clean: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: String, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    vec![
        format!("\u{feff}{}", clean.replace('\n', "\r\n")).into(),
        utf16(format!("\u{feff}{clean}"), u16::to_le_bytes),
        utf16(format!("\u{feff}{clean}"), u16::to_be_bytes),
        clean.replace(' ', "\u{a0}").chars().map(|c| c as u8).collect(),
        clean.replace('\n', "\r").into(),
        clean.replace(' ', "\t").replace('\n', "\n\n").trim_end().into(),
    ]
}

#[test]
fn every_way_of_saving_gives_the_same_hunt() {
    let files = [
        ("s.pcs", "# réglages\na {0, 1} [0]\nn [1, 3] [1]i\nn | a in {1}\n"),
        ("s.toml", "# réglages\nsolver = './solver'\npcs = 's.pcs'\ninstances = ['list.txt']\n"),
        ("list.txt", "é.cnf SAT\n"),
        ("é.cnf", "c réglages\np cnf 3 2\n1 -2 0\n2 3 0\n"),
    ];
    for way in 0..ways_to_save("").len() {
        let sandbox = Sandbox::with("", r#"[ "$n" = 2 ] && { echo s UNSATISFIABLE; exit; }; exec minisat "$file""#);
        for (name, clean) in files {
            sandbox.file(name, &ways_to_save(clean)[way]);
        }
        sandbox.hunt("s.toml").exits(1);
        assert_eq!(sandbox.findings(), ["wrong-unsat a=1 n=2"], "way {way}");
    }
}

#[test]
fn malformed_instance_that_the_solver_refuses_or_misreads_is_dropped() {
    let sandbox = Sandbox::with(
        "a {0, 1} [0]",
        r#"grep -q % "$file" && { echo s UNSATISFIABLE; exit; }; exec cadical -q "$file""#,
    );
    sandbox
        .file("in/good.cnf", "p cnf 2 1\n1\n2 0\n")
        .file("in/header.cnf", "p cnf 2 9\n1 2 0\n")
        .file("in/open.cnf", "p cnf 2 1\n1 2");
    sandbox.file("in/satlib.cnf", "p cnf 2 1\n1 2 0\n%\n0\n").file("in/words.cnf", "p cnf 2 1\none 0\n");
    sandbox
        .hunt("--pcs s.pcs --instances in -- ./solver")
        .exits(0)
        .says("header's counts are wrong")
        .says("Dropped 4 instances");
}

#[test]
fn file_past_the_limit_is_refused_unread() {
    let sandbox = Sandbox::new();
    std::fs::File::create(sandbox.path("s.pcs")).unwrap().set_len(1 << 30).unwrap();
    sandbox.run("pcs check s.pcs").exits(2).says("limit of 256 MB");
}

#[test]
fn damaged_files_of_every_format_never_panic() {
    let samples = [
        (
            "pcs check f",
            "m \"--m \" c (a, b)\nn \"\" i,log (1, 9) | m %in% c('a') & !(m == \"b\")\n[forbidden]\nn > 8\n",
        ),
        (
            "pcs check f",
            r#"{"hyperparameters": [{"type": "uniform_int", "name": "n", "lower": 1, "upper": 9, "default": 2}], "forbiddens": [{"type": "IN", "name": "n", "values": [3]}]}"#,
        ),
        ("hunt f --dry-run", "solver = \"true\"\ndomain = \"plain\"\ncutoff = 1.5\n[exit_codes]\nok = [0]\n"),
        ("hunt f --dry-run", "algo = true \"a b\" \\\n c\ncutoff_time : 5\ndeterministic = 1\ncutoff_length = max\n"),
        ("hunt --dry-run --wrapper smac --with instance_list=f -- true", "\"1\",\"a b\",\"SAT\"\n2 c UNSAT\n"),
    ];
    let sandbox = Sandbox::new();
    for (words, sample) in samples {
        for at in (0..sample.len()).step_by(3) {
            let odd = ["", "\"", "é", "(", "-1e999", "\n", "99999999999999999999"][at % 7];
            let ran = sandbox.file("f", format!("{}{odd}{}", &sample[..at], &sample[at + 1..])).run(words);
            assert!(ran.code == 0 || ran.code == 2 && ran.stderr.contains("help: "), "{}", ran.stderr);
        }
    }
}

#[test]
fn number_that_is_not_finite_is_refused_in_any_table_of_a_scenario() {
    let sandbox = Sandbox::new();
    for (key, value) in [
        ("mip.gap", "nan"),
        ("mip.tolerance", "inf"),
        ("count.epsilon", "-inf"),
        ("irace.bound", "nan"),
        ("smac3.instance_features.a", "[1.0, inf]"),
    ] {
        let message = format!("`{key}` must be a finite number");
        sandbox.file("s.toml", format!("solver = \"true\"\n{key} = {value}\n"));
        sandbox.run("hunt s.toml --dry-run").exits(2).says(&message).says("s.toml:2");
        sandbox.run(&format!("hunt --dry-run --with '{key}={value}' -- true")).exits(2).says(&message);
    }
    sandbox.file("s.pcs", "limit {1, inf} [1]\n");
    sandbox.file("s.toml", "solver = \"true\"\ndomain = \"plain\"\nknown = [{ config = { limit = inf } }]\n");
    sandbox.run("hunt s.toml --pcs s.pcs --dry-run").exits(0);
}

#[test]
fn oversize_input_is_refused_within_300_mb() {
    let sandbox = Sandbox::new();
    let many = |row: &dyn Fn(usize) -> String| (0..=1_000_000).map(row).collect::<String>();
    let entries = many(&|at| format!(r#",{{"type":"constant","name":"p{at}","value":0}}"#));
    // Frames may follow each other, so this holds 4,160 MB.
    let archive = zstd::encode_all(&vec![b'c'; 64 << 20][..], 1).unwrap().repeat(65);
    let samples: [(Vec<u8>, &str, &str); 5] = [
        (many(&|at| format!("p{at} {{0, 1}} [0]\n")).into(), "pcs check f", "limit of 1000000 parameters"),
        (many(&|at| format!("p{at} \"\" c (0, 1)\n")).into(), "pcs check f", "limit of 1000000 parameters"),
        (format!(r#"{{"hyperparameters": [{}]}}"#, &entries[1..]).into(), "pcs check f", "limit of 1000000 parameters"),
        (format!("solver = {}", "[".repeat(20_000_000)).into(), "hunt f", "nested too deeply"),
        (archive, "hunt --instances f --jobs 1 -- true", "limit of 4096 MB"),
    ];
    let program = assert_cmd::cargo::cargo_bin!("knobhunt").display().to_string();
    for (content, words, message) in samples {
        sandbox.file("f", content).shell(&format!("ulimit -d 300000; '{program}' {words}")).exits(2).says(message);
    }
}

#[test]
fn failed_write_to_standard_output_is_an_error_but_a_closed_pipe_is_none() {
    let sandbox = Sandbox::with(SWITCHES, "");
    let hunt = "hunt --domain plain --pcs s.pcs -- ./solver";
    for words in ["pcs convert s.pcs --to new", "pcs sample s.pcs", "generate random", "man", "--help", hunt] {
        let full = std::fs::File::create("/dev/full").unwrap();
        Ran::of(sandbox.command(words).stdout(full)).exits(2).says("cannot write standard output");
        let (_, closed) = std::io::pipe().unwrap();
        assert!(!Ran::of(sandbox.command(words).stdout(closed)).exits(0).stderr.contains("error"));
    }
}

#[test]
fn files_that_a_folder_scan_skips_are_named() {
    let sandbox = Sandbox::new();
    sandbox.file("in/a.cnf", SATISFIABLE).file("in/b.cnf.7z", "").shell("ln -s nowhere in/c.cnf").exits(0);
    sandbox.run("hunt --dry-run --instances in -- true").exits(0).says("1 file of in: b.cnf.7z").says("in: c.cnf");
}

#[test]
fn table_is_hunted_and_written_back_as_a_list_that_works_from_elsewhere() {
    let sandbox = Sandbox::with("", r#"exec cadical -q "$file""#);
    let table =
        "sep=;\r\nMy benchmarks;;\r\n\"\";\"Status\";\"File\"\r\n1;SAT;a b.cnf\r\n2;NA;bad.cnf\r\n3;UNSAT;c.cnf\r\n";
    let utf16: Vec<u8> = format!("\u{feff}{table}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    sandbox.file("set/list.csv", utf16).file("set/a b.cnf", SATISFIABLE).file("set/c.cnf", UNSATISFIABLE);
    sandbox.file("set/bad.cnf", "p cnf 1 1\nx 0\n");
    sandbox.hunt("--instances set/list.csv -- ./solver").exits(0).says("skipped as a title");
    let set = sandbox.path("set").canonicalize().unwrap().display().to_string();
    assert_eq!(
        sandbox.read("out/repaired-instances.txt"),
        format!("\"{set}/a b.cnf\",\"SAT\"\n\"{set}/c.cnf\",\"UNSAT\"\n")
    );
    sandbox.run("hunt --dry-run --instances out/repaired-instances.txt -- ./solver").exits(0).says("a b.cnf");
}

//! Files as people save them.

use crate::sandbox::Sandbox;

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

use super::*;

fn look_up(name: &str) -> Meaning {
    match name {
        "a.cnf" | "b.cnf" | "a b.cnf" | "7" | "model" | "solver" => Meaning::File,
        "instances" | "folder" => Meaning::Folder,
        _ if name.ends_with(".cnf") => Meaning::MissingFile,
        _ => Meaning::Other,
    }
}

/// `seed:name:specifics` for each row, and the number of warnings.
fn reading(content: &str, takes_names: bool) -> (String, usize) {
    let listing = read("list", content, &look_up, takes_names);
    let show = |(_, row): &(Line, Row)| {
        let seed = row.seed.map_or(String::new(), |seed| format!("{seed}:"));
        let specifics = row.specifics.as_ref().map_or(String::new(), |specifics| format!(":{specifics}"));
        format!("{seed}{}{specifics}", row.name)
    };
    (listing.rows.iter().map(show).collect::<Vec<_>>().join(" + "), listing.warnings.len())
}

#[track_caller]
fn assert_read_by_all(cases: &[(&str, &str)], warnings: usize) {
    for &(content, expected) in cases {
        for takes_names in [false, true] {
            assert_eq!(reading(content, takes_names), (expected.into(), warnings), "{content}");
        }
    }
}

#[test]
fn every_layout_of_smac_is_read() {
    let cases = [
        ("# c\n\na.cnf", "a.cnf"),
        ("a.cnf\tSAT  x", "a.cnf:SAT  x"),
        ("12 a.cnf", "12:a.cnf"),
        ("12,a.cnf,SAT", "12:a.cnf:SAT"),
        ("12;gone.cnf;SAT", "12:gone.cnf:SAT"),
        ("\"12\",\"a b.cnf\",\"SAT\"", "12:a b.cnf:SAT"),
        ("\"a b.cnf\" SAT", "a b.cnf:SAT"),
        ("a b.cnf 20", "a b.cnf:20"),
        ("7 SAT", "7:SAT"),
        ("3 folds=10,fold=0", "3:folds=10,fold=0"),
    ];
    assert_read_by_all(&cases, 0);
}

#[test]
fn header_is_skipped_and_names_the_columns() {
    let cases = [
        ("instance,status\na.cnf,\nb.cnf,UNSAT", "a.cnf + b.cnf:UNSAT"),
        ("STATUS; File Name ;Seed\nSAT; a b.cnf ;4", "4:a b.cnf:SAT"),
        ("instance,status", ""),
        ("```\nfile,seed\na.cnf,1e+05\n```", "100000:a.cnf"),
        ("id\tpath\n1\ta.cnf", "a.cnf"),
        ("seed instance\n----  ----\n4    a.cnf", "4:a.cnf"),
        ("Instance name\n4 a.cnf SAT", "4:a.cnf:SAT"),
        ("instances\na.cnf", "a.cnf"),
        ("instance\nfolder", "folder"),
        ("instance,status\nfold=1,SAT", "fold=1:SAT"),
        ("sep=;\ninstance;status\na.cnf;SAT\n;", "a.cnf:SAT"),
        ("\"SEP=^\"\n4^a.cnf^SAT", "4:a.cnf:SAT"),
        ("sep=\t\nfirst one\tSAT", "first one:SAT"),
    ];
    assert_read_by_all(&cases, 0);
}

#[test]
fn row_names_are_neither_seeds_nor_instances() {
    let cases = [
        ("\"\",\"x\"\n\"1\",\"a.cnf\"", "a.cnf"),
        ("\"\";\"file\";\"status\"\n\"7\";\"a.cnf\";NA", "a.cnf"),
        ("\"x\"\n\"3\" \"a b.cnf\"", "a b.cnf"),
        ("\"x\"\n\"1\" \"fold=1\"", "fold=1"),
        ("x\n1 a.cnf\n2 b.cnf", "a.cnf + b.cnf"),
        ("\"file\"\t\"seed\"\n\"first\"\t\"a.cnf\"\t5", "5:a.cnf"),
        ("file status\n4 a.cnf SAT", "a.cnf:SAT"),
        (",0\n0,a.cnf", "a.cnf"),
        ("\"\",\"x\"\n\"a.cnf\",\"SAT\"", "a.cnf:SAT"),
    ];
    assert_read_by_all(&cases, 0);
}

#[test]
fn what_is_skipped_on_a_guess_is_named() {
    let cases = [
        ("Training instances\n4 a.cnf", "4:a.cnf"),
        ("instances for tuning\na.cnf", "a.cnf"),
        ("Taken from old.cnf\na.cnf", "a.cnf"),
        ("Report;;\n;;\ninstance;status\na.cnf;SAT", "a.cnf:SAT"),
        ("Datei;Ergebnis\na.cnf;SAT", "a.cnf:SAT"),
        ("instance,variables\na.cnf,20", "a.cnf"),
        ("instance,seed\na.cnf,many", "a.cnf"),
        ("instance,solver\na.cnf,solver", "a.cnf"),
        ("instance,status\na.cnf,SAT\n,SAT", "a.cnf:SAT"),
    ];
    assert_read_by_all(&cases, 1);
}

#[test]
fn first_row_that_may_be_an_instance_is_kept() {
    let files =
        [("model\na.cnf", "model + a.cnf"), ("gone.cnf\na.cnf", "gone.cnf + a.cnf"), ("folder\n7", "folder + 7")];
    assert_read_by_all(&files, 0);
    for (content, expected) in [
        ("name", "name"),
        ("x\ny", "x + y"),
        ("one\nfile\ntwo", "one + file + two"),
        ("iris small\nwine large", "iris:small + wine:large"),
        ("branin\na.cnf", "branin + a.cnf"),
        ("fold=3 hard\na.cnf", "fold=3:hard + a.cnf"),
        ("special\tSAT\na.cnf\tUNSAT", "special:SAT + a.cnf:UNSAT"),
        ("special easy\na.cnf easy", "special:easy + a.cnf:easy"),
        ("4 special\n5 a.cnf", "4:special + 5:a.cnf"),
    ] {
        assert_eq!(reading(content, true), (expected.into(), 0), "{content}");
    }
}

#[test]
fn written_rows_have_one_layout() {
    let rewritten = |content| {
        let rows: Vec<Row> = read("list", content, &look_up, false).rows.into_iter().map(|(_, row)| row).collect();
        write(&rows).join("\n")
    };
    assert_eq!(rewritten("file,status,seed\na.cnf,SAT,\nb.cnf,,4"), "-1 a.cnf SAT\n4 b.cnf 0");
    assert_eq!(rewritten("file\na.cnf\na b.cnf"), "\"a.cnf\"\n\"a b.cnf\"");
}

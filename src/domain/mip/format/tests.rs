use rand::SeedableRng;

use super::*;
use crate::Random;
use crate::domain::Generator;
use crate::domain::mip::Formats;
use crate::domain::mip::model::Interval;

fn linear(text: &str) -> (Model, Option<String>) {
    match read("m", text.as_bytes()).unwrap_or_else(|error| panic!("{error}")) {
        Reading::Linear { model, ambiguity } => (model, ambiguity.map(|error| error.to_string())),
        Reading::Uncovered(construct) => panic!("{construct}"),
    }
}

fn ends(intervals: impl Iterator<Item = Interval>) -> Vec<(f64, f64)> {
    intervals.map(|interval| (interval.lower, interval.upper)).collect()
}

/// With one row `c` over the columns `a` to `i`, of which `a` is between integer markers.
fn mps(rows: &str, rest: &str) -> String {
    let others: String = ('b'..='i').map(|name| format!(" {name} c 1\n")).collect();
    format!(
        "NAME\nROWS\n N cost\n{rows}COLUMNS\n M 'MARKER' 'INTORG'\n a cost 2 c 1\n M 'MARKER' 'INTEND'\n{others}{rest}ENDATA\n"
    )
}

const INFINITY: f64 = f64::INFINITY;

#[test]
fn range_extends_a_side_by_the_type_of_its_row() {
    let rest = "RHS\n R c 10 d 10\n R e 10 f 10\nRANGES\n R c -2.5 d 0.1\n R e 3 f -3\nBOUNDS\n UP B a 4\n";
    let (model, ambiguity) = linear(&mps(" L c\n G d\n E e\n E f\n", rest));
    assert_eq!(ends(model.rows.iter().map(|row| row.sides)), [(7.5, 10.0), (10.0, 10.1), (10.0, 13.0), (7.0, 10.0)]);
    assert_eq!(ambiguity, None);
}

#[test]
fn every_type_of_bound_is_read() {
    let bounds = "BOUNDS\n PL B a\n FX B b 2\n FR B c\n MI B d\n BV B e\n LI B f -3\n UI B f 4\n LO B g 1\n SC B g 5\n UP B h 7\n";
    let (model, _) = linear(&mps(" L c\n", bounds));
    let free = (-INFINITY, INFINITY);
    assert_eq!(
        ends(model.columns.iter().map(|column| column.bounds)),
        [(0.0, INFINITY), (2.0, 2.0), free, free, (0.0, 1.0), (-3.0, 4.0), (1.0, 5.0), (0.0, 7.0), (0.0, INFINITY)]
    );
    let integers: Vec<&str> = model.columns.iter().filter(|own| own.is_integer).map(|own| &*own.name).collect();
    assert_eq!((integers, model.columns[6].is_semi_continuous), (vec!["a", "e", "f"], true));
}

#[test]
fn construct_that_solvers_read_differently_is_read_and_noted() {
    let bounded = "BOUNDS\n UP B a 4\n";
    let (model, ambiguity) = linear(&mps(" L c\n", &format!("RHS\n R cost 5\n{bounded}")));
    assert!(model.constant == -5.0 && ambiguity.unwrap().contains("constant"));
    for sense in ["OBJSENSE\n    MAX\n", "OBJSENSE MAXIMIZE\n"] {
        let (model, ambiguity) = linear(&mps(" L c\n", bounded).replace("ROWS\n", &format!("{sense}ROWS\n")));
        assert!(model.maximizes && ambiguity.unwrap().contains("OBJSENSE"));
    }
    let (model, ambiguity) = linear(&mps(" L c\n", &format!("{bounded} UP B b -1\n")));
    assert!(model.columns[1].bounds.lower == -INFINITY && ambiguity.unwrap().contains("negative upper"));
    assert!(linear(&mps(" L c\n", "")).1.unwrap().contains("no upper bound"));
}

#[test]
fn fixed_form_has_blanks_in_names_and_lines_without_a_name() {
    let text = "\
NAME          FIXED
ROWS
 N  COST
 L  ROW ONE     $ a remark
 G  ROW TWO
COLUMNS
    X ONE     COST               1.5   ROW ONE             2.
              ROW TWO          1.0D1
RHS
              ROW ONE              4
BOUNDS
 UP           X ONE                3
ENDATA
";
    let (model, _) = linear(text);
    assert_eq!((&*model.columns[0].name, model.columns[0].bounds.upper), ("X ONE", 3.0));
    let rows: Vec<(f64, f64)> = model.rows.iter().map(|row| (row.terms[0].coefficient, row.sides.upper)).collect();
    assert_eq!(rows, [(2.0, 4.0), (10.0, INFINITY)]);
}

#[test]
fn lp_as_people_type_it_is_the_model_that_we_write() {
    let typed = "\\ a remark\r\nMAXIMISE\r\n 3x + 2.5e0 y\r\n - z\r\n\r\nst\r\n a: x+y =< 4 \\ another\r\n b: -x +\r\n 2 z > -1\r\n\
                 BOUNDS\r\n y<=3\r\n z Free\r\n 1<=x<=6\r\nGEN\r\n x\r\nend";
    let written = "Maximize\n obj: + 3 x + 2.5 y - z\nSubject To\n a: + x + y <= 4\n b: - x + 2 z >= -1\n\
                   Bounds\n 1 <= x <= 6\n 0 <= y <= 3\n z free\nGeneral\n x\nEnd\n";
    assert_eq!(write(&linear(typed).0), written);
}

#[test]
fn construct_beyond_a_linear_model_is_named_with_its_line() {
    let lp = |rest: &str| format!("Minimize\n x\nSubject To\n{rest}\nEnd\n");
    for (text, construct) in [
        (lp(" c: x + [ x ^ 2 ] <= 4"), "quadratic terms in line 4"),
        (lp(" c: y = 1 -> x >= 2"), "an indicator constraint in line 4"),
        (lp(" c: x + y >= 1\nSOS\n s: S1:: x:1 y:2"), "a special ordered set in line 5"),
        (mps(" L c\n", "QUADOBJ\n a a 2\n"), "quadratic terms in line 17"),
        (mps(" L c\n", "INDICATORS\n IF c a 1\n"), "an indicator constraint in line 17"),
    ] {
        assert!(matches!(read("m", text.as_bytes()), Ok(Reading::Uncovered(named)) if named == construct), "{text}");
    }
}

#[test]
fn bad_model_gets_its_line_and_cause() {
    for (text, place, cause) in [
        (mps(" L c\n", "RHS\n R d 1\n"), "m:18", "no row `d`"),
        (mps(" L c\n", "RHS\n R c 1,5\n"), "m:18", "`1,5` is no number"),
        (mps(" L c\n", "BOUNDS\n UP B z 1\n"), "m:18", "no column `z`"),
        (mps(" L c\n L c\n", ""), "m:5", "two rows"),
        (mps(" L c\n", "").replace("ENDATA\n", ""), "m:16", "without ENDATA"),
        ("Minimize\n x\nSubject To\n c: x + y\nEnd\n".into(), "m:5", "cannot read"),
        ("p cnf 1 1\n1 0\n".into(), "m:1", "neither MPS nor CPLEX LP"),
    ] {
        let Err(error) = read("m", text.as_bytes()) else { panic!("{text}") };
        assert!(error.to_string().contains(place) && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn generated_model_is_read_back_as_it_was_written_with_nothing_ambiguous() {
    let domain = Mip { format: Formats::Both, ..Mip::default() };
    let mut rng = Random::seed_from_u64(1);
    for _ in 0..600 {
        let text = String::from_utf8(domain.draft(&mut rng, 1.0).unwrap().1.text).unwrap();
        let (model, ambiguity) = linear(&text);
        assert_eq!((write(&model), ambiguity), (text, None));
    }
}

#[test]
fn damaged_file_never_causes_a_panic() {
    for text in [samples::FEASIBLE_MPS, samples::FEASIBLE_LP] {
        let mut refused = 0;
        for at in 0..text.len() {
            for inserted in ["", "é", "-", "1e999 ", "\n", ":"] {
                let damaged = [&text[..at], inserted, &text[at + 1..]].concat();
                refused += usize::from(Mip::default().prepare("m", damaged.as_bytes()).is_err());
            }
        }
        assert!(refused > text.len());
    }
}

use super::{Takes, parse};
use crate::init::listing::Listing;
use crate::init::outline::Outline;

#[test]
fn each_style_gives_type_range_and_default() {
    let help = "\
usage: s [options] file
  --walk=bool          local search [true]
  --period=1..2e9      steps between rounds [1e3]
  --effort=0...        share of the time [50]
  -fast, -no-fast                        (default: on)

        Skips the slow part.
  -decay    = <double> (   0 ..    1) (default: 0.95)
  -first    = <int32>  [   1 .. imax] (default: 100)
  -m [ --mult ] arg (=3)     Multiplier for all
                             cutoffs
  --polar arg (=auto)        {true,false,auto} How signs are picked
  --[no-]moms             : Start with scores
  --otfs[={0..2}]         : Subsume on the fly
  --loops=<type>          : Kind of learnt loops [common]
      <type>: {common|shared|no}
  -r N, --restarts N    conflicts between restarts (default: 100)
      --noise=FLOAT     between 0 and 0.5; the default is 0.1
  --mode {quick,full}   how hard to try (default: quick)
  --plain               no preprocessing
[module] core, description: the core
    cache (bool) keep results (default: false)
";
    let lines: Vec<String> = parse(help)
        .iter()
        .map(|option| format!("{} {} {:?} {:?}", option.name, option.format, option.takes, option.default))
        .collect();
    insta::assert_snapshot!(lines.join("\n"));
}

/// `name takes default`, a line for each option.
fn read(help: &str) -> Vec<String> {
    let line = |option: &super::SolverOption| {
        format!("{} {:?} {}", option.name, option.takes, option.default.as_deref().unwrap_or("-")).replace('"', "")
    };
    parse(help).iter().map(line).collect()
}

#[test]
fn powers_named_limits_and_open_ends_are_numbers() {
    let help = "
  --aa=0..2^13        a bound [2^4]
  --bb=10...          a size [2^18]
  --cc=<n>            in [1, INT_MAX] (default: 1<<10)
  --dd=<n>            from 0 to 2^31-1 (default: UINT_MAX)
  --ee=<x>            a share in (0, 1] (default: 0.5)
  --ff=N              of tiers, at least 2 (default: 3)
  --gg <GG>           rounds, 1..=8 [default: 2]
  --hh=<float>        a factor in (1, inf) (default: 2)
  --ii <n>            most literals        64
";
    let expected = [
        "aa Integer(Some(0), Some(8192)) 16",
        "bb Integer(Some(10), Some(2147483647)) 262144",
        "cc Integer(Some(1), Some(2147483647)) 1024",
        "dd Integer(Some(0), Some(2147483647)) 4294967295",
        "ee Real(Some(0.0001), Some(1.0)) 0.5",
        "ff Integer(Some(2), None) 3",
        "gg Integer(Some(1), Some(8)) 2",
        "hh Real(Some(1.0001), None) 2",
        "ii Integer(None, None) 64",
    ];
    assert_eq!(read(help), expected);
}

#[test]
fn choices_are_read_from_prose_and_from_lines_of_their_own() {
    let help = r#"
    restart (symbol) restart strategy: static, luby (slow, but sure) or ema (default: ema)
    kind (symbol) generate either clause or cube lemmas (default: cube)
    order (unsigned int) ordering, 0 for none, 1 for BROWN, 2 for TRIANGULAR (default: 0)
  --back=<name>     use another solver (can be abc, def, or ghi)
  --dep=<val>       if <val>=dag (default) then a graph; if <val>=simple then
                      the prefix
  --pre text        Set it to:
                      "choose" * default
                      "off"
"#;
    let expected = [
        "restart Choice([static, luby, ema]) ema",
        "kind Choice([clause, cube]) cube",
        "order Choice([0, 1, 2]) 0",
        "back Choice([abc, def, ghi]) -",
        "dep Choice([dag, simple]) dag",
        "pre Choice([choose, off]) choose",
    ];
    assert_eq!(read(help), expected);
}

#[test]
fn long_helps_of_clap_and_argparse_are_read() {
    let clap = "Options:
  -m, --mode <MODE>
          How to search

          [default: fast]

          Possible values:
          - fast: Skips the rest
          - slow: Does not

      --phase <PHASE>  The first sign [default: neg] [possible values: pos, neg]
      --no-elim        Keep all variables
";
    assert_eq!(read(clap), ["mode Choice([fast, slow]) fast", "phase Choice([pos, neg]) neg", "no-elim Flag(None) -"]);
    let argparse = "usage: s [-h] [--luby | --no-luby] [-d DECAY]
         [--order {a,b}] file

options:
  --luby, --no-luby     use that sequence (default: True)
  -d DECAY, --decay DECAY
                        of the scores, which fade by this at each conflict
                        (default: 0.95)
  --order {a,b}
";
    let expected = ["luby Flag(Some(--no-{name})) True", "decay Real(None, None) 0.95", "order Choice([a, b]) -"];
    assert_eq!(read(argparse), expected);
}

#[test]
fn joined_value_becomes_a_parameter_for_each_part() {
    let help = "  --pace=<sched>|no : When to restart
      <sched>: <type {F|x}>,<n {1..umax}>[,<args>]
        x,<n>,<f>: Grows by <f> (<f> >= 1.0)
  --prune=<arg>     : What to delete
      <arg>: <algo>[,<n {1..100}>][,<by>]
        <algo>: Use {basic|sort}
        <by>  : Use {age|glue} scores
";
    let outline = Outline::new(&parse(help), &Listing::default(), None);
    let expected = "\
pace categorical {unset, F, x, no} [unset]
pace.n integer [1, 1000] [10] log
pace.f real [1.0, 15.0] [1.5]
prune categorical {unset, basic, sort} [unset]
prune.n categorical {unset, 1, 2, 10, 100} [unset]
prune.by categorical {unset, age, glue} [unset]
pace.n | pace in {F, x}
pace.f | pace in {x}
prune.n | prune in {basic, sort}
prune.by | prune in {basic, sort}
prune.by | prune.n in {1, 2, 10, 100}
";
    assert_eq!(outline.bare_pcs(), expected);
}

#[test]
fn option_of_one_letter_may_have_an_equals_sign() {
    let option = &parse("   -k=[integer] : the level (default value is 4)\n")[0];
    assert_eq!((option.spelt("2").as_str(), option.default.as_deref()), ("-k=2", Some("4")));
}

#[test]
fn commands_with_values_are_options_under_their_full_names() {
    let entry =
        |head: &str, values: &str| format!("Command {head}\n---- description\n-1 turns it off.\n{values}----\n\n");
    let text = [
        "Double parameters:\n".into(),
        entry(" psi Share", "<Range of values is -1 to 1;\n\tcurrent 1>\n"),
        "Integer parameters:\n".into(),
        entry("\n max(Rounds) Rounds", "<Range of values is 1 to 100;\n\tcurrent 20>\n"),
        entry(" scal(ing) How", "<Possible options for scaling are: off auto(matic);\n\tcurrent  auto(matic)>\n"),
        entry(" solv(e) Solves", ""),
    ];
    let options: Vec<_> =
        parse(&text.concat()).into_iter().map(|own| (own.spelt("v"), own.takes, own.default.unwrap())).collect();
    let expected = [
        ("-psi v".into(), Takes::Real(Some(-1.0), Some(1.0)), "1".into()),
        ("-maxRounds v".into(), Takes::Integer(Some(1), Some(100)), "20".into()),
        ("-scaling v".into(), Takes::Choice(vec!["off".into(), "automatic".into()]), "automatic".into()),
    ];
    assert_eq!(options, expected);
}

#[test]
fn mutated_help_gives_a_space_that_loads() {
    let sample = "  --aa=1..9 x [3]\n  -bb = <double> (0 .. 1) (default: 0.5)\n  --cc arg (=é) {x,y}\n  --dd=N  from 1 to 2^5 (default: 2)\n  \
                  e (double) x (default: 1)\n  --ff=<s>|no : g\n     <s>: {a|b},<n {1..9}>[,<f>]\n  -G<n> h (1, inf)\n\
                  # [type: real, range: [0,1e+20], default: 1e+20]\ni/j = 1e+20\n";
    for text in (0..50).flat_map(|seed| crate::text::mutations(sample.as_bytes(), seed)) {
        let text = String::from_utf8_lossy(&text);
        let options = [parse(&text), super::settings_file::parse(&text)].concat();
        let outline = Outline::new(&options, &Listing::default(), None);
        assert!(outline.source().is_some(), "{text}\n{}", outline.bare_pcs());
    }
}

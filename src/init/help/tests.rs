use super::parse;
use crate::init::candidate::Candidate;
use crate::init::guess;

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

#[test]
fn mutated_help_never_panics() {
    let sample = "  --a=1..9 x [3]\n  -b = <double> (0 .. 1) (default: 0.5)\n  --c arg (=é) {x,y}\n  --d=N  from 1 to 5 (default: 2)\n  e (double) x (default: 1)\n";
    for text in (0..50).flat_map(|seed| crate::text::mutations(sample.as_bytes(), seed)) {
        let options = parse(&String::from_utf8_lossy(&text));
        for candidate in options.iter().map(guess::candidate).filter(Candidate::is_kept) {
            let param = candidate.param;
            assert!(param.values.contains(param.default), "{}", param.name);
        }
    }
}

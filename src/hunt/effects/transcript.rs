//! Compares what two runs have printed, apart from what differs between any two runs.

use std::collections::HashSet;
use std::time::Duration;

use xxhash_rust::xxh3::xxh3_64;

use crate::model::{Printed, Run, Verdict};
use crate::space::Space;
use crate::text::pattern;

/// Of each stream, this much of the end is compared. Statistics and the answer come last.
const MAX_BYTES: usize = 256 << 10;
/// A line with this many numbers is a row of a progress table, whose columns have no names.
const NUMBERS_IN_TABLE: usize = 6;

/// How a run ended, and what it printed.
pub(in crate::hunt) struct Sample {
    outcome: Outcome,
    wall: Duration,
    printed: Printed,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    Passed,
    Unknown,
    Failed,
    TimedOut,
    /// Another limit, or an instance that cannot be used.
    Other,
}

impl Sample {
    /// Takes the output out of the run.
    pub fn take(run: &mut Run) -> Sample {
        let outcome = match run.verdict {
            Verdict::Passed(_) => Outcome::Passed,
            Verdict::Unknown => Outcome::Unknown,
            Verdict::Failed(_) => Outcome::Failed,
            Verdict::Timeout => Outcome::TimedOut,
            _ => Outcome::Other,
        };
        Sample { outcome, wall: run.wall, printed: std::mem::take(&mut run.printed) }
    }
}

/// A line that only repeats the command shows no effect of the options in it.
pub(super) struct Echo<'a> {
    /// The words of the parameters that were passed.
    pub params: &'a [String],
    /// What a line must have besides them to count as an echo. It is empty for a target that takes any option.
    pub marker: &'a str,
    /// What the target prints before the name of any option, even one that does not exist.
    pub prefixes: &'a [String],
    pub space: &'a Space,
}

impl Echo<'_> {
    fn is_of_one_option(&self, line: &str) -> bool {
        let mut rests = self.prefixes.iter().filter_map(|prefix| line.strip_prefix(prefix.as_str()));
        rests.any(|rest| {
            rest.split([' ', '=', ':', '\'', '"', ',']).next().is_some_and(|name| self.space.id(name).is_some())
        })
    }

    /// The line without the parameters, if it has them all in their order.
    fn strip(&self, line: &str) -> Option<String> {
        if !line.contains(self.marker) {
            return None;
        }
        let mut stripped = String::new();
        let mut rest = line;
        for word in self.params {
            let (before, after) = rest.split_once(word.as_str())?;
            stripped += before;
            rest = after;
        }
        Some(stripped + rest)
    }
}

/// The hashes of one masked line.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Line {
    whole: u64,
    /// Of its letters alone, which tell what the line is about.
    label: u64,
}

impl Line {
    fn new(masked: &str) -> Line {
        // Columns are padded to the width of their times, and an echo may have quotes and commas.
        let words: Vec<&str> = masked.split([' ', '\t', '\'', '"', ',']).filter(|word| !word.is_empty()).collect();
        let letters: Vec<u8> = masked.bytes().filter(u8::is_ascii_alphabetic).collect();
        Line { whole: xxh3_64(words.join(" ").as_bytes()), label: xxh3_64(&letters) }
    }
}

#[derive(Clone)]
pub(super) struct Transcript {
    pub outcome: Outcome,
    pub wall: Duration,
    lines: HashSet<Line>,
}

impl Transcript {
    pub fn of(sample: &Sample, echo: &Echo) -> Transcript {
        let Printed { stdout, stderr, result } = &sample.printed;
        let mut lines = HashSet::new();
        for stream in [stdout, stderr, result] {
            let text = String::from_utf8_lossy(&stream[stream.len().saturating_sub(MAX_BYTES)..]);
            for line in text.lines().filter(|line| !echo.is_of_one_option(line)) {
                lines.insert(Line::new(&masked(echo.strip(line).as_deref().unwrap_or(line))));
            }
        }
        Transcript { outcome: sample.outcome, wall: sample.wall, lines }
    }

    /// Whether both have printed the same, however they have ended.
    pub fn has_same_lines(&self, other: &Transcript) -> bool {
        self.lines == other.lines
    }

    pub fn len(&self) -> usize {
        self.lines.len()
    }
}

/// The line without times, rates, amounts of memory and paths.
fn masked(line: &str) -> String {
    let varying = pattern!(
        r"(?ix) (?-u:\B) \.{0,2} /[^\s/]+ /\S*                                  # a path
        | [0-9]+ : [0-9]{2} ( : [0-9]{2} )? ( [.,][0-9]+ )?                     # a time of day
        | ( [0-9][0-9.e+-]* | -?nan | inf ) [kmg]? \s* [a-z]* \s* ( / | per\ ) \s* ( s | sec[a-z]* | time[a-z_]* ) (?-u:\b)   # a rate
        | [0-9][0-9.e+-]* \s* ( [mun]?s | secs? | seconds? | [kmg]i?b | bytes ) (?-u:\b)
        | [0-9][0-9.]* \s* %
        | ( time | elapsed | cpu | wall | took | memory | rss | seconds | duration | (?-u:\b) (pid|mem) ) s? (?-u:\b) [^0-9]{0,48} [0-9][0-9.e+-]*
        | result\ (for|of) [^:]* : [^,]* , [^,]*                                # a wrapper's status and run time
        | (?-u:\b) 0\.0[0-9]{1,2} (?-u:\b)                                      # a quick run's time, under any name"
    );
    let line = varying.replace_all(line, "");
    let is_table = pattern!(r"[0-9][0-9.]*").find_iter(&line).nth(NUMBERS_IN_TABLE - 1).is_some();
    if is_table {
        return pattern!(r"[0-9]+\.[0-9]{2}(?-u:\b)").replace_all(&line, "").into();
    }
    line.into()
}

/// What has differed between runs of one case, although it was masked. It counts for no comparison from then on.
#[derive(Default)]
pub(super) struct Noise {
    labels: HashSet<u64>,
    /// Some lines come and go, or have random words in them. So a new line shows nothing.
    has_stray_lines: bool,
}

impl Noise {
    /// Takes in two runs of the same case. False if they have ended in different ways.
    pub fn learn(&mut self, one: &Transcript, repeat: &Transcript) -> bool {
        let labels_only_in = |own: &Transcript, other: &Transcript| -> HashSet<u64> {
            own.lines.difference(&other.lines).map(|line| line.label).collect()
        };
        let of_one = labels_only_in(one, repeat);
        let of_repeat = labels_only_in(repeat, one);
        self.has_stray_lines |= of_one != of_repeat;
        self.labels.extend(of_one.union(&of_repeat));
        one.outcome == repeat.outcome
    }

    pub fn differ(&self, base: &Transcript, changed: &Transcript) -> bool {
        let counts = |line: &Line| !self.labels.contains(&line.label);
        // Between passed and unknown only the output counts, since the judge may lack the runs that it needs.
        matches!(changed.outcome, Outcome::TimedOut | Outcome::Other)
            || base.lines.difference(&changed.lines).any(counts)
            || (!self.has_stray_lines && changed.lines.difference(&base.lines).any(counts))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn transcript(stdout: &str, params: &str) -> Transcript {
        let mut run = Run::new(Verdict::VERIFIED, Duration::ZERO);
        run.printed.stdout = stdout.into();
        let params: Vec<String> = params.split_whitespace().map(String::from).collect();
        let space = crate::space::arbitrary::space("a {0, 1} [0]\nb {0, 1} [0]").space;
        Transcript::of(
            &Sample::take(&mut run),
            &Echo { params: &params, marker: "", prefixes: &["c set ".into()], space: &space },
        )
    }

    fn differ(one: &str, other: &str) -> bool {
        Noise::default().differ(&transcript(one, "--a=0 --b=0"), &transcript(other, "--a=1 --b=0"))
    }

    #[test]
    fn times_memory_paths_and_the_echo_of_the_command_are_no_effect() {
        for (one, other) in [
            ("CPU time              : 0.003 s", "CPU time              : 12.5 s"),
            ("conflicts : 12   (4000 /sec)", "conflicts : 12 (inf /sec)"),
            (
                "c total real time since initialization:   0.00    seconds",
                "c total real time since initialization: 1.21 seconds",
            ),
            ("c 15.2 megavisits/second", "c 15.6 megavisits/second"),
            ("c propagations : 9652 (0 props/s)", "c propagations : 9652 (3406K props/s)"),
            ("c propagations: 23401 2.68 M  per second", "c propagations: 23401 2.71 M  per second"),
            ("Memory used : 11.00 MB", "Memory used : 9.00 MB"),
            ("c [scc] T: 0.00", "c [scc] T: 0.01"),
            ("c - 1.52 4 0 1 9 300 17", "c - 1.61 4 0 1 9 300 17"),
            ("[12:00:59] reading /tmp/a/x.cnf", "[12:01:00] reading /tmp/b/x.cnf"),
            ("Result for SMAC: SAT, 0.5, 0, 0, 1", "Result for SMAC: SAT, 0.71, 0, 0, 1"),
            ("c set a to 0", "c set a to 1"),
            ("running ['s', '--a=0', '--b=0']", "running ['s', '--a=1', '--b=0']"),
        ] {
            assert!(!differ(one, other), "{one}");
        }
    }

    #[test]
    fn counts_models_and_costs_are_effects() {
        for (one, other) in [
            ("conflicts : 12 (4000 /sec)", "conflicts : 13 (4000 /sec)"),
            ("v 1 -2 3 4 5 6 0", "v 1 2 3 4 5 6 0"),
            ("cost=0.53", "cost=0.54"),
            ("Result for SMAC: SAT, 0.5, 0, 17, 1", "Result for SMAC: SAT, 0.5, 0, 18, 1"),
            ("s SATISFIABLE", "c probing\ns SATISFIABLE"),
        ] {
            assert!(differ(one, other), "{one}");
        }
    }

    #[test]
    fn line_that_varies_between_repeats_is_left_out() {
        let base = transcript("job qxz\nticks 7\nsteps 4", "");
        let mut noise = Noise::default();
        assert!(noise.learn(&base, &transcript("job bfk\nticks 8\nsteps 4", "")));
        assert!(!noise.differ(&base, &transcript("job mmo\nticks 9\nsteps 4", "")));
        assert!(!noise.differ(&transcript("ticks 50", ""), &transcript("ticks 51", "")));
        assert!(noise.differ(&base, &transcript("job mmo\nticks 7\nsteps 5", "")));
    }
}

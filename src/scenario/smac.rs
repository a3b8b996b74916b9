//! Scenario files of SMAC 2, SMAC3 and ParamILS. Their budget is the tuner's and is not taken over.

use std::path::{Path, PathBuf};

use super::check;
use crate::error::{Place, suggest};
use crate::model::{CallForm, Settings};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    Algo,
    Execdir,
    ExperimentDir,
    Pcs,
    Training,
    Test,
    Cutoff,
    CutoffLength,
    Deterministic,
    Memory,
    UseInstances,
    /// Of use to a tuner alone.
    Tuning,
}

/// Keys are compared in lower case and without `-` and `_`, which covers their many spellings.
const KEYS: [(Meaning, &str); 12] = [
    (Meaning::Algo, "algo algoexec ta"),
    (Meaning::Execdir, "execdir algoexecdir"),
    (Meaning::ExperimentDir, "experimentdir"),
    (Meaning::Pcs, "paramfile pcsfile pcsfn"),
    (Meaning::Training, "instancefile instances instancedir instanceseedfile traininstfn"),
    (Meaning::Test, "testinstancefile testinstances testinstancedir testinstanceseedfile testinstfn"),
    (Meaning::Cutoff, "cutofftime algocutofftime targetruncputimelimit cutoff"),
    (Meaning::CutoffLength, "cutofflength algocutofflength"),
    (Meaning::Deterministic, "deterministic algodeterministic"),
    (Meaning::Memory, "memorylimit"),
    (Meaning::UseInstances, "useinstances"),
    (
        Meaning::Tuning,
        "runobj runobjective overallobj intraobj intrainstanceobj wallclocklimit runtimelimit tunertimeout tunertimelimit \
         cputimelimit algorunstimelimit runcountlimit numberofrunslimit numrunslimit totalnumrunslimit tarunlimit featurefile \
         instancefeaturefile featurefn outdir outputdir outputdirectory validation checkinstancesexist approach r minruns \
         maxruns randomrestart costforcrash initialincumbent",
    ),
];

struct Entry {
    /// The lines that it takes, counted from 0.
    lines: std::ops::RangeInclusive<usize>,
    written: String,
    key: String,
    value: String,
}

impl Entry {
    fn meaning(&self) -> Option<Meaning> {
        KEYS.iter().find(|(_, keys)| keys.split(' ').any(|key| key == self.key)).map(|&(meaning, _)| meaning)
    }
}

/// As in Java properties, `=`, `:` or a blank ends the key, and a final backslash continues the line.
fn entries(content: &str) -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut lines = content.lines().map(str::trim).enumerate();
    while let Some((first, line)) = lines.next() {
        if line.is_empty() || line.starts_with(['#', '!']) {
            continue;
        }
        let (mut line, mut last) = (line.to_owned(), first);
        while let Some((index, more)) = line.ends_with('\\').then(|| lines.next()).flatten() {
            line.pop();
            line += more;
            last = index;
        }
        let (written, rest) = line.split_at(line.find(['=', ':', ' ', '\t']).unwrap_or(line.len()));
        let value = rest.trim_start().strip_prefix(['=', ':']).unwrap_or(rest);
        // SMAC3 allows a comment after the value.
        let value = value.split(" #").next().and_then(|value| value.split("\t#").next()).unwrap_or("").trim();
        let key = written.to_lowercase().replace(['-', '_'], "");
        entries.push(Entry { lines: first..=last, written: written.into(), key, value: value.into() });
    }
    entries
}

pub(super) fn is_scenario(content: &str) -> bool {
    entries(content)
        .iter()
        .any(|entry| matches!(entry.meaning(), Some(Meaning::Algo | Meaning::Pcs | Meaning::Execdir)))
        && !entries(content).iter().any(|entry| ["solver", "command"].contains(&entry.key.as_str()))
}

pub(super) fn read(file: &str, content: &str, warnings: &mut Vec<Error>) -> Result<Settings> {
    let entries = entries(content);
    let is_smac3 =
        entries.iter().any(|entry| ["ta", "pcsfn", "traininstfn", "tarunlimit"].contains(&entry.key.as_str()));
    let mut settings = Settings { wrapper: Some(CallForm::Auto), deterministic: !is_smac3, ..Settings::default() };
    let (mut use_instances, mut experiment_dir) = (true, None);
    for entry in &entries {
        let first = *entry.lines.start();
        let place = || Place::whole_line(file, first + 1, content.lines().nth(first).unwrap_or(""));
        let bad = |wanted: &str| {
            Error::new(format!("`{}` is not {wanted}", entry.value), format!("give `{}` {wanted}", entry.written))
                .at(place())
        };
        let number =
            || entry.value.parse::<f64>().ok().filter(|number| number.is_finite()).ok_or_else(|| bad("a number"));
        let truth = || match entry.value.to_lowercase().as_str() {
            "1" | "true" => Ok(true),
            "0" | "false" => Ok(false),
            _ => Err(bad("0, 1, true or false")),
        };
        let path = || PathBuf::from(entry.value.trim_matches('"'));
        match entry.meaning() {
            Some(Meaning::Algo) => settings.solver = split_command(&entry.value),
            Some(Meaning::Execdir) => settings.execdir = Some(path()),
            Some(Meaning::ExperimentDir) => experiment_dir = Some(path()),
            Some(Meaning::Pcs) => settings.pcs = Some(path()),
            Some(Meaning::Training) => settings.instance_list = vec![path()],
            Some(Meaning::Test) => settings.test_list = vec![path()],
            Some(Meaning::Cutoff) => settings.cutoff = Some(number()?.min(1e9)),
            Some(Meaning::CutoffLength) if entry.value.eq_ignore_ascii_case("max") => settings.cutoff_length = None,
            Some(Meaning::CutoffLength) => {
                settings.cutoff_length = Some(number()?).filter(|&length| length >= 0.0).map(|length| length as u64)
            }
            Some(Meaning::Deterministic) => settings.deterministic = truth()?,
            Some(Meaning::Memory) => settings.memory = Some(number()? as u64),
            Some(Meaning::UseInstances) => use_instances = truth()?,
            Some(Meaning::Tuning) => {}
            // Any option of SMAC is a key, so one that we do not know need not be a mistake.
            None => {
                let usual = [
                    "algo",
                    "execdir",
                    "paramfile",
                    "instance_file",
                    "test_instance_file",
                    "cutoff_time",
                    "deterministic",
                ];
                let help = suggest(&entry.written, usual, "nothing to do, if it is an option of your tuner");
                warnings.push(Error::new(format!("the key `{}` is not used", entry.written), help).at(place()));
            }
        }
        check::numbers(&settings).map_err(|(_, error)| error.at(place()))?;
    }
    if !use_instances {
        settings.instance_list.clear();
        settings.test_list.clear();
    }
    if let Some(base) = experiment_dir {
        settings.execdir = Some(base.join(settings.execdir.take().unwrap_or_default()));
        settings.paths().filter(|path| base.join(path).exists()).for_each(|path| *path = base.join(&path));
    }
    Ok(settings)
}

/// SMAC splits at blanks and honours double quotes. ParamILS goes through a shell, so single quotes occur too.
fn split_command(line: &str) -> Vec<String> {
    shlex::split(&line.replace('\\', r"\\"))
        .unwrap_or_else(|| line.split_whitespace().map(|word| word.replace('"', "")).collect())
}

/// The scenario with other files in place of its parameter file and lists.
pub(crate) fn rewritten(content: &str, pcs: Option<&Path>, training: Option<&Path>, test: Option<&Path>) -> String {
    let mut lines: Vec<Option<String>> = content.lines().map(|line| Some(line.into())).collect();
    for entry in entries(content) {
        let path = match entry.meaning() {
            Some(Meaning::Pcs) => pcs,
            Some(Meaning::Training) => training,
            Some(Meaning::Test) => test,
            _ => None,
        };
        if let Some(path) = path {
            lines[entry.lines.clone()].fill(None);
            lines[*entry.lines.start()] = Some(format!("{} = {}", entry.written, path.display()));
        }
    }
    lines.into_iter().flatten().map(|line| line + "\n").collect()
}

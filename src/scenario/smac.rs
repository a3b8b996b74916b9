//! Scenario files of SMAC 2, SMAC3 and ParamILS. Their budget is the tuner's and is not taken over.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::{check, expand};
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
    CheckInstances,
    Objective,
    /// Of use to a tuner alone.
    Tuning,
}

/// Keys are compared in lower case and without `-` and `_`, which covers their many spellings.
const KEYS: [(Meaning, &str); 14] = [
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
    (Meaning::CheckInstances, "checkinstancesexist"),
    (Meaning::Objective, "runobj runobjective"),
    (
        Meaning::Tuning,
        "overallobj intraobj intrainstanceobj wallclocklimit runtimelimit tunertimeout tunertimelimit \
         cputimelimit algorunstimelimit runcountlimit numberofrunslimit numrunslimit totalnumrunslimit tarunlimit featurefile \
         instancefeaturefile featurefn outdir outputdir outputdirectory validation approach r minruns \
         maxruns randomrestart costforcrash initialincumbent",
    ),
];

/// Keys that only SMAC3 has. Unlike SMAC 2, it does not take a target for deterministic.
const SMAC3_KEYS: [&str; 4] = ["ta", "pcsfn", "traininstfn", "tarunlimit"];
/// Keys that only our own format has.
const OWN_KEYS: [&str; 2] = ["solver", "command"];
/// The usual spellings, which are suggested for a key that we do not know.
const SUGGESTED_KEYS: [&str; 7] =
    ["algo", "execdir", "paramfile", "instance_file", "test_instance_file", "cutoff_time", "deterministic"];

/// One `key = value` of the file.
struct Entry {
    /// The lines that it takes, counted from 0.
    lines: RangeInclusive<usize>,
    /// The key as the file spells it.
    written: String,
    /// The key as [`KEYS`] spells it.
    key: String,
    value: String,
}

impl Entry {
    /// As in Java properties, `=`, `:` or a blank ends the key.
    fn parse(text: &str, lines: RangeInclusive<usize>) -> Entry {
        let (written, rest) = text.split_at(text.find(['=', ':', ' ', '\t']).unwrap_or(text.len()));
        let mut value = rest.trim_start().strip_prefix(['=', ':']).unwrap_or(rest);
        // SMAC3 allows a comment after the value.
        for comment in [" #", "\t#"] {
            if let Some((before, _)) = value.split_once(comment) {
                value = before;
            }
        }
        let key = written.to_lowercase().replace(['-', '_'], "");
        Entry { lines, written: written.into(), key, value: value.trim().into() }
    }

    fn meaning(&self) -> Option<Meaning> {
        KEYS.iter().find(|(_, keys)| keys.split(' ').any(|key| key == self.key)).map(|&(meaning, _)| meaning)
    }

    fn place(&self, file: &str, content: &str) -> Place {
        let first = *self.lines.start();
        Place::whole_line(file, first + 1, content.lines().nth(first).unwrap_or(""))
    }

    fn path(&self) -> PathBuf {
        expand::home(self.value.trim_matches('"').into())
    }

    fn number(&self) -> Result<f64> {
        match self.value.parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(number),
            _ => Err(self.is_not("a number")),
        }
    }

    fn boolean(&self) -> Result<bool> {
        match self.value.to_lowercase().as_str() {
            "1" | "true" => Ok(true),
            "0" | "false" => Ok(false),
            _ => Err(self.is_not("0, 1, true or false")),
        }
    }

    /// `max` and a negative number both mean that there is no limit.
    fn run_length(&self) -> Result<Option<u64>> {
        if self.value.eq_ignore_ascii_case("max") {
            return Ok(None);
        }
        let length = self.number()?;
        Ok(if length < 0.0 { None } else { Some(length as u64) })
    }

    fn is_not(&self, wanted: &str) -> Error {
        Error::new(format!("`{}` is not {wanted}", self.value), format!("give `{}` {wanted}", self.written))
    }
}

/// As in Java properties, a final backslash continues the line.
fn entries(content: &str) -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut lines = content.lines().map(str::trim).enumerate();
    while let Some((first, line)) = lines.next() {
        if line.is_empty() || line.starts_with(['#', '!']) {
            continue;
        }
        let mut text = line.to_owned();
        let mut last = first;
        while text.ends_with('\\')
            && let Some((index, more)) = lines.next()
        {
            text.pop();
            text += more;
            last = index;
        }
        entries.push(Entry::parse(&text, first..=last));
    }
    entries
}

fn has_any_key(entries: &[Entry], keys: &[&str]) -> bool {
    entries.iter().any(|entry| keys.contains(&entry.key.as_str()))
}

pub(super) fn is_scenario(content: &str) -> bool {
    let entries = entries(content);
    let is_typical = |entry: &Entry| matches!(entry.meaning(), Some(Meaning::Algo | Meaning::Pcs | Meaning::Execdir));
    entries.iter().any(is_typical) && !has_any_key(&entries, &OWN_KEYS)
}

/// Whether a scenario without a list means its wrapper to take no instance. SMAC 2 says so with `use-instances`.
/// SMAC3 has no such key, and there the objective `quality` marks a function that is to be minimized.
pub(super) fn takes_no_instance(content: &str) -> bool {
    entries(content).iter().any(|entry| match entry.meaning() {
        Some(Meaning::UseInstances) => entry.boolean().is_ok_and(|uses| !uses),
        Some(Meaning::Objective) => entry.value.eq_ignore_ascii_case("quality"),
        _ => false,
    })
}

pub(super) fn read(file: &str, content: &str, warnings: &mut Vec<Error>) -> Result<Settings> {
    let entries = entries(content);
    let deterministic = !has_any_key(&entries, &SMAC3_KEYS);
    let mut reader = Reader {
        settings: Settings { wrapper: Some(CallForm::Auto), deterministic, ..Settings::default() },
        use_instances: true,
        experiment_dir: None,
    };
    for entry in &entries {
        if let Some(meaning) = entry.meaning() {
            reader.apply(meaning, entry).map_err(|error| error.at(entry.place(file, content)))?;
        } else {
            // Any option of SMAC is a key, so one that we do not know need not be a mistake.
            let help = suggest(&entry.written, SUGGESTED_KEYS, "nothing to do, if it is an option of your tuner");
            let warning = Error::new(format!("the key `{}` is not used", entry.written), help);
            warnings.push(warning.at(entry.place(file, content)));
        }
    }
    Ok(reader.finish())
}

/// The settings so far, and the two keys that act on others and so must wait for the end of the file.
struct Reader {
    settings: Settings,
    use_instances: bool,
    experiment_dir: Option<PathBuf>,
}

impl Reader {
    fn apply(&mut self, meaning: Meaning, entry: &Entry) -> Result<()> {
        let settings = &mut self.settings;
        match meaning {
            Meaning::Algo => settings.solver = split_command(&entry.value),
            Meaning::Execdir => settings.execdir = Some(entry.path()),
            Meaning::ExperimentDir => self.experiment_dir = Some(entry.path()),
            Meaning::Pcs => settings.pcs = Some(entry.path()),
            Meaning::Training => settings.instance_list = vec![entry.path()],
            Meaning::Test => settings.test_list = vec![entry.path()],
            Meaning::Cutoff => settings.cutoff = Some(entry.number()?.min(check::MAX_SECONDS)),
            Meaning::CutoffLength => settings.cutoff_length = entry.run_length()?,
            Meaning::Deterministic => settings.deterministic = entry.boolean()?,
            Meaning::Memory => settings.memory = Some(entry.number()? as u64),
            Meaning::UseInstances => self.use_instances = entry.boolean()?,
            Meaning::CheckInstances => settings.check_instances = entry.boolean().ok(),
            Meaning::Objective | Meaning::Tuning => {}
        }
        check::numbers(settings)
    }

    fn finish(self) -> Settings {
        let mut settings = self.settings;
        if !self.use_instances {
            settings.instance_list.clear();
            settings.test_list.clear();
        }
        if let Some(base) = self.experiment_dir {
            settings.execdir = Some(base.join(settings.execdir.unwrap_or_default()));
            for path in settings.paths() {
                let under_base = base.join(&path);
                if under_base.exists() {
                    *path = under_base;
                }
            }
        }
        settings
    }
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

//! The state that SMAC 2 saves: runs_and_results-itN.csv, with paramstrings-itN.txt and instances.txt beside it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::Recorded;
use crate::scenario::Scenario;
use crate::scenario::configuration::from_words;
use crate::scenario::list::{self, Meaning};
use crate::text::{self, pattern};
use crate::{Error, Result};

const RUNS: &str = "runs_and_results";
const CONFIGURATION_COLUMN: &str = "Run History Configuration ID";

pub(super) fn recognizes(content: &str) -> bool {
    content.lines().next().is_some_and(|header| header.contains(CONFIGURATION_COLUMN))
}

/// The file of the last iteration.
pub(super) fn latest_in(folder: &Path) -> Option<PathBuf> {
    let iteration = |path: &PathBuf| -> Option<u64> {
        let name = path.file_name()?.to_str()?;
        pattern!(r"^runs_and_results-(?:it)?(\d+|\w+)\.csv$").captures(name).map(|found| found[1].parse().unwrap_or(0))
    };
    let paths = folder.read_dir().ok()?.flatten().map(|entry| entry.path());
    paths.filter(|path| iteration(path).is_some()).max_by_key(iteration)
}

pub(super) fn read(file: &Path, content: &str, scenario: &Scenario) -> Result<Vec<Recorded>> {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let strings_file = file.with_file_name(name.replace(RUNS, "paramstrings")).with_extension("txt");
    let strings = text::read(&strings_file).map_err(|error| error.note("it has the configurations of the runs"))?;
    let configurations: HashMap<&str, &str> = strings.lines().filter_map(|line| line.split_once(':')).collect();
    let instances = instance_names(file, scenario);

    let unreadable = |cause: String| {
        Error::new(format!("cannot read {}: {cause}", file.display()), "use the file as SMAC has written it")
    };
    let mut reader = csv::ReaderBuilder::new().flexible(true).trim(csv::Trim::All).from_reader(content.as_bytes());
    let header = reader.headers().map_err(|error| unreadable(error.to_string()))?.clone();
    let column = |name: &str| {
        header.iter().position(|own| own == name).ok_or_else(|| unreadable(format!("it has no column `{name}`")))
    };
    let columns = [column(CONFIGURATION_COLUMN)?, column("Instance ID")?, column("Seed")?, column("Run Result")?];
    let mut crashed = Vec::new();
    for row in reader.records() {
        let row = row.map_err(|error| unreadable(error.to_string()))?;
        let [configuration, instance, seed, result] = columns.map(|at| row.get(at).unwrap_or(""));
        if !["CRASHED", "ABORT"].contains(&result) {
            continue;
        }
        let values = configurations.get(configuration).and_then(|line| from_words(line, &scenario.source.space).ok());
        crashed.push(Recorded {
            label: format!("run {}", &row[0]),
            values: values
                .ok_or_else(|| unreadable(format!("{} lacks configuration {configuration}", strings_file.display()))),
            instance: instance.parse::<usize>().ok().and_then(|id| instances.get(id.checked_sub(1)?).cloned()),
            seed: seed.parse().ok(),
        });
    }
    Ok(crashed)
}

/// SMAC numbers the instances from 1, in the order of its copy of the list. Without that, the scenario's is taken.
fn instance_names(file: &Path, scenario: &Scenario) -> Vec<String> {
    let Ok(content) = text::read(&file.with_file_name("instances.txt")) else {
        return scenario.instances.iter().map(|instance| instance.name.clone()).collect();
    };
    let meaning = |name: &str| if scenario.setup.cwd().join(name).is_file() { Meaning::File } else { Meaning::Other };
    let rows = list::read("", &content, &meaning, true).rows;
    // A list of seeds has several rows for one instance.
    let names: indexmap::IndexSet<String> = rows.into_iter().map(|(_, row)| row.name).collect();
    names.into_iter().collect()
}

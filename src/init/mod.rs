//! Drafts a parameter file and a scenario from what a solver says of itself, and proves the draft by running it.
//!
//! | step | modules |
//! |---|---|
//! | Ask for the help and the version, and find the profile. | `ask` |
//! | Find the domain, the command, and what makes the solver give a model. | `call` |
//! | Collect the options. | `help`, `listing`, `stated`, `unknown_values` |
//! | Make parameters of those that are for tuning. | `exclude`, `guess`, `scale`, `style`, `outline` |
//! | Run them alone and in combinations, and mend the draft. | `prove` |
//! | Write the two files. | `write` |

mod account;
mod ask;
mod call;
mod candidate;
mod clock;
mod exclude;
mod export;
mod guess;
mod help;
mod listing;
mod outline;
mod prove;
mod scale;
mod stated;
mod style;
mod tester;
mod unknown_values;
mod write;

use std::path::Path;
use std::time::Duration;

use crate::process::Stop;
use crate::profile::{SolverProfile, solver_profiles};
use crate::text::{count, some_of};
use crate::{Error, Result};
use account::Account;
use ask::Asker;
use call::Call;
use clock::Clock;
use listing::Listing;
use outline::Outline;

pub(crate) const PCS_FILE: &str = "params.pcs";
/// `hunt` takes this file when nothing else is named.
pub(crate) const SCENARIO_FILE: &str = "scenario.toml";

/// With a start as slow as this, the time is enough for some dozens of runs.
const SLOW_START: Duration = Duration::from_millis(500);

pub(crate) struct Request<'a> {
    pub solver: &'a [String],
    pub domain: Option<&'a str>,
    pub instance: Option<&'a Path>,
    pub profile: ProfileChoice<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum ProfileChoice<'a> {
    None,
    /// The first whose banner matches: of the user's own, then of the built-in ones.
    ByBanner,
    File(&'a Path),
}

/// The text of the two files, and what the user is told of them.
pub(crate) struct Draft {
    pub pcs: String,
    pub scenario: String,
    pub domain: String,
    pub parameters: usize,
    /// The parameters whose values are guessed.
    pub guessed: usize,
    /// The options that did not become parameters.
    pub left_out: usize,
    pub account: Account,
    /// Set where no domain has fitted, so that the draft has `plain`.
    pub fallback: Option<Error>,
}

/// The names of the domains that can be drafted.
pub(crate) fn domains() -> impl Iterator<Item = &'static str> {
    call::domains_of_programs().map(|entry| entry.name)
}

/// `progress` gets a line after each step, and now and then during the last.
pub(crate) fn draft(request: &Request, stop: &Stop, progress: &dyn Fn(&str)) -> Result<Draft> {
    let clock = Clock::start();
    let profiles = profiles_to_choose_from(request.profile)?;
    let mut asker = Asker::new(request.solver, stop, clock)?;
    progress(&format!("Asking {} for its help and its version", request.solver[0]));
    let mut account = Account::default();
    let mut about = asker.introduction(&mut account)?;
    let is_given = matches!(request.profile, ProfileChoice::File(_));
    let profile = profiles.iter().find(|profile| is_given || profile.matches(&about.banner()));
    if let Some(profile) = profile {
        progress(&format!("Using the profile {}", profile.source));
    }
    asker.add_further_help(&mut about, profile)?;
    let mut options = help::parse(&about.help);

    progress("Finding out how to call it");
    let mut call = Call::find(request, &asker, &about, profile, &mut account)?;
    call.find_models(&options, &mut account)?;
    call.find_limits(&mut account)?;
    call.find_dialects(&mut account)?;

    asker.ask_for_modes(&mut options);
    let listing = Listing::ask(&asker, &mut call, profile, &mut options)?;
    if let Some(profile) = profile {
        stated::add(profile, &mut options);
    }
    progress(&format!("Reading {}", count(options.len(), "option")));
    style::find(&call, profile, &mut options)?;
    unknown_values::find(&call, profile, &mut options)?;
    let mut outline = Outline::new(&options, &listing, profile);
    let names: Vec<&str> = options.iter().map(|option| option.name.as_str()).collect();
    if let Some(slips) = profile.map(|profile| profile.slips(&names)).filter(|slips| !slips.is_empty()) {
        account.doubt(format!("The profile names options that the solver does not list: {}.", some_of(slips)));
    }
    outline.leave_out_those_in(&call.tester().settings().solver);
    call.add_seeds(&mut outline, &mut account)?;

    let proved = prove::run(&call, outline, &mut account, progress)?;
    let mut settings = call.settings_for_scenario(proved.writing);
    settings.version_argument = about.version_argument;
    match about.version.or(proved.version) {
        Some(version) => account.verify(format!("It gives its version as `{version}`.")),
        None => account.doubt("It tells no version, so reports have only the hash of its file."),
    }
    let start_up = asker.clock().start_up();
    if start_up > SLOW_START {
        account.doubt(format!("It takes {:.1} s to start, which left time for few runs.", start_up.as_secs_f64()));
    }
    let outline = proved.outline;
    Ok(Draft {
        pcs: write::pcs(&request.solver[0], &outline),
        scenario: write::scenario(&settings, &outline, &account),
        domain: settings.domain_name().into(),
        parameters: outline.kept().count(),
        guessed: outline.kept().filter(|candidate| candidate.is_guessed).count(),
        left_out: outline.left_out().count(),
        account,
        fallback: call.fallback().cloned(),
    })
}

fn profiles_to_choose_from(choice: ProfileChoice) -> Result<Vec<SolverProfile>> {
    Ok(match choice {
        ProfileChoice::None => Vec::new(),
        ProfileChoice::ByBanner => SolverProfile::of_user()?.into_iter().chain(solver_profiles()).collect(),
        ProfileChoice::File(path) => vec![SolverProfile::read(path)?],
    })
}

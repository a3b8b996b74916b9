//! Slips in a scenario that keep options or instances from the target, and that can be seen without a run.

use std::path::Path;

use crate::Error;
use crate::error::suggest;
use crate::model::{Doubt, PLACEHOLDERS, Settings};
use crate::space::{Space, Value};
use crate::text::{pattern, some_of};

const FORMAT_PLACEHOLDERS: [&str; 2] = ["name", "value"];

/// A hunt warns of it at its start, and has it as a doubt at its end.
pub(crate) struct Slip {
    code: &'static str,
    cause: String,
    help: String,
}

impl Slip {
    pub fn warning(&self) -> Error {
        Error::new(&self.cause, &self.help)
    }

    pub fn doubt(&self) -> Doubt {
        Doubt::new(self.code, format!("{}. {}.", sentence(&self.cause), sentence(&self.help)))
    }
}

fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().map_or(String::new(), |first| first.to_uppercase().chain(letters).collect())
}

/// `has_effect` says whether the parameter of a name is known to reach the target.
pub(crate) fn slips(settings: &Settings, space: &Space, has_effect: &dyn Fn(&str) -> bool) -> Vec<Slip> {
    let mut slips = keys_under_env(settings);
    slips.extend(dropped_by_shell(settings, space));
    slips.extend(mistyped_placeholders(settings));
    slips.extend(integers_as_switches(settings, space, has_effect));
    slips.extend(switches_never_flipped(settings, space, has_effect));
    slips
}

/// In TOML, every key below the line `[env]` belongs to that table.
fn keys_under_env(settings: &Settings) -> Vec<Slip> {
    let keys = Settings::default().all();
    let slip = |name: &String| Slip {
        code: "key-under-env",
        cause: format!("the key `{name}` stands under [env], so it only sets an environment variable"),
        help: "move it above the first table of the scenario".into(),
    };
    settings.env.keys().filter(|name| keys.contains_key(&name.replace('-', "_"))).map(slip).collect()
}

/// `sh -c SCRIPT` hands its further words to the script as `$0`, `$1` and so on, and the script may never use them.
fn dropped_by_shell(settings: &Settings, space: &Space) -> Option<Slip> {
    let words = &settings.solver;
    let is_shell = |word: &String| {
        Path::new(word).file_name().is_some_and(|name| pattern!(r"^(ba|da|z|k)?sh$").is_match(&name.to_string_lossy()))
    };
    let shell = words.iter().position(is_shell)?;
    let mut options = words[shell + 1..].iter().take_while(|word| word.starts_with('-'));
    let flag = shell + 1 + options.position(|word| pattern!(r"^-[a-z]*c[a-z]*$").is_match(word))?;
    let script = words.get(flag + 1)?;
    let uses_arguments = pattern!(r"\$\{?[@*1-9]|\bfor \w+ *(;|do)|getopts").is_match(script);
    let uses_first_word = pattern!(r"\$\{?0").is_match(script);
    let needs_params = space.len() > 0 && !script.contains("{params}") && !settings.has_options_file();
    let has_instances = !settings.instances.is_empty() || settings.domain_name() != "plain";
    let needs_instance = has_instances && !settings.stdin && !script.to_lowercase().contains("{instance}");
    let first_word_is_ours = words.get(flag + 2).is_none_or(|word| word == "{params}" || word == "{instance}");
    let (cause, help) = if needs_params && !uses_arguments && !uses_first_word {
        (
            "the script of `sh -c` uses neither {params} nor \"$@\", so no option reaches the solver",
            "put {params} into it",
        )
    } else if needs_instance && !uses_arguments && !uses_first_word {
        (
            "the script of `sh -c` uses neither {instance} nor \"$@\", so the solver gets no input",
            "put {instance} into it",
        )
    } else if uses_arguments && !uses_first_word && first_word_is_ours {
        (
            "the shell takes the first word after its script as $0, so that argument is lost",
            "add a word such as `sh` there",
        )
    } else {
        return None;
    };
    Some(Slip { code: "arguments-dropped", cause: cause.into(), help: help.into() })
}

fn mistyped_placeholders(settings: &Settings) -> Vec<Slip> {
    let others =
        settings.voters.iter().flat_map(|voter| &voter.0).chain(&settings.checker).chain(&settings.proof_checker);
    let command_words =
        settings.solver.iter().chain(settings.env.values()).chain(&settings.options_header).chain(others);
    let own_formats = settings.params.values().flat_map(|style| style.format.iter().chain(style.values.values()));
    let formats = [&settings.param_format, &settings.on_format, &settings.off_format].into_iter().flatten();
    let mut slips = Vec::new();
    for word in command_words {
        slips.extend(mistyped_in(word, &PLACEHOLDERS));
    }
    for format in formats.chain(own_formats) {
        slips.extend(mistyped_in(format, &FORMAT_PLACEHOLDERS));
    }
    slips
}

/// Scripts have braces of their own, as in `${x}` and `awk '{print}'`. There, only a near miss counts.
fn mistyped_in(word: &str, known: &[&str]) -> Option<Slip> {
    for found in pattern!(r"(?:^|[^$])\{ *([A-Za-z_][A-Za-z_-]*) *\}").captures_iter(word) {
        let name = &found[1];
        if known.contains(&name) && word.contains(&format!("{{{name}}}")) {
            continue;
        }
        let suggestion = suggest(name, known.iter().copied(), "");
        let is_script = word.contains(' ');
        if is_script && suggestion.is_empty() {
            continue;
        }
        let all: Vec<String> = known.iter().map(|name| format!("{{{name}}}")).collect();
        return Some(Slip {
            code: "unknown-placeholder",
            cause: format!("{{{name}}} in `{word}` is no placeholder, so it is passed as it stands"),
            help: format!("use one of {}", all.join(", ")),
        });
    }
    None
}

/// Where a space writes its switches in words, a parameter in {0, 1} is most likely an integer.
fn integers_as_switches(settings: &Settings, space: &Space, has_effect: &dyn Fn(&str) -> bool) -> Option<Slip> {
    if settings.on_format.is_none() && settings.off_format.is_none() {
        return None;
    }
    let mut has_worded_switch = false;
    let mut numbered = Vec::new();
    for param in space.ids().map(|id| &space[id]).filter(|param| param.switch_position(param.default).is_some()) {
        if param.show(Value::Choice(0)).parse::<u8>().is_err() {
            has_worded_switch = true;
        } else if !settings.params.contains_key(&param.name) && !has_effect(&param.name) {
            numbered.push(&param.name);
        }
    }
    if !has_worded_switch {
        return None;
    }
    let first = numbered.first()?;
    Some(Slip {
        code: "integer-as-switch",
        cause: format!("parameters in {{0, 1}} are passed as switches, without their value: {}", some_of(&numbered)),
        help: format!("for an integer, write `params.{first}.switch = false` in the scenario; for a switch, `= true`"),
    })
}

/// An empty format passes nothing, which leaves the solver's default. That cannot stand for the other value of a switch.
fn switches_never_flipped(settings: &Settings, space: &Space, has_effect: &dyn Fn(&str) -> bool) -> Option<Slip> {
    let mut names = Vec::new();
    for id in space.ids() {
        let param = &space[id];
        let format_of_other_value = match param.switch_position(param.default) {
            Some(true) => &settings.off_format,
            Some(false) => &settings.on_format,
            None => continue,
        };
        let passes_nothing = format_of_other_value.as_ref().is_some_and(|format| format.trim().is_empty());
        let is_joined = settings.join.values().any(|join| join.parts.contains(&param.name));
        // A parent may be there only to make other parameters active.
        let is_special = || is_joined || space.is_parent(id) || settings.params.contains_key(&param.name);
        if passes_nothing && !is_special() && !has_effect(&param.name) {
            names.push(&param.name);
        }
    }
    let first = names.first()?;
    Some(Slip {
        code: "arguments-dropped",
        cause: format!("an empty format passes nothing when these switches leave their default: {}", some_of(&names)),
        help: format!("give `on_format` and `off_format` the solver's words, or spell out `params.{first}.values`"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::assignments;
    use crate::space::arbitrary::space;

    fn codes(keys: &[&str]) -> Vec<&'static str> {
        let settings = assignments(&keys.iter().map(|&key| key.into()).collect::<Vec<String>>()).unwrap();
        let space = space("pre {yes, no} [yes]\nheap {0, 1} [0]").space;
        slips(&settings, &space, &|_| false).iter().map(|slip| slip.code).collect()
    }

    #[test]
    fn each_slip_is_seen() {
        for (key, code) in [
            ("solver=sh -c './s {instance}'", "arguments-dropped"),
            ("solver=sh -c './s {params}'", "arguments-dropped"),
            ("solver=timeout 5 /bin/bash -ec './s \"$@\"'", "arguments-dropped"),
            ("solver=./s {parms} {instance}", "unknown-placeholder"),
            ("solver=./s --input={file}", "unknown-placeholder"),
            ("solver=sh -c './s {params} {Instance}'", "unknown-placeholder"),
            ("param_format=--{nmae}={value}", "unknown-placeholder"),
            ("env.pcs=s.pcs", "key-under-env"),
            ("on_format=-{name}", "integer-as-switch"),
        ] {
            assert_eq!(codes(&[key]), [code], "{key}");
        }
    }

    #[test]
    fn empty_format_is_a_slip_only_where_it_stands_for_a_change() {
        let with = |key| codes(&[key, "params.heap.switch=true"]);
        assert_eq!(with("off_format=''"), ["arguments-dropped"]);
        assert_eq!(with("on_format=''"), [""; 0]);
    }

    #[test]
    fn sound_scenarios_have_none() {
        for keys in [
            &["solver=sh -c './s {params} {instance} | awk \"{print}\" >${OUT}'"][..],
            &["solver=sh -c './s \"$@\"' sh"],
            &["solver=sh solver.sh -c 3"],
            &["solver=./s -c 3 --seed={seed} {params} {instance} {result}", "env.SEED='{seed}'"],
            &["on_format=-{name}", "params.heap.switch=false"],
        ] {
            assert_eq!(codes(keys), [""; 0], "{keys:?}");
        }
    }
}

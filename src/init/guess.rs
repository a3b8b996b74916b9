//! An option becomes a parameter. What the help does not say is guessed from the default.

use indexmap::IndexMap;

use super::exclude;
use super::help::{Opt, Takes};
use crate::model::ParamStyle;
use crate::space::{Param, Source, Value, Values};

/// The value that passes nothing, for an option whose default the help does not give.
pub(super) const UNSET: &str = "unset";

#[derive(Clone)]
pub(super) struct Knob {
    pub param: Param,
    pub format: String,
    /// The values that are passed in another way than by `format`.
    pub own_formats: IndexMap<String, String>,
    pub about: String,
    pub is_guessed: bool,
    pub left_out: Option<String>,
}

fn listed(names: impl IntoIterator<Item = impl Into<String>>) -> Values {
    Values::Listed { names: names.into_iter().map(Into::into).collect(), ordered: false }
}

impl Knob {
    pub fn style(&self) -> ParamStyle {
        ParamStyle { format: Some(self.format.clone()), values: self.own_formats.clone() }
    }

    pub fn from_option(option: &Opt) -> Knob {
        let default = option.default.as_deref();
        let mut own_formats = IndexMap::new();
        let (mut is_guessed, mut left_out) = (false, exclude::reason(option));
        let (mut values, mut default) = match &option.takes {
            Takes::Flag(off) => {
                let stated = default
                    .map(|default| ["on", "true", "yes", "enabled", "1"].contains(&default.to_lowercase().as_str()));
                own_formats
                    .extend([("on".into(), option.format.clone()), ("off".into(), off.clone().unwrap_or_default())]);
                (
                    listed(["off", "on"]),
                    if off.is_none() { Some("off") } else { stated.map(|on| if on { "on" } else { "off" }) }
                        .map(String::from),
                )
            }
            Takes::Boolean(words) => (
                listed(*words),
                default.map(|default| {
                    words[usize::from(["1", "true", "on", "yes"].contains(&default.to_lowercase().as_str()))].into()
                }),
            ),
            Takes::Choice(words) => {
                is_guessed = words[..] == ["0", "1"];
                (listed(words.iter().map(String::as_str).chain(default)), default.map(String::from))
            }
            &Takes::Integer(low, high) => {
                is_guessed = low.is_none() || high.is_none();
                let usual =
                    default.and_then(|default| default.parse::<f64>().ok()).map_or(10, |default| default as i64);
                let widest = usual.saturating_abs().saturating_mul(100).clamp(100, i32::MAX.into());
                let (low, high) = (low.unwrap_or(usual.min(0)).min(usual), high.unwrap_or(widest));
                (
                    Values::Integer {
                        low,
                        high: if default.is_some() { high.max(usual) } else { high.max(low) },
                        log: false,
                    },
                    default.map(String::from),
                )
            }
            &Takes::Real(low, high) => {
                is_guessed = low.is_none() || high.is_none();
                let usual = default
                    .and_then(|default| default.parse::<f64>().ok())
                    .filter(|usual| usual.abs() < 1e300)
                    .unwrap_or(0.5);
                let (low, high) = (
                    low.unwrap_or(usual.min(0.0) * 10.0),
                    high.unwrap_or(if usual.abs() < 1.0 { 1.0 } else { (usual.abs() * 10.0).round() }),
                );
                let (low, high) = if default.is_some() { (low.min(usual), high.max(usual)) } else { (low, high) };
                (Values::Real { low, high: high.max(low + 1e-9), log: false }, default.map(String::from))
            }
            Takes::Text => {
                left_out = left_out.or(Some("its values are not known"));
                (listed([UNSET]), Some(UNSET.into()))
            }
        };
        if default.as_ref().and_then(|default| values.parse(default)).is_none() {
            // Without a default to go back to, a few values stand beside "not passed".
            let all = values.all();
            let usual = || {
                ["0", "0.5", "1", "2", "10", "100"]
                    .iter()
                    .filter_map(|text| values.parse(text))
                    .chain([all.first()])
                    .collect()
            };
            is_guessed |= all.list(16).is_none();
            let few: Vec<String> =
                all.list(16).unwrap_or_else(usual).into_iter().map(|value: Value| values.show(value)).collect();
            (values, default) = (listed([UNSET.into()].into_iter().chain(few)), Some(UNSET.into()));
            own_formats.insert(UNSET.into(), String::new());
        }
        let default = default.and_then(|default| values.parse(&default)).unwrap_or(Value::Choice(0));
        let format = if matches!(option.takes, Takes::Flag(_)) { String::new() } else { option.format.clone() };
        let param = Param { name: option.name.clone(), values, default, condition: None };
        Knob {
            param,
            format,
            own_formats,
            about: option.about.clone(),
            is_guessed,
            left_out: left_out.map(String::from),
        }
    }
}

/// The parameters of a solver's own file, and its rules, each with the names that it needs.
pub(super) fn from_export(source: &Source, options: &[Opt]) -> (Vec<Knob>, Vec<(Vec<String>, String)>) {
    let (space, lines): (_, Vec<&str>) = (&source.space, source.text.lines().collect());
    let knob = |id| {
        let param: &Param = &space[id];
        let comment = lines[source.declarations[id.0].line].split_once('#').map_or("", |(_, comment)| comment.trim());
        let bare = Opt {
            name: param.name.clone(),
            format: "--{name}={value}".into(),
            about: comment.into(),
            ..Opt::default()
        };
        let option = options.iter().find(|option| option.name == param.name).unwrap_or(&bare);
        let mut knob = Knob {
            param: Param { condition: None, ..param.clone() },
            format: option.format.clone(),
            own_formats: IndexMap::new(),
            about: option.about.clone(),
            is_guessed: false,
            left_out: exclude::reason(option).map(String::from),
        };
        if let Takes::Flag(off) = &option.takes {
            for value in param.values.all().list(2).unwrap_or_default() {
                let is_on = param.switch_position(value) == Some(true);
                knob.own_formats.insert(
                    param.show(value),
                    if is_on { option.format.clone() } else { off.clone().unwrap_or_default() },
                );
            }
            knob.format = if knob.own_formats.is_empty() { bare.format } else { String::new() };
        }
        knob
    };
    let names = |ids: Vec<crate::space::ParamId>| ids.into_iter().map(|id| space[id].name.clone()).collect();
    let conditions = space.ids().filter_map(|id| {
        Some((
            names(space[id].parents().chain([id]).collect()),
            format!("{} | {}", space[id].token(), space.condition_text(space[id].condition.as_ref()?)),
        ))
    });
    (
        space.ids().map(|id: crate::space::ParamId| knob(id)).collect(),
        conditions
            .chain(space.forbidden().iter().map(|clause| (names(clause.params()), space.clause_text(clause))))
            .collect(),
    )
}

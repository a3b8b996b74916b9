//! A configuration becomes arguments.

use std::sync::Arc;

use crate::error::suggest;
use crate::model::Settings;
use crate::space::{Config, Param, ParamId, Space, Value, Values};
use crate::{Error, Result};

const DEFAULT_FORMAT: &str = "--{name}={value}";

/// Each word, as the pieces between which the value goes.
#[derive(Clone)]
struct Template(Vec<Vec<String>>);

impl Template {
    fn new(format: &str, name: &str) -> Template {
        Template(
            format
                .split_whitespace()
                .map(|word| word.split("{value}").map(|piece| piece.replace("{name}", name)).collect())
                .collect(),
        )
    }

    fn fill(&self, value: &str) -> impl Iterator<Item = String> {
        self.0.iter().map(move |pieces| pieces.join(value))
    }
}

enum Style {
    /// The words for each listed value.
    Listed(Vec<Vec<String>>),
    Number(Template),
    /// A part of the option with this index.
    Joined(usize),
}

struct Joined {
    parts: Vec<(ParamId, Style)>,
    separator: String,
    template: Template,
}

pub(super) struct Flags {
    space: Arc<Space>,
    styles: Vec<Style>,
    joins: Vec<Joined>,
    changes_only: bool,
}

impl Flags {
    pub fn new(settings: &Settings, space: Arc<Space>) -> Result<Flags> {
        let look_up = |name: &String, table: &str| {
            let help = suggest(name, space.names(), "use the names of the parameter file");
            space.id(name).ok_or_else(|| {
                Error::new(format!("the scenario's [{table}] names `{name}`, which the space does not have"), help)
            })
        };
        for (name, style) in &settings.params {
            look_up(name, "params")?;
            style.values.keys().try_for_each(|value| space.change(name, value).map(drop))?;
        }
        let usual = settings.param_format.as_deref().unwrap_or(if settings.wrapper.is_some() {
            "-{name} {value}"
        } else {
            DEFAULT_FORMAT
        });
        if !usual.contains("{value}") && !usual.trim().is_empty() {
            return Err(Error::new(
                format!("the parameter format `{usual}` has no {{value}}"),
                format!("write it like `{DEFAULT_FORMAT}`"),
            ));
        }
        let mut styles: Vec<Style> = space.ids().map(|id| style(settings, &space[id], usual, true)).collect();
        let mut joins = Vec::new();
        for (name, join) in &settings.join {
            let ids: Vec<ParamId> = join.parts.iter().map(|part| look_up(part, "join")).collect::<Result<_>>()?;
            ids.iter().for_each(|id| styles[id.0] = Style::Joined(joins.len()));
            joins.push(Joined {
                parts: ids.into_iter().map(|id| (id, style(settings, &space[id], "{value}", false))).collect(),
                separator: join.separator.clone().unwrap_or_else(|| ",".into()),
                template: Template::new(join.format.as_deref().unwrap_or(usual), name),
            });
        }
        Ok(Flags { space, styles, joins, changes_only: settings.changes_only })
    }

    /// In the file's order; a joined option stands where its first part does.
    pub fn words(&self, config: &Config) -> Vec<String> {
        let mut words = Vec::new();
        let mut joined = vec![false; self.joins.len()];
        let mut settled = None;
        for (id, value) in config.active().filter(|&(id, value)| !self.changes_only || value != self.space[id].default)
        {
            match self.styles[id.0] {
                Style::Joined(index) if std::mem::replace(&mut joined[index], true) => {}
                Style::Joined(index) => {
                    // One part cannot be passed without the others, changed or not.
                    let (whole, join) =
                        (settled.get_or_insert_with(|| self.space.settle(config.clone())), &self.joins[index]);
                    let mut parts = Vec::new();
                    join.parts.iter().for_each(|(id, style)| {
                        whole[*id].into_iter().for_each(|value| self.spell(*id, value, style, &mut parts))
                    });
                    words.extend(join.template.fill(&parts.join(&join.separator)).filter(|_| !parts.is_empty()));
                }
                ref style => self.spell(id, value, style, &mut words),
            }
        }
        words
    }

    fn spell(&self, id: ParamId, value: Value, style: &Style, words: &mut Vec<String>) {
        match (style, value) {
            (Style::Listed(listed), Value::Choice(index)) => words.extend_from_slice(&listed[index]),
            (Style::Number(template), _) => words.extend(template.fill(&self.space[id].show(value))),
            _ => {}
        }
    }
}

fn style(settings: &Settings, param: &Param, usual: &str, may_be_switch: bool) -> Style {
    let own = settings.params.get(&param.name);
    let own_format = own.and_then(|style| style.format.as_deref());
    let Values::Listed { names, .. } = &param.values else {
        return Style::Number(Template::new(own_format.unwrap_or(usual), &param.name));
    };
    let words = names.iter().enumerate().map(|(index, value)| {
        let position = param.switch_position(Value::Choice(index)).filter(|_| may_be_switch);
        let as_switch =
            position.and_then(|on| if on { settings.on_format.as_deref() } else { settings.off_format.as_deref() });
        let format = own
            .and_then(|style| style.values.get(value))
            .map(String::as_str)
            .or(own_format)
            .or(as_switch)
            .unwrap_or(usual);
        Template::new(format, &param.name).fill(value).collect()
    });
    Style::Listed(words.collect())
}

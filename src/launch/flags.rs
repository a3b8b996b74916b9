//! A configuration becomes arguments.

use std::ops::Range;
use std::sync::Arc;

use crate::error::suggest;
use crate::model::{CallForm, Settings};
use crate::space::{Change, Config, Param, ParamId, Space, Value, Values};
use crate::text::Words;
use crate::{Error, Result};

const DEFAULT_FORMAT: &str = "--{name}={value}";
const SMAC_FORMAT: &str = "-{name} {value}";
/// The name of an option that no target has.
pub(crate) const NONSENSE_NAME: &str = "knobhunt_no_such_option";

/// What a blank in a format does.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// It parts two arguments.
    Arguments,
    /// It stays, and each parameter makes one word: its line of `{options_file}`.
    Lines,
}

/// Each word, as the pieces between which the value goes.
#[derive(Clone)]
struct WordFormat(Vec<Vec<String>>);

impl WordFormat {
    fn new(format: &str, name: &str, layout: Layout) -> WordFormat {
        let pieces = |word: &str| word.split("{value}").map(|piece| piece.replace("{name}", name)).collect();
        match layout {
            Layout::Arguments => WordFormat(format.split_whitespace().map(pieces).collect()),
            Layout::Lines => WordFormat(format.lines().filter(|line| !line.trim().is_empty()).map(pieces).collect()),
        }
    }

    fn fill(&self, value: &str, words: &mut Words) {
        for pieces in &self.0 {
            words.push_joined(pieces, value);
        }
    }

    fn filled(&self, value: &str) -> Words {
        let mut words = Words::default();
        self.fill(value, &mut words);
        words
    }
}

/// How one parameter is written.
enum Style {
    /// The words for each listed value.
    Listed(Vec<Words>),
    Number(WordFormat),
    /// A part of the option with this index.
    Joined(usize),
}

/// An option whose value is made of several parameters, such as `--restarts=L,100`.
struct Joined {
    parts: Vec<(ParamId, Style)>,
    separator: String,
    format: WordFormat,
}

/// The words of each parameter's default value. A part of a joined option has none.
#[derive(Default)]
struct Defaults {
    words: Words,
    /// By parameter: the value, and the indices of its words.
    by_param: Vec<(Value, Range<usize>)>,
}

pub(super) struct Flags {
    space: Arc<Space>,
    /// By parameter.
    styles: Vec<Style>,
    joins: Vec<Joined>,
    changes_only: bool,
    /// As in `1` for 1.0, and never with an exponent.
    writes_reals_as_irace: bool,
    /// Empty where the format has no place for a name.
    nonsense: Words,
    /// So that the default values need not be spelt in each run.
    defaults: Defaults,
}

impl Flags {
    pub fn new(settings: &Settings, space: Arc<Space>, layout: Layout) -> Result<Flags> {
        let look_up = |name: &String, table: &str| {
            space.id(name).ok_or_else(|| {
                let help = suggest(name, space.names(), "use the names of the parameter file");
                Error::new(format!("the scenario's [{table}] names `{name}`, which the space does not have"), help)
            })
        };
        for (name, style) in &settings.params {
            look_up(name, "params")?;
            for value in style.values.keys() {
                space.change(name, value)?;
            }
        }
        let usual = usual_format(settings)?;
        let mut styles: Vec<Style> =
            space.ids().map(|id| style(settings, &space[id], usual, Role::Option, layout)).collect();
        let mut joins = Vec::new();
        for (name, join) in &settings.join {
            let ids: Vec<ParamId> = join.parts.iter().map(|part| look_up(part, "join")).collect::<Result<_>>()?;
            for id in &ids {
                styles[id.0] = Style::Joined(joins.len());
            }
            let part = |id: ParamId| (id, style(settings, &space[id], "{value}", Role::Part, layout));
            joins.push(Joined {
                parts: ids.into_iter().map(part).collect(),
                separator: join.separator.clone().unwrap_or_else(|| ",".into()),
                format: WordFormat::new(join.format.as_deref().unwrap_or(usual), name, layout),
            });
        }
        let mut nonsense = Words::default();
        if usual.contains("{name}") {
            WordFormat::new(usual, NONSENSE_NAME, layout).fill("1", &mut nonsense);
        }
        let writes_reals_as_irace = settings.wrapper == Some(CallForm::Irace);
        let changes_only = settings.changes_only;
        let defaults = Defaults::default();
        let mut flags = Flags { space, styles, joins, changes_only, writes_reals_as_irace, nonsense, defaults };
        flags.defaults = flags.spell_defaults();
        Ok(flags)
    }

    fn spell_defaults(&self) -> Defaults {
        let mut defaults = Defaults::default();
        for id in self.space.ids() {
            let value = self.space[id].default;
            let start = defaults.words.len();
            self.spell((id, value), &self.styles[id.0], &mut String::new(), &mut defaults.words);
            defaults.by_param.push((value, start..defaults.words.len()));
        }
        defaults
    }

    /// An option that does not exist, written like the others.
    pub fn nonsense(&self) -> &Words {
        &self.nonsense
    }

    /// In the file's order; a joined option stands where its first part does.
    pub fn words(&self, config: &Config) -> Words {
        self.spell_all(config, self.changes_only)
    }

    /// The same with those that have their default values.
    pub fn all_words(&self, config: &Config) -> Words {
        self.spell_all(config, false)
    }

    fn spell_all(&self, config: &Config, changes_only: bool) -> Words {
        let mut words = Words::default();
        let mut buffer = String::new();
        let mut is_written = vec![false; self.joins.len()];
        let mut settled = None;
        for (id, value) in config.active() {
            let (default, default_words) = &self.defaults.by_param[id.0];
            if changes_only && value == *default {
                continue;
            }
            match self.styles[id.0] {
                Style::Joined(index) if is_written[index] => {}
                Style::Joined(index) => {
                    is_written[index] = true;
                    // One part cannot be passed without the others, changed or not.
                    let all_values = settled.get_or_insert_with(|| self.space.settle(config.clone()));
                    self.spell_joined(&self.joins[index], all_values, &mut words);
                }
                _ if value == *default => {
                    for index in default_words.clone() {
                        words.push(self.defaults.words.get(index));
                    }
                }
                ref style => self.spell((id, value), style, &mut buffer, &mut words),
            }
        }
        words
    }

    fn spell_joined(&self, join: &Joined, config: &Config, words: &mut Words) {
        let mut parts = Words::default();
        for (id, style) in &join.parts {
            if let Some(value) = config[*id] {
                self.spell((*id, value), style, &mut String::new(), &mut parts);
            }
        }
        if !parts.is_empty() {
            join.format.fill(&parts.join(&join.separator), words);
        }
    }

    /// `buffer` is for the text of a number.
    fn spell(&self, (id, value): Change, style: &Style, buffer: &mut String, words: &mut Words) {
        match (style, value) {
            (Style::Listed(listed), Value::Choice(index)) => words.append(&listed[index]),
            (Style::Number(format), Value::Real(number)) if self.writes_reals_as_irace => {
                format.fill(&number.to_string(), words);
            }
            (Style::Number(format), _) => {
                buffer.clear();
                self.space[id].values.append(value, buffer);
                format.fill(buffer, words);
            }
            _ => {}
        }
    }
}

/// The format of a parameter that has none of its own.
fn usual_format(settings: &Settings) -> Result<&str> {
    let default = match settings.wrapper {
        Some(CallForm::Auto | CallForm::Smac | CallForm::Aclib) => SMAC_FORMAT,
        Some(CallForm::Irace | CallForm::Smac3) | None => DEFAULT_FORMAT,
    };
    let format = settings.param_format.as_deref().unwrap_or(default);
    if !format.contains("{value}") && !format.trim().is_empty() {
        return Err(Error::new(
            format!("the parameter format `{format}` has no {{value}}"),
            format!("write it like `{DEFAULT_FORMAT}`"),
        ));
    }
    Ok(format)
}

#[derive(Clone, Copy)]
enum Role {
    Option,
    /// A part of a joined option, which is never written as a switch.
    Part,
}

/// The most specific format counts: that of the value, of the parameter, of switches, or the usual one.
fn style(settings: &Settings, param: &Param, usual: &str, role: Role, layout: Layout) -> Style {
    let own = settings.params.get(&param.name);
    let own_format = own.and_then(|style| style.format.as_deref());
    let Values::Listed { names, .. } = &param.values else {
        return Style::Number(WordFormat::new(own_format.unwrap_or(usual), &param.name, layout));
    };
    let words = names.iter().enumerate().map(|(index, value)| {
        let value_format = own.and_then(|style| style.values.get(value)).map(String::as_str);
        let switch_format = match (role, param.switch_position(Value::Choice(index))) {
            _ if own.is_some_and(|style| style.switch == Some(false)) => None,
            (Role::Option, Some(true)) => settings.on_format.as_deref(),
            (Role::Option, Some(false)) => settings.off_format.as_deref(),
            _ => None,
        };
        let format = value_format.or(own_format).or(switch_format).unwrap_or(usual);
        WordFormat::new(format, &param.name, layout).filled(value)
    });
    Style::Listed(words.collect())
}

//! Further changes that may let a bug fire on a smaller input: features that are on by default
//! switched off, so that they do not solve the input first, and intervals shortened, so that rare
//! steps come early. The idea is that of Artho, Biere and Seidl's API testing of Lingeling.

use super::Probe;
use crate::space::{Change, Config, Space, Value};

/// An integer whose default is at most this is left alone: as an interval it is short already.
const SHORT_INTERVAL: i64 = 2;

/// The failing configuration with as many such changes as keep it failing.
pub(crate) fn with_features_off(space: &Space, mut config: Config, probe: &mut impl Probe) -> Config {
    let candidates: Vec<Change> = config.active().filter_map(|change| turned_down(space, change)).collect();
    let mut chunks = vec![&candidates[..]];
    while let Some(chunk) = chunks.pop() {
        let next = space.with_changes(config.active().chain(chunk.iter().copied()));
        if next != config && space.violated(&next).is_none() && probe.seems_to_fail(&next) {
            config = next;
        } else if chunk.len() > 1 {
            let (first, second) = chunk.split_at(chunk.len() / 2);
            chunks.extend([second, first]);
        }
    }
    config
}

/// For a parameter at its default: a switch turned off, or an integer at its smallest positive value.
fn turned_down(space: &Space, (id, value): Change) -> Option<Change> {
    let param = &space[id];
    if value != param.default {
        return None;
    }
    let lower = match value {
        Value::Choice(index) if param.switch_position(value) == Some(true) => Value::Choice(1 - index),
        Value::Integer(number) if number > SHORT_INTERVAL => param.values.all().first().higher(Value::Integer(1)),
        _ => return None,
    };
    (lower != value).then_some((id, lower))
}

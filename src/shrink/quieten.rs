//! Further changes that may let a bug fire on a smaller input: features that are on by default
//! switched off, so that they do not solve the input first, and intervals shortened, so that rare
//! steps come early. The idea is that of Artho, Biere and Seidl's API testing of Lingeling.

use super::Probe;
use crate::space::{Change, Config, Space, Value};

/// The failing configuration with as many such changes as keep it failing.
pub(crate) fn quieten(space: &Space, mut config: Config, probe: &mut impl Probe) -> Config {
    let quieter = |(id, value): Change| {
        let (param, all) = (&space[id], space[id].values.all());
        let to = match value {
            _ if value != param.default => return None,
            Value::Choice(index) if param.switch_position(value) == Some(true) => Value::Choice(1 - index),
            Value::Integer(number) if number > 2 => Value::Integer((all.first().as_f64() as i64).max(1)),
            _ => return None,
        };
        (to != value).then_some((id, to))
    };
    let wishes: Vec<Change> = config.active().filter_map(quieter).collect();
    let mut chunks = vec![&wishes[..]];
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

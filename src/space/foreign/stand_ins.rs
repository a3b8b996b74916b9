//! A space needs a valid default, since failures are shrunk towards it. This finds one where the file has none.

use std::sync::Arc;

use rand::SeedableRng;

use super::Stored;
use crate::space::{Config, Sampler, Space};
use crate::{Error, Random, Result};

/// Makes the values of a valid configuration the defaults.
pub(super) fn adopt(space: &mut Space, config: &Config) {
    for (id, value) in config.active() {
        space.params[id.0].default = value;
    }
}

/// Makes the stored stand-ins the defaults.
pub(super) fn take_stored(space: &mut Space, stored: &Stored) -> Result<()> {
    for (name, text) in &stored.stand_ins {
        let (id, value) = space.change(name, text)?;
        space.params[id.0].default = value;
    }
    make_valid(space, &stored.file)?;
    Ok(())
}

/// Changes a few defaults if together they are forbidden. Returns the new values, as `a=1, b=2`.
pub(super) fn make_valid(space: &mut Space, file: &str) -> Result<Option<String>> {
    let Some(clause) = space.violated(&space.default_config()) else { return Ok(None) };
    let found = Sampler::new(Arc::new(space.clone())).search(&mut Random::seed_from_u64(0));
    // A clause that names no parameter belongs to no group that the sampler draws.
    let Some(valid) = found.filter(|config| space.violated(config).is_none()) else {
        let cause = format!("no configuration of {file} was found that its rules allow");
        let error = Error::new(cause, "loosen the forbidden rules, or name an allowed configuration with --defaults");
        return Err(error.note(format!("one rule that applies: {}", space.clause_text(clause))));
    };
    let config = space.valid_part(&valid, []);
    let changes = space.named_changes(&config);
    adopt(space, &config);
    Ok(Some(changes.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(", ")))
}

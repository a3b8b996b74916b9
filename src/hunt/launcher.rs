//! Has the executor choose its launcher, and gives it cases like those of the hunt to compare the launchers on.

use rand::prelude::*;

use super::plan::{Goal, Plan, listed_instances, supply};
use super::{Notice, Observer};
use crate::launch::Executor;
use crate::model::{Case, Launcher};
use crate::search::{Supply, other_value};
use crate::space::{Config, ParamId, Space};
use crate::{Random, Result};

/// How many parameters each of the cases changes. Few changes are seldom refused, and many are likely to show.
const CHANGES: [usize; 6] = [0, 1, 3, 0, 10, 100];

pub(crate) fn choose_launcher(plan: &Plan, executor: &Executor, seed: u64, observer: &mut dyn Observer) -> Result<()> {
    let scenario = plan.scenario;
    let is_demanded = scenario.settings().launcher == Some(Launcher::Fork);
    // A failure that is given to be shrunk was seen in a fresh start, and may not show in a fork server.
    let has_choice = executor.has_launcher() && matches!(plan.goal, Goal::Hunt);
    if !has_choice && !is_demanded {
        return Ok(());
    }
    scenario.check_instances()?;
    let supply = supply(plan, 0)?;
    let listed = listed_instances(scenario, supply.as_ref());
    let mut stream = supply.as_ref().map(Supply::stream);
    let mut rng = Random::seed_from_u64(seed);
    let mut changes = CHANGES.into_iter();
    let mut cases = std::iter::from_fn(|| {
        let config = with_changes(&scenario.source.space, changes.next()?, &mut rng);
        let instance = listed.choose(&mut rng).cloned().or_else(|| stream.as_mut()?.draw(&mut rng))?;
        Some(Case { config, instance, seed: executor.takes_seed().into() })
    });
    let choice = executor.choose_launcher(&mut cases)?;
    observer.notice(Notice::Started(choice.line()));
    Ok(())
}

/// An allowed configuration with `count` changes, or as many as were found.
fn with_changes(space: &Space, count: usize, rng: &mut Random) -> Config {
    let mut ids: Vec<ParamId> = space.ids().collect();
    ids.shuffle(rng);
    let mut config = space.default_config();
    let mut made = 0;
    for id in ids {
        if made == count {
            break;
        }
        if space.is_active(id, &config)
            && let Some(changed) = space.set(&config, id, other_value(&space[id], rng))
        {
            config = changed;
            made += 1;
        }
    }
    config
}

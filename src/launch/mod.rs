//! Makes a judged run of the real target out of a case. The target is a solver, a wrapper or a library.
//!
//! | File | Job |
//! |---|---|
//! | `executor` | holds all that stays the same during a hunt, and is what the other modules call |
//! | `solver`, `command`, `flags`, `seed`, `wrapper` | build the command line of a case |
//! | `inputs` | makes an instance ready as a file |
//! | `padding` | spells a path at several lengths |
//! | `execution` | starts the processes of one case |
//! | `ending` | reads how a process ended: at a limit, by a crash, with a refusal, or in an ordinary way |
//! | `judging` | takes a case from its start to its verdict |
//! | `resident` | finds out whether a failure in a resident worker comes from the case or from earlier ones |
//! | `fork` | runs cases in a fork server where that is safe, and confirms each failure by a fresh start |
//! | `further_runs`, `checkers` | run what a judge asks for: related cases, voters and checkers |
//! | `success` | finds out what a wrapper's SUCCESS is worth |
//! | `build` | notices when the target's file changes |
//! | `inspect`, `version` | find the target's hash, version and backtrace for a report |

mod before_main;
mod build;
mod checkers;
mod command;
mod crash_site;
mod dialects;
mod ending;
mod execution;
mod executor;
mod flags;
mod fork;
mod further_runs;
mod inputs;
mod inspect;
mod judging;
pub(crate) mod padding;
pub(crate) mod python;
mod resident;
mod resolve;
mod seed;
mod solver;
mod success;
pub(crate) mod version;
mod voter_times;
mod wrapper;

pub(crate) use command::Places;
pub(crate) use execution::Variation;
pub(crate) use executor::Executor;
pub(crate) use flags::NONSENSE_NAME;

//! Turns a case into a judged run of the real target: a solver, a wrapper or a library.

mod before_main;
mod command;
mod court;
mod ending;
mod executor;
mod flags;
mod inputs;
mod inspect;
mod session;
mod wrapper;

pub(crate) use command::Places;
use ending::{Reading, Rules};
pub(crate) use executor::Executor;

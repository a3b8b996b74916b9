//! The types that the layers pass to each other. Nothing here starts a process or knows a domain.

mod case;
mod doubt;
mod evidence;
mod invocation;
mod run;
mod settings;
mod setup;
mod status;
mod verdict;

pub(crate) use case::{Case, Content, Draft, Instance};
pub use doubt::{Doubt, EvidenceCounts, HuntVerdict};
pub(crate) use evidence::{Agreement, Evidence, Reason};
pub(crate) use invocation::{BUG_FOLDER, Identity, Invocation, OptionsFile};
pub(crate) use run::{Allowance, Footprint, Printed, Run, Target};
pub use settings::Strategy;
pub(crate) use settings::{CallForm, Join, Known, PLACEHOLDERS, ParamStyle, Settings};
pub(crate) use setup::{List, Setup};
pub(crate) use status::{ExitCodes, Status};
pub use verdict::Kind;
pub(crate) use verdict::{Details, Failure, Signature, Verdict};

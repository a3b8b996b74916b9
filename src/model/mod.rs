//! The types that the layers pass to each other. Nothing here starts a process or knows a domain.

mod case;
mod doubt;
mod draw;
mod evidence;
mod family;
mod invocation;
mod launcher;
mod run;
mod settings;
mod setup;
mod speed;
mod status;
mod tuner;
mod verdict;

pub(crate) use case::{Case, Content, Draft, Instance};
pub use doubt::{Doubt, EvidenceCounts, HuntVerdict};
pub(crate) use draw::DrawEnding;
pub(crate) use evidence::{Agreement, Evidence, Reason};
pub(crate) use family::{FamilyRecord, Reaction};
pub(crate) use invocation::{BUG_FOLDER, Identity, Invocation, OptionsFile};
pub(crate) use launcher::{Launcher, LauncherChoice};
pub(crate) use run::{Allowance, Footprint, Printed, Purpose, Run, Target, moving_mean};
pub use settings::Strategy;
pub(crate) use settings::{CallForm, Join, Known, PLACEHOLDERS, ParamStyle, Settings, Words};
pub(crate) use setup::{List, Setup};
pub(crate) use speed::{SlowValues, WrapperTimes};
pub(crate) use status::{ExitCodes, Status};
pub(crate) use tuner::{IraceSettings, Smac3Settings, TunerScenario};
pub use verdict::Kind;
pub(crate) use verdict::{Details, Failure, Signature, Site, Verdict};

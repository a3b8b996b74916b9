//! knobhunt finds the option settings under which a solver crashes, hangs or answers wrongly, and
//! shrinks each to the few options and the small input that matter.
//!
//! Read and sample a [`Space`]:
//!
//! ```
//! let space = knobhunt::Space::parse("elim {0, 1} [1]\nbound [1, 100] [16]il\nbound | elim in {1}")?;
//! for configuration in space.samples(7).take(20) {
//!     assert_eq!(configuration.get("bound").is_some(), configuration.get("elim") == Some("1"));
//! }
//! # Ok::<(), knobhunt::Error>(())
//! ```
//!
//! Run a [`Hunt`]:
//!
//! ```no_run
//! let findings = knobhunt::Hunt::new(["cadical", "-q"]).pcs("pcs/cadical.pcs").runs(2000).run()?;
//! for bug in &findings.bugs {
//!     println!("{} {}: {}", bug.id, bug.kind, bug.signature);
//! }
//! if findings.verdict == knobhunt::Verdict::Inconclusive {
//!     println!("{}", findings.doubts[0].text);
//! }
//! # Ok::<(), knobhunt::Error>(())
//! ```

#![warn(missing_docs)]

mod api;
mod binomial;
mod cli;
mod domain;
mod error;
mod hunt;
mod init;
mod journal;
#[cfg(feature = "lab")]
#[doc(hidden)]
pub mod lab;
mod launch;
mod locked;
mod model;
mod process;
mod profile;
mod repair;
mod report;
mod scenario;
mod search;
mod shrink;
mod slurm;
mod space;
mod text;

pub use api::{Bug, Configuration, Findings, Hunt, Space};
pub use error::{Error, Result};
pub use model::{Doubt, EvidenceCounts as Evidence, HuntVerdict as Verdict, Kind, Strategy};

/// A named algorithm, so that a seed means the same on every platform.
pub(crate) type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// The `knobhunt` program. Not part of the promised API.
#[doc(hidden)]
pub fn main() -> std::process::ExitCode {
    cli::main()
}

//! How many more runs the fork server gives in a whole hunt.

use std::process::Command;

use crate::{KNOBHUNT, target};

pub fn fork_server() {
    let status = Command::new("python3").args(["benches/launcher.py", KNOBHUNT]).status().expect("Python runs");
    target(status.success(), "on small inputs, at least 1.5 times the runs a second of the first release");
}

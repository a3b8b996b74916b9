//! How often a Python function runs, beside a bare fork loop.

use std::process::{Command, Stdio};

use crate::{KNOBHUNT, target};

pub fn function() {
    let mut script = Command::new("python3");
    script.args(["benches/python_function.py", KNOBHUNT]).stderr(Stdio::inherit());
    let printed = String::from_utf8_lossy(&script.output().expect("Python runs").stdout).into_owned();
    print!("{printed}");
    let ratio: f64 =
        printed.split_whitespace().last().and_then(|word| word.parse().ok()).expect("it ends with the ratio");
    target(ratio >= 0.5, "at least half as many runs a second as the bare loop");
}

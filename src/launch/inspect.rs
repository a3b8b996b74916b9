//! What a report says about the target itself: its version, its hash, and where it crashes.

use std::path::Path;
use std::time::Duration;

use sha2::{Digest, Sha256};

use super::Executor;
use super::session::Session;
use crate::model::{Allowance, Case, Identity};
use crate::process::{Ending, Launch, Limits, find_program};
use crate::text::{pattern, printable};

fn sha256(path: &Path) -> Option<String> {
    let mut hasher = Sha256::new();
    std::io::copy(&mut std::fs::File::open(path).ok()?, &mut hasher).ok()?;
    Some(format!("{:x}", hasher.finalize()))
}

fn is_compiled(path: &Path) -> bool {
    let mut head = [0; 4];
    std::fs::File::open(path).and_then(|mut file| std::io::Read::read_exact(&mut file, &mut head)).is_ok()
        && !head.is_ascii() | head.starts_with(b"\x7fELF")
}

impl Executor {
    /// The script that an interpreter is given, or else the program.
    fn main_file(&self) -> std::path::PathBuf {
        let interpreter =
            pattern!(r"^((ba|da|z)?sh|python[\d.]*|pypy\d*|perl|ruby|node|java|Rscript|julia|env|timeout)$");
        let interprets =
            self.solver.program.file_name().is_some_and(|name| interpreter.is_match(&name.to_string_lossy()));
        let script =
            self.solver.words[1..].iter().map(|word| self.cwd.join(word)).find(|path| interprets && path.is_file());
        self.subject.clone().or(script).unwrap_or_else(|| self.solver.program.clone())
    }

    /// Without the version, which takes a call.
    pub fn identity(&self) -> Identity {
        let file = self.main_file();
        Identity { sha256: sha256(&file).unwrap_or_default(), file: file.display().to_string(), version: None }
    }

    /// What the target says to `--version`. A wrapper is not asked.
    pub fn version(&self) -> Option<String> {
        let file = self.main_file();
        let upto = self.solver.words.iter().position(|word| self.cwd.join(word) == file).unwrap_or(0);
        let args = self.solver.words[..=upto].iter().map(Into::into).chain(["--version".into()]).collect();
        let launch =
            Launch { program: self.solver.program.clone(), args, cwd: Some(self.cwd.clone()), ..Launch::default() };
        // `sh -c ...` would give the shell's version.
        if self.settings.wrapper.is_some()
            || self.subject.is_some()
            || upto == 0 && self.solver.words.iter().any(|word| word == "-c")
        {
            return None;
        }
        let finished = self.keepers.slot().ok()?.run(&launch, &Limits::brief(Duration::from_secs(1))).ok()?;
        let output = String::from_utf8_lossy(&finished.stdout);
        let line = output
            .lines()
            .take(20)
            .find(|line| pattern!(r"\d\.\d|(?i)version|^\s*[\w.-]*\d[\w.-]*\s*$").is_match(line))?;
        (finished.ending == Ending::Exited(0))
            .then(|| printable(line.trim_start_matches("c ").trim()).chars().take(200).collect())
    }

    pub fn can_backtrace(&self) -> bool {
        let is_direct = self.settings.wrapper.is_none()
            && self.main_file() == self.solver.program
            && is_compiled(&self.solver.program);
        (is_direct || self.settings.library.is_some()) && find_program("gdb").is_some()
    }

    /// Runs the case under gdb.
    pub fn backtrace(&self, case: &Case, patience: Duration) -> Option<String> {
        let ready = self.inputs.get(&case.instance).ok()?;
        let allowance = Allowance { time: patience, extra_run: &|| false, repeat: 0 };
        let mut session = Session::new(self, case, &ready.input, &allowance).ok()?;
        let mut launch = session.launch();
        (launch.args[0], launch.program, launch.is_resident) =
            (self.solver.program.clone().into(), find_program("gdb")?, false);
        // Nothing is loaded from the user's files or the network.
        let gdb = [
            "gdb",
            "-nx",
            "-q",
            "-batch",
            "-iex",
            "set auto-load off",
            "-iex",
            "set debuginfod enabled off",
            "-ex",
            "run",
            "-ex",
            "backtrace 30",
            "--args",
        ];
        launch.args.splice(..0, gdb.map(Into::into));
        launch.env.push(("SHELL".into(), "/bin/sh".into()));
        let finished = session.start(&launch, patience).ok()?;
        let output = String::from_utf8_lossy(&finished.stdout);
        let frames: Vec<String> = output
            .lines()
            .filter(|line| pattern!(r"^#\d+ ").is_match(line))
            .map(|line| line.chars().take(300).collect())
            .collect();
        (!frames.is_empty()).then(|| frames.join("\n"))
    }
}

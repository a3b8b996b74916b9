//! A folder to run knobhunt in, and short ways to look at what it leaves.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const SWITCHES: &str = "p1 {0, 1} [0]\np2 {0, 1} [0]\np3 {0, 1} [0]\np4 {0, 1} [0]\n";
pub const SATISFIABLE: &str = "p cnf 3 2\n1 -2 0\n2 3 0\n";
pub const UNSATISFIABLE: &str = "p cnf 1 2\n1 0\n-1 0\n";

/// Makes each `--name=value` a shell variable, and the last other argument `$file`.
const PRELUDE: &str = r#"#!/bin/sh
for word; do case $word in --*=*) word=${word#--}; case ${word%%=*} in *[-.]*) ;; *) export "$word" ;; esac ;; *) file=$word ;; esac; done
fail() { echo "solver: a.c:1: f: Assertion \`$1' failed." >&2; kill -ABRT $$; }
"#;

pub struct Sandbox(tempfile::TempDir);

pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn of(command: &mut Command) -> Ran {
        let output = command.stdin(Stdio::null()).output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let code = output
            .status
            .code()
            .unwrap_or_else(|| 128 + std::os::unix::process::ExitStatusExt::signal(&output.status).unwrap());
        Ran {
            code,
            stdout: String::from_utf8_lossy(&output.stdout).into(),
            stderr: String::from_utf8_lossy(&output.stderr).into(),
        }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Ran {
        assert_eq!(self.code, code, "{}\n{}", self.stdout, self.stderr);
        self
    }

    /// On either stream.
    #[track_caller]
    pub fn says(self, text: &str) -> Ran {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no `{text}` in:\n{}\n{}",
            self.stdout,
            self.stderr
        );
        self
    }
}

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox(tempfile::tempdir().unwrap())
    }

    /// With `s.pcs`, and a shell script as `./solver`.
    pub fn with(pcs: &str, solver: &str) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.file("s.pcs", pcs).solver("solver", solver);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> &Sandbox {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn solver(&self, name: &str, body: &str) -> &Sandbox {
        self.file(name, format!("{PRELUDE}{body}\n"));
        std::fs::set_permissions(self.path(name), std::fs::Permissions::from_mode(0o755)).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// `ROOT` in the words stands for the project's root.
    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(assert_cmd::cargo::cargo_bin!("knobhunt"));
        command
            .args(shlex::split(words).unwrap().iter().map(|word| word.replace("ROOT", ROOT)))
            .current_dir(self.0.path())
            // The profiles of whoever runs the tests must not count.
            .env("XDG_CONFIG_HOME", self.path("config"));
        command
    }

    pub fn run(&self, words: &str) -> Ran {
        Ran::of(&mut self.command(words))
    }

    /// A seeded hunt into `out`.
    pub fn hunt(&self, words: &str) -> Ran {
        self.run(&format!("hunt --seed 1 --out out {words}"))
    }

    /// Shrinks a given case into `out`, with one job, and returns the only bug.
    #[track_caller]
    pub fn shrink(&self, words: &str) -> Value {
        self.run(&format!("shrink --jobs 1 --out out {words}")).exits(1);
        let mut bugs = self.bugs();
        assert_eq!(bugs.len(), 1, "{:?}", self.findings());
        bugs.remove(0)
    }

    /// The same as `hunt`, on `s.pcs` and `./solver` in the `plain` domain.
    pub fn hunt_plain(&self, options: &str) -> Ran {
        self.hunt(&format!("--domain plain --pcs s.pcs {options} -- ./solver"))
    }

    pub fn spawn(&self, words: &str) -> Child {
        self.command(words).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
    }

    /// Interrupts a hunt into `out` once it has a minimal bug.
    pub fn spawn_until_found(&self, words: &str) {
        let mut hunt = self.spawn(words);
        wait_until(|| self.path("out/summary.json").exists() && self.bugs().iter().any(|bug| bug["minimal"] == true));
        signal(&hunt, libc::SIGINT);
        hunt.wait().unwrap();
    }

    pub fn shell(&self, script: &str) -> Ran {
        Ran::of(Command::new("timeout").args(["120", "sh", "-c", script]).current_dir(self.0.path()))
    }

    pub fn summary(&self) -> Value {
        serde_json::from_str(&self.read("out/summary.json")).unwrap()
    }

    pub fn bugs(&self) -> Vec<Value> {
        self.summary()["bugs"].as_array().unwrap().clone()
    }

    /// `kind a=1 b=2` for each bug, sorted.
    pub fn findings(&self) -> Vec<String> {
        let mut lines: Vec<String> = self.bugs().iter().map(finding).collect();
        lines.sort();
        lines
    }

    /// Runs a bug's `command` as summary.json describes it.
    pub fn reproduce(&self, bug: &Value) -> Ran {
        let cwd = bug["cwd"].as_str().map_or_else(|| self.path("out"), PathBuf::from);
        let env = bug["env"].as_object().into_iter().flatten().map(|(name, value)| (name, text(value)));
        Ran::of(
            Command::new("timeout")
                .arg("5")
                .args(bug["command"].as_array().unwrap().iter().map(text))
                .envs(env)
                .current_dir(cwd),
        )
    }

    pub fn samples(&self, file: &str) -> Vec<Value> {
        self.run(&format!("pcs sample {file} -n 500 --seed 1"))
            .exits(0)
            .stdout
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }
}

/// `kind a=1 b=2`.
pub fn finding(bug: &Value) -> String {
    let mut line = text(&bug["kind"]).to_owned();
    for (name, value) in bug["config"].as_object().unwrap() {
        line += &format!(" {name}={}", text(value));
    }
    line
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string"))
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| text(value).parse().unwrap())
}

/// `count` switches named s0, s1, ...
pub fn switches(count: usize) -> String {
    (0..count).map(|at| format!("s{at} {{0, 1}} [0]\n")).collect()
}

#[track_caller]
pub fn wait_until(condition: impl Fn() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(90), "it never happened");
        std::thread::sleep(Duration::from_millis(20));
    }
}

pub fn signal(child: &Child, signal: i32) {
    // SAFETY: `kill` takes plain numbers, and the child has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
}

pub fn is_alive(pid: &str) -> bool {
    std::fs::read_to_string(Path::new("/proc").join(pid).join("stat")).is_ok_and(|stat| !stat.contains(") Z "))
}

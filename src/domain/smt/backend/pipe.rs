//! Any SMT-LIB solver, over its standard input and output. With `:print-success`, each command has exactly one response.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ChildStdout, Command, Stdio};

use super::Backend;
use crate::domain::smt::sexp::{Sexp, depths};

pub(super) struct Pipe {
    child: Child,
    output: BufReader<ChildStdout>,
    /// What the solver said before it was asked anything, such as a complaint about an option.
    unread: String,
}

impl Pipe {
    pub fn start(solver: &[String]) -> Result<Pipe, String> {
        // SAFETY: this sets a disposition, and installs no handler. A solver that has died must not take us with it.
        unsafe { libc::signal(libc::SIGPIPE, libc::SIG_IGN) };
        let mut child = Command::new(&solver[0])
            .args(&solver[1..])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .map_err(|error| format!("cannot start {}: {error}", solver[0]))?;
        let mut pipe =
            Pipe { output: BufReader::new(child.stdout.take().expect("it was piped")), child, unread: String::new() };
        pipe.unread = pipe.exchange("(set-option :print-success true)").unwrap_or_default();
        Ok(pipe)
    }

    fn exchange(&mut self, command: &str) -> Option<String> {
        let _ = self.child.stdin.as_mut()?.write_all(format!("{command}\n").as_bytes());
        let (mut response, mut depth) = (String::new(), 0);
        while response.is_empty() || depth > 0 {
            let mut line = Vec::new();
            if self.output.read_until(b'\n', &mut line).ok()? == 0 {
                return Some(response).filter(|response| !response.is_empty());
            }
            let line = String::from_utf8_lossy(&line);
            // An error's text may run over several lines, and hold anything.
            depth = if response.starts_with("(error") {
                depths(&(response.clone() + &line)).last()
            } else {
                depths(&line).last().map(|change| depth + change)
            }
            .unwrap_or(depth);
            response += if line.trim().is_empty() || line.starts_with(';') { "" } else { &line };
        }
        Some(if response.trim() == "success" { String::new() } else { response.trim_end().into() })
    }
}

impl Backend for Pipe {
    fn execute(&mut self, command: &Sexp) -> Option<String> {
        let response = match command.head() {
            head if head.starts_with('@') || command.mentions(":print-success") => Some(String::new()),
            // Solvers differ on whether a reset is acknowledged, so the option is set again and a question marks the end.
            "reset" => {
                let mut response = self.exchange("(reset)\n(set-option :print-success true)\n(get-info :name)")?;
                while response.is_empty() {
                    response = self.exchange("")?;
                }
                Some(String::new())
            }
            _ => self.exchange(&command.to_string()),
        };
        Some(std::mem::take(&mut self.unread))
            .filter(|unread| !unread.is_empty())
            .map(|unread| format!("{unread}\n{}", response.as_deref().unwrap_or("")))
            .or(response)
    }

    fn finish(mut self: Box<Self>) -> u8 {
        drop(self.child.stdin.take());
        let _ = std::io::copy(&mut self.output, &mut std::io::stdout());
        // As a shell does, so that the solver's signal is what the engine sees.
        self.child
            .wait()
            .map_or(1, |status| status.code().or(status.signal().map(|signal| 128 + signal)).unwrap_or(1) as u8)
    }
}

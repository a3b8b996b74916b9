//! Any SMT-LIB solver, over its standard input and output. With `:print-success`, each command has exactly one
//! response.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ChildStdout, Command, Stdio};

use super::Backend;
use crate::domain::smt::output::{Item, Output};
use crate::domain::smt::report::Report;
use crate::domain::smt::script::{is_annotation, is_query, is_question, needed_option};
use crate::domain::smt::sexp::{Sexp, depths};

/// A shell reports a command that a signal ended as this plus the signal's number. So do we.
const SIGNAL_EXIT_BASE: i32 = 128;

pub(super) struct Pipe {
    child: Child,
    output: BufReader<ChildStdout>,
    /// What the solver said before it was asked anything, such as a complaint about an option.
    greeting: String,
}

impl Pipe {
    pub fn start(solver: &[String]) -> Result<Pipe, String> {
        // Writing to a solver that has died must not end the worker.
        // SAFETY: this sets a disposition, and installs no handler.
        unsafe { libc::signal(libc::SIGPIPE, libc::SIG_IGN) };
        let mut child = Command::new(&solver[0])
            .args(&solver[1..])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .map_err(|error| format!("cannot start {}: {error}", solver[0]))?;
        let output = BufReader::new(child.stdout.take().expect("it was piped"));
        let mut pipe = Pipe { child, output, greeting: String::new() };
        pipe.greeting = pipe.exchange("(set-option :print-success true)").unwrap_or_default();
        Ok(pipe)
    }

    /// Sends a command and reads one response, in which `success` becomes empty. None once the solver is gone.
    fn exchange(&mut self, command: &str) -> Option<String> {
        let _ = self.child.stdin.as_mut()?.write_all(format!("{command}\n").as_bytes());
        let mut response = String::new();
        let mut depth = 0;
        while response.is_empty() || depth > 0 {
            let mut line = Vec::new();
            if self.output.read_until(b'\n', &mut line).ok()? == 0 {
                return (!response.is_empty()).then_some(response);
            }
            let line = String::from_utf8_lossy(&line);
            if response.starts_with("(error") {
                // An error's text may run over several lines and hold parentheses, so it is counted from its start.
                depth = depths(&format!("{response}{line}")).last().unwrap_or(depth);
            } else {
                depth += depths(&line).last().unwrap_or(0);
            }
            if !line.trim().is_empty() && !line.starts_with(';') {
                response += &line;
            }
        }
        Some(if response.trim() == "success" { String::new() } else { response.trim_end().into() })
    }

    /// Solvers differ on whether they acknowledge a reset, so the answer to a question marks the end of it.
    fn reset(&mut self) -> Option<()> {
        let mut response = self.exchange("(reset)\n(set-option :print-success true)\n(get-info :name)")?;
        while response.is_empty() {
            response = self.exchange("")?;
        }
        Some(())
    }
}

/// Only here is it known which command a complaint answers, so the response is put in a form that says so.
fn attributed(command: &Sexp, response: String) -> String {
    if is_query(command) || is_question(command) {
        return response;
    }
    let (is_unsupported, words) = match Output::new(&response).next() {
        Some(Item::Unsupported) => (true, "unsupported".into()),
        Some(Item::Error(message)) => (false, message.lines().next().unwrap_or("").to_owned()),
        _ => return response,
    };
    if let Some(option) = needed_option(command) {
        return format!("{response}\n{}", Report::Refusal { option: option.into(), response: words });
    }
    match command.head() {
        // The script means the same without these.
        "set-option" | "set-info" | "set-logic" if is_unsupported => String::new(),
        head if is_unsupported => format!("(error \"{head} is unsupported\")"),
        _ => response,
    }
}

impl Backend for Pipe {
    fn execute(&mut self, command: &Sexp) -> Option<String> {
        let response = if is_annotation(command) || command.mentions(":print-success") {
            Some(String::new())
        } else if command.head() == "reset" {
            self.reset()?;
            Some(String::new())
        } else {
            self.exchange(&command.to_string()).map(|response| attributed(command, response))
        };
        if self.greeting.is_empty() {
            return response;
        }
        let greeting = std::mem::take(&mut self.greeting);
        Some(format!("{greeting}\n{}", response.unwrap_or_default()))
    }

    fn finish(mut self: Box<Self>) -> u8 {
        drop(self.child.stdin.take());
        let _ = std::io::copy(&mut self.output, &mut std::io::stdout());
        let Ok(status) = self.child.wait() else { return 1 };
        match (status.code(), status.signal()) {
            (Some(code), _) => code as u8,
            (None, Some(signal)) => (SIGNAL_EXIT_BASE + signal) as u8,
            (None, None) => 1,
        }
    }
}

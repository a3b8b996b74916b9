//! Matches a solver's responses to a script's commands, by walking through both.

use super::output::{Item, Output};
use super::report::Report;
use super::script::{Script, applies, is_annotation, is_check, is_query, is_question};
use super::sexp::Sexp;
use crate::domain::Reply;
use crate::model::Status;
use crate::text::pattern;

/// What a solver says to one check and its queries.
pub(super) struct Response {
    pub status: Status,
    pub results: Vec<QueryResult>,
    /// The error in which the solver says that its model has failed its own validation.
    pub invalid_model: Option<String>,
}

pub(super) struct QueryResult {
    pub query: Sexp,
    /// None if the query has failed, or the output has nothing for it.
    pub given: Option<Sexp>,
}

#[derive(Default)]
pub(super) struct Answer {
    /// Up to the first error in anything but a query: the solver may have skipped an assertion there.
    pub responses: Vec<Response>,
    /// That first error.
    pub error: Option<String>,
    /// Every error, also those of queries.
    pub all_errors: Vec<String>,
    /// How often it says `unsupported` before its first status.
    pub skipped_commands: usize,
    /// The output ends with an error in a query and leaves later ones open, as that of a solver that exits on any
    /// error does.
    pub ends_in_query: bool,
    /// It says `sat` or `unsat` more often than it was asked, so no status can be matched to its check.
    pub has_surplus_status: bool,
    pub has_unreadable_part: bool,
    pub reports: Vec<Report>,
}

impl Response {
    /// What each query of this name has given.
    pub fn given<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Sexp> {
        self.results.iter().filter(move |result| result.query.head() == name).filter_map(|result| result.given.as_ref())
    }
}

impl Answer {
    /// `is_fitted` says that the script had only the queries that the answers allow.
    pub fn of(reply: &Reply, script: &Script, is_fitted: bool) -> Answer {
        let text = String::from_utf8_lossy(reply.answer());
        let mut reader = Reader { output: Output::new(&text), answer: Answer::default(), last_query_failed: false };
        reader.follow(script, is_fitted);
        reader.read_rest();
        reader.answer
    }

    pub fn statuses(&self) -> Vec<Status> {
        self.responses.iter().map(|response| response.status).collect()
    }
}

struct Reader<'a> {
    output: Output<'a>,
    answer: Answer,
    /// The last response was an error in a query.
    last_query_failed: bool,
}

impl Reader<'_> {
    /// Reads the responses to the script's commands, until an error or the end of the output.
    fn follow(&mut self, script: &Script, is_fitted: bool) {
        let mut follows_check = false;
        for command in script.commands.iter().take_while(|command| command.head() != "exit") {
            if is_check(command) {
                if !self.read_status() {
                    return;
                }
                follows_check = true;
            } else if let ("echo", [literal]) = (command.head(), command.arguments()) {
                self.skip_echo(literal);
            } else if follows_check && is_query(command) {
                self.read_result(command, is_fitted);
            } else if follows_check && is_question(command) {
                self.take_if(|item| !matches!(item, Item::Status(_)));
            } else if !is_annotation(command) {
                follows_check = false;
            }
        }
    }

    /// False if an error or the end of the output comes first.
    fn read_status(&mut self) -> bool {
        while let Some(item) = self.take_if(|_| true) {
            match item {
                Item::Status(status) => {
                    let invalid_model = if status == Status::Sat { self.read_invalid_model() } else { None };
                    self.answer.responses.push(Response { status, results: Vec::new(), invalid_model });
                    self.last_query_failed = false;
                    return true;
                }
                Item::Unsupported if self.answer.responses.is_empty() => self.answer.skipped_commands += 1,
                other => self.note_error(other),
            }
            if self.answer.error.is_some() {
                return false;
            }
        }
        self.answer.ends_in_query |= self.last_query_failed;
        false
    }

    fn read_invalid_model(&mut self) -> Option<String> {
        let says_so = pattern!(
            r"(?i)invalid model|model (is|was) (invalid|not valid)|model (check|validation)\w* (has )?fail|model does not satisfy"
        );
        if !self.output.is_at_error() {
            return None;
        }
        match self.take_if(|item| matches!(item, Item::Error(message) if says_so.is_match(message))) {
            Some(Item::Error(message)) => Some(message),
            _ => None,
        }
    }

    fn read_result(&mut self, query: &Sexp, is_fitted: bool) {
        let Some(status) = self.answer.responses.last().map(|response| response.status) else { return };
        if is_fitted && !applies(query, status) {
            return;
        }
        let item = self.take_result();
        match &item {
            Some(item) => self.last_query_failed = matches!(item, Item::Error(_)),
            None => self.answer.ends_in_query |= self.last_query_failed && self.output.clone().next().is_none(),
        }
        let given = if let Some(Item::List(list)) = item { Some(list) } else { None };
        if let Some(response) = self.answer.responses.last_mut() {
            response.results.push(QueryResult { query: query.clone(), given });
        }
    }

    /// Skips the echo and what comes before it, but no status and no error.
    fn skip_echo(&mut self, literal: &Sexp) {
        while !self.output.skip_echo(literal) {
            if self.answer.responses.is_empty() && self.take_if(|item| *item == Item::Unsupported).is_some() {
                self.answer.skipped_commands += 1;
            } else if self.take_if(|item| matches!(item, Item::Remark | Item::Report(_) | Item::List(_))).is_none() {
                return;
            }
        }
    }

    /// The next response, unless it is a status.
    fn take_result(&mut self) -> Option<Item> {
        loop {
            let item = self.take_if(|item| !matches!(item, Item::Status(_)))?;
            if !matches!(item, Item::Remark | Item::Report(_)) {
                return Some(item);
            }
        }
    }

    /// Reads what follows the last response, or the first error.
    fn read_rest(&mut self) {
        while let Some(item) = self.take_if(|_| true) {
            if self.answer.error.is_none() {
                self.answer.has_surplus_status |= matches!(item, Item::Status(Status::Sat | Status::Unsat));
                self.note_error(item);
            }
        }
    }

    /// For an item that answers no check and no query.
    fn note_error(&mut self, item: Item) {
        match item {
            Item::Error(message) => self.answer.error = Some(message),
            Item::Unsupported => self.answer.error = Some("unsupported".into()),
            _ => {}
        }
    }

    /// Takes the next item if it is wanted, and keeps what counts wherever it stands.
    fn take_if(&mut self, is_wanted: impl Fn(&Item) -> bool) -> Option<Item> {
        let mut rest = self.output.clone();
        let item = rest.next().filter(is_wanted)?;
        self.output = rest;
        match &item {
            Item::Error(message) => self.answer.all_errors.push(message.clone()),
            Item::Report(report) => self.answer.reports.push(report.clone()),
            Item::Unreadable => self.answer.has_unreadable_part = true,
            _ => {}
        }
        Some(item)
    }
}

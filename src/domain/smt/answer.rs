//! Matches a solver's responses to a script's checks and queries.

use std::iter::Peekable;

use super::evaluate::{Function, Symbols};
use super::script::{Check, Script, applies};
use super::sexp::{self, Sexp};
use crate::domain::Reply;
use crate::model::Status;

/// Output is cut where it nests this deep, which is safely below the parser's limit.
const MAX_DEPTH: i64 = 900;
/// The head of the response in which the API back end reports two answers that contradict each other.
const OWN_REPORT: &str = "knobhunt";

/// What a solver says to one check and its queries.
pub(super) struct Response {
    pub status: Status,
    /// Each query's name, with what it gave.
    pub results: Vec<(String, Sexp)>,
}

#[derive(Default)]
pub(super) struct Answer {
    /// Up to the first error in anything but a query: the solver may have skipped an assertion there.
    pub responses: Vec<Response>,
    pub error: Option<String>,
    /// The output ends with an error in a query, as that of a solver that exits on any error does.
    pub ends_in_query: bool,
    /// The API back end's report of two answers that contradict each other.
    pub contradiction: Option<String>,
}

impl Response {
    /// What the first such query gave that did not fail.
    pub fn result(&self, query: &str) -> Option<&Sexp> {
        self.results
            .iter()
            .find(|(name, result)| name == query && matches!(result, Sexp::List(_)) && result.head() != "error")
            .map(|(_, result)| result)
    }

    /// A definition that we cannot read is left out.
    pub fn model(&self) -> Option<Symbols> {
        Some(self.result("get-model")?.items().iter().filter_map(Function::read).collect())
    }
}

/// The output's expressions, up to one that is broken.
fn expressions(output: &str) -> Vec<Sexp> {
    sexp::parse(output).unwrap_or_else(|_| {
        let depths: Vec<i64> = sexp::depths(output).take_while(|depth| (0..MAX_DEPTH).contains(depth)).collect();
        // The last line break outside all parentheses.
        let end =
            depths.iter().zip(output.bytes()).rposition(|(&depth, byte)| depth == 0 && byte == b'\n').unwrap_or(0);
        sexp::parse(&output[..end]).unwrap_or_default()
    })
}

fn status_of(item: &Sexp) -> Option<Status> {
    match item.word() {
        "sat" => Some(Status::Sat),
        "unsat" => Some(Status::Unsat),
        "unknown" | "timeout" => Some(Status::Unknown),
        _ => None,
    }
}

/// Takes the results of a check's queries, as far as the output has them.
fn read_response<'a>(
    status: Status,
    check: &Check,
    is_fitted: bool,
    items: &mut Peekable<impl Iterator<Item = &'a Sexp>>,
) -> Response {
    let mut results = Vec::new();
    for query in check.queries.iter().filter(|query| !is_fitted || applies(query, status)) {
        let Some(result) = items.next_if(|item| matches!(item, Sexp::List(_)) || item.word() == "unsupported") else {
            break;
        };
        results.push((query.head().to_owned(), result.clone()));
    }
    Response { status, results }
}

impl Answer {
    /// `is_fitted` says that the script had only the queries that the answers allow.
    pub fn of(reply: &Reply, script: &Script, is_fitted: bool) -> Answer {
        let all = expressions(&String::from_utf8_lossy(reply.answer()));
        let mut answer = Answer::default();
        if let Some(report) = all.iter().find(|item| item.head() == OWN_REPORT) {
            answer.contradiction =
                Some(report.arguments().iter().map(|part| part.to_string().replace('"', "")).collect());
        }
        let mut items = all.iter().filter(|item| item.word() != "success" && item.head() != OWN_REPORT).peekable();
        while let Some(item) = items.next() {
            if let Some(status) = status_of(item)
                && let Some(check) = script.checks.get(answer.responses.len())
            {
                let response = read_response(status, check, is_fitted, &mut items);
                let ends_with_error = response.results.last().is_some_and(|(_, result)| result.head() == "error");
                answer.ends_in_query = ends_with_error && items.peek().is_none();
                answer.responses.push(response);
                continue;
            }
            // Before the first answer, `unsupported` is taken to be said of an option, which is harmless.
            let may_be_of_an_option = answer.responses.is_empty() && items.peek().is_some();
            if item.head() == "error" || (item.word() == "unsupported" && !may_be_of_an_option) {
                answer.error = Some(item.to_string());
                break;
            }
        }
        answer
    }

    pub fn statuses(&self) -> Vec<Status> {
        self.responses.iter().map(|response| response.status).collect()
    }
}

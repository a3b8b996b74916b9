//! Matches a solver's responses to a script's checks and queries.

use super::evaluate::{Function, Symbols};
use super::script::Script;
use super::sexp::{self, Sexp};
use crate::domain::Reply;
use crate::model::Status;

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
    /// What the API back end has found on its own.
    pub discord: Option<String>,
}

impl Response {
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
        let depths: Vec<i64> = sexp::depths(output).take_while(|depth| (0..900).contains(depth)).collect();
        let end =
            depths.iter().zip(output.bytes()).rposition(|(&depth, byte)| depth == 0 && byte == b'\n').unwrap_or(0);
        sexp::parse(&output[..end]).unwrap_or_default()
    })
}

impl Answer {
    /// `is_fitted` says that the script had only the queries that the answers allow.
    pub fn of(reply: &Reply, script: &Script, is_fitted: bool) -> Answer {
        let all = expressions(&String::from_utf8_lossy(reply.answer()));
        let mut answer = Answer {
            discord: all
                .iter()
                .find(|item| item.head() == "knobhunt")
                .map(|item| item.arguments().iter().map(|part| part.to_string().replace('"', "")).collect()),
            ..Answer::default()
        };
        let status = |item: &Sexp| {
            ["sat", "unsat", "unknown", "timeout"].contains(&item.word()).then(|| Status::read(item.word())).flatten()
        };
        let mut items = all.iter().filter(|item| item.word() != "success" && item.head() != "knobhunt").peekable();
        while let Some(item) = items.next() {
            match (status(item), script.checks.get(answer.responses.len())) {
                (Some(status), Some(check)) => {
                    let asked =
                        check.queries.iter().filter(|query| !is_fitted || super::script::applies(query, status));
                    let results: Vec<_> = asked
                        .map_while(|query| {
                            Some((
                                query.head().to_owned(),
                                items
                                    .next_if(|item| matches!(item, Sexp::List(_)) || item.word() == "unsupported")?
                                    .clone(),
                            ))
                        })
                        .collect();
                    answer.ends_in_query =
                        items.peek().is_none() && results.last().is_some_and(|(_, result)| result.head() == "error");
                    answer.responses.push(Response { status, results });
                }
                _ if item.head() == "error" => return Answer { error: Some(item.to_string()), ..answer },
                // It may be said of an option, which is harmless, or of a command that mattered.
                _ if item.word() == "unsupported" && (!answer.responses.is_empty() || items.peek().is_none()) => {
                    return Answer { error: Some(item.to_string()), ..answer };
                }
                _ => {}
            }
        }
        answer
    }

    pub fn statuses(&self) -> Vec<Status> {
        self.responses.iter().map(|response| response.status).collect()
    }
}

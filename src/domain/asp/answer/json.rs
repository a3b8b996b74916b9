//! Reads the JSON that clasp and clingo print under `--outf=2`.

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::costs::PrintedCost;
use super::lines::status_of;
use super::{Answer, Output};
use crate::domain::asp::objective::Cost;

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Report {
    #[serde(default)]
    call: Vec<Call>,
    result: String,
    /// Missing under `-V0`.
    models: Option<Models>,
    bounds: Option<Bounds>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Bounds {
    lower: Option<Cost>,
    upper: Option<Cost>,
}

impl Bounds {
    /// The lower bound leaves out the answer sets that were found already, the best of which gives the upper one.
    fn least_cost(self) -> Option<Cost> {
        let lower = self.lower?;
        match self.upper {
            Some(upper) if upper.len() == lower.len() => Some(lower.min(upper)),
            _ => Some(lower),
        }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Call {
    #[serde(default)]
    witnesses: Vec<Witness>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Witness {
    /// Missing where only costs or bounds are printed.
    value: Option<Vec<String>>,
    costs: Option<Cost>,
    consequences: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Models {
    number: usize,
    /// `yes` or `no`.
    more: String,
    costs: Option<Cost>,
    consequences: Option<IgnoredAny>,
}

pub(super) fn is_json(text: &str) -> bool {
    text.trim_start().starts_with('{')
}

pub(super) fn read(text: &str) -> Output {
    let report = serde_json::from_str::<Report>(text).ok();
    let status = report.as_ref().and_then(|report| status_of(&report.result));
    let (Some(report), Some(status)) = (report, status) else {
        let answer = Answer { unread: Some(text.trim_start().into()), ..Answer::default() };
        return Output { answer, has_more: None };
    };
    let mut answer = Answer { status: Some(status), ..Answer::default() };
    answer.costs.says_optimum = report.result.starts_with("OPTIMUM");
    answer.costs.lower = report.bounds.and_then(Bounds::least_cost);
    answer.optimizes = answer.costs.says_optimum || answer.costs.lower.is_some();
    for witness in report.call.iter().flat_map(|call| &call.witnesses) {
        if let Some(cost) = witness.costs.clone() {
            let set = witness.value.is_some().then_some(answer.sets.len());
            answer.costs.printed.push(PrintedCost { cost, set });
        }
        if let Some(symbols) = &witness.value {
            answer.sets.push(symbols.iter().map(String::as_str).collect());
        }
        answer.optimizes |= witness.costs.is_some();
        answer.is_consequences |= witness.consequences.is_some();
    }
    let Some(models) = report.models else { return Output { answer, has_more: None } };
    answer.count = Some(models.number);
    answer.optimizes |= models.costs.is_some();
    answer.costs.last = models.costs;
    answer.costs.has_summary = true;
    answer.is_consequences |= models.consequences.is_some();
    Output { answer, has_more: Some(models.more != "no") }
}

//! The bits of the declared symbols. A constant, a function and an array are all tables from arguments to a result,
//! and equal arguments must give equal results (Ackermann's reduction).

use std::collections::BTreeMap;
use std::sync::Arc;

use dashu_int::UBig;

use super::circuit::{Bit, Circuit};
use super::words::{self, Word};
use crate::domain::sat::Model;
use crate::domain::smt::function::{Function, Symbols};
use crate::domain::smt::sexp::{Sexp, apply, atom};
use crate::domain::smt::sort::Sort;
use crate::domain::smt::theory::Bits;

struct Entry {
    arguments: Vec<Word>,
    result: Word,
}

#[derive(Default)]
pub(super) struct Unknowns {
    /// By the symbol's name.
    tables: BTreeMap<String, Vec<Entry>>,
}

impl Unknowns {
    /// How many different arguments the symbol has been applied to.
    pub fn uses(&self, name: &str) -> usize {
        self.tables.get(name).map_or(0, Vec::len)
    }

    /// The result of the symbol for these arguments, which has `width` bits.
    pub fn result(&mut self, circuit: &mut Circuit, name: &str, arguments: Vec<Word>, width: u32) -> Word {
        let table = self.tables.entry(name.into()).or_default();
        if let Some(same) = table.iter().find(|entry| entry.arguments == arguments) {
            return same.result.clone();
        }
        let mut result = Word::new();
        for _ in 0..width {
            result.push(circuit.fresh());
        }
        for earlier in table.iter() {
            let same_arguments = words::equal(circuit, &earlier.arguments.concat(), &arguments.concat());
            let same_result = words::equal(circuit, &earlier.result, &result);
            circuit.require(&[-same_arguments, same_result]);
        }
        table.push(Entry { arguments, result: result.clone() });
        result
    }

    /// The definitions that a model of the clauses stands for. Outside its table, a symbol is zero.
    pub fn model(&self, declared: &Symbols, bits: &Model) -> Symbols {
        let mut model = Symbols::new();
        for (name, table) in &self.tables {
            model.insert(name.clone(), Arc::new(definition(&declared[name], table, bits)));
        }
        model
    }
}

fn definition(declared: &Function, table: &[Entry], bits: &Model) -> Function {
    let sorts = declared.parameters.iter().map(|(_, sort)| sort.clone());
    let parameters: Vec<(String, Sort)> = sorts.enumerate().map(|(at, sort)| (format!("x{at}"), sort)).collect();
    let body = match &declared.result {
        Sort::Array(index, element) => {
            let constant = apply("as", [atom("const"), declared.result.written()]);
            let mut array = Sexp::List(vec![constant, zero(element)]);
            for entry in table {
                array = apply(
                    "store",
                    [array, value(index, &entry.arguments[0], bits), value(element, &entry.result, bits)],
                );
            }
            array
        }
        result if parameters.is_empty() => value(result, &table[0].result, bits),
        result => cases(&parameters, result, table, bits),
    };
    Function { parameters, result: declared.result.clone(), body: Some(body) }
}

/// A function's table as nested `ite` terms.
fn cases(parameters: &[(String, Sort)], result: &Sort, table: &[Entry], bits: &Model) -> Sexp {
    let mut body = zero(result);
    for entry in table {
        let mut conditions = vec![atom("true")];
        for ((name, sort), argument) in parameters.iter().zip(&entry.arguments) {
            conditions.push(apply("=", [atom(name), value(sort, argument, bits)]));
        }
        body = apply("ite", [apply("and", conditions), value(result, &entry.result, bits), body]);
    }
    body
}

fn zero(sort: &Sort) -> Sexp {
    literal(sort, UBig::ZERO)
}

fn value(sort: &Sort, word: &[Bit], bits: &Model) -> Sexp {
    let mut number = UBig::ZERO;
    for (at, &bit) in word.iter().enumerate() {
        // A variable that is in no clause has no value, and is taken to be false.
        if bits.is_true(bit.abs()) == (bit > 0) {
            number.set_bit(at);
        }
    }
    literal(sort, number)
}

/// For a Boolean or a bit-vector.
fn literal(sort: &Sort, number: UBig) -> Sexp {
    match *sort {
        Sort::Bits(width) => Bits { width, number }.digits(),
        _ => atom(!number.is_zero()),
    }
}

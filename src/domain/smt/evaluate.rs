//! Our own evaluator for Booleans, bit-vectors, arrays and functions. It looks at every subterm, so
//! it is the sort checker too: None means ill-sorted, outside these theories, or too much work.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use num_bigint::BigUint;

use super::bits;
use super::sexp::Sexp;
use super::value::{Sort, Value};

const MAX_STEPS: usize = 5_000_000;
const MAX_DEPTH: usize = 1500;

/// A declaration or, with a body, a definition.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Function {
    pub parameters: Vec<(String, Sort)>,
    pub result: Sort,
    pub body: Option<Sexp>,
}

/// A script's symbols, or a model.
pub(super) type Symbols = BTreeMap<String, Arc<Function>>;

impl Function {
    /// From `declare-const`, `declare-fun` or `define-fun`, with its name.
    pub fn read(command: &Sexp) -> Option<(String, Arc<Function>)> {
        let (name, parameters, result, body) = match (command.head(), command.arguments()) {
            ("declare-const", [name, result]) => (name, Vec::new(), result, None),
            ("declare-fun", [name, Sexp::List(sorts), result]) => (
                name,
                sorts.iter().map(|sort| Some((String::new(), Sort::read(sort)?))).collect::<Option<_>>()?,
                result,
                None,
            ),
            ("define-fun", [name, parameters, result, body]) => {
                (name, sorted_variables(parameters)?, result, Some(body.clone()))
            }
            _ => return None,
        };
        Some((name.word().into(), Arc::new(Function { parameters, result: Sort::read(result)?, body })))
    }
}

fn sorted_variables(list: &Sexp) -> Option<Vec<(String, Sort)>> {
    list.items().iter().map(|pair| Some((pair.head().into(), Sort::read(pair.arguments().first()?)?))).collect()
}

/// The value of a term without symbols.
pub(super) fn constant(term: &Sexp) -> Option<Value> {
    let none = Symbols::new();
    Evaluator::new(&none, &none).value(term)
}

/// The sort of a term over these symbols.
pub(super) fn sort_of(term: &Sexp, symbols: &Symbols) -> Option<Sort> {
    Some(Evaluator::new(symbols, &Symbols::new()).value(term)?.sort())
}

pub(super) struct Evaluator<'a> {
    symbols: &'a Symbols,
    model: &'a Symbols,
    constants: HashMap<String, Value>,
    locals: Vec<(String, Value)>,
    steps: usize,
    depth: usize,
    /// A symbol that the model lacks was taken to be zero.
    pub has_guessed: bool,
}

impl<'a> Evaluator<'a> {
    pub fn new(symbols: &'a Symbols, model: &'a Symbols) -> Evaluator<'a> {
        Evaluator {
            symbols,
            model,
            constants: HashMap::new(),
            locals: Vec::new(),
            steps: 0,
            depth: 0,
            has_guessed: false,
        }
    }

    pub fn truth(&mut self, term: &Sexp) -> Option<bool> {
        if let Value::Bool(truth) = self.value(term)? { Some(truth) } else { None }
    }

    pub fn value(&mut self, term: &Sexp) -> Option<Value> {
        (self.steps, self.depth) = (self.steps + 1, self.depth + 1);
        let value = (self.steps <= MAX_STEPS && self.depth <= MAX_DEPTH).then(|| self.unguarded(term)).flatten();
        self.depth -= 1;
        value
    }

    pub fn with_locals(&mut self, locals: Vec<(String, Value)>, term: &Sexp) -> Option<Value> {
        let before = self.locals.len();
        self.locals.extend(locals);
        let value = self.value(term);
        self.locals.truncate(before);
        value
    }

    fn unguarded(&mut self, term: &Sexp) -> Option<Value> {
        let Sexp::List(items) = term else {
            return match term.word() {
                truth @ ("true" | "false") => Some(Value::Bool(truth == "true")),
                word => bits::literal(word)
                    .or_else(|| self.locals.iter().rfind(|(name, _)| name == word).map(|(_, value)| value.clone()))
                    .or_else(|| self.call(word, Vec::new())),
            };
        };
        match (term.head(), term.arguments()) {
            ("_", [name, function]) if name.word() == "as-array" => {
                let function = self.model.get(function.word())?.clone();
                self.table(&function.parameters, function.body.as_ref()?)
            }
            ("_", [number, width]) => Some(
                Sort::read(&super::sexp::apply("_", [super::sexp::atom("BitVec"), width.clone()]))?
                    .value(number.word().strip_prefix("bv")?.parse().ok()?),
            ),
            ("!", [inner, ..]) => self.value(inner),
            ("lambda", [variables, body]) => self.table(&sorted_variables(variables)?, body),
            ("let", [bindings, body]) => {
                let locals = bindings
                    .items()
                    .iter()
                    .map(|pair| Some((pair.head().into(), self.value(pair.arguments().first()?)?)))
                    .collect::<Option<Vec<_>>>()?;
                (!locals.is_empty()).then(|| self.with_locals(locals, body))?
            }
            (_, []) => None,
            (_, arguments) => {
                let values = arguments.iter().map(|argument| self.value(argument)).collect::<Option<Vec<_>>>()?;
                self.applied(&items[0], values)
            }
        }
    }

    fn applied(&mut self, operator: &Sexp, values: Vec<Value>) -> Option<Value> {
        let truths = || {
            values
                .iter()
                .map(|value| if let Value::Bool(truth) = value { Some(*truth) } else { None })
                .collect::<Option<Vec<bool>>>()
                .filter(|truths| truths.len() > 1)
        };
        let alike = |values: &[Value]| values.len() > 1 && values.iter().all(|value| value.sort() == values[0].sort());
        match (operator.word(), &values[..]) {
            ("", [only]) => match (operator.head(), operator.arguments(), only) {
                ("as", [name, sort], _) if name.word() == "const" => match Sort::read(sort)? {
                    Sort::Array(index, element) if *element == only.sort() => {
                        Some(Value::array(*index, only.clone(), BTreeMap::new()))
                    }
                    _ => None,
                },
                ("_", [name, indices @ ..], Value::Bits(width, number)) => bits::unary(
                    name.word(),
                    &indices.iter().map(|index| index.word().parse().ok()).collect::<Option<Vec<u32>>>()?,
                    *width,
                    number,
                ),
                _ => None,
            },
            ("not", [Value::Bool(truth)]) => Some(Value::Bool(!truth)),
            ("and", _) => Some(Value::Bool(!truths()?.contains(&false))),
            ("or", _) => Some(Value::Bool(truths()?.contains(&true))),
            ("xor", _) => Some(Value::Bool(truths()?.into_iter().reduce(|a, b| a != b)?)),
            ("=>", _) => {
                Some(Value::Bool(truths()?.into_iter().rev().reduce(|conclusion, premise| !premise || conclusion)?))
            }
            ("=", _) => alike(&values).then(|| Value::Bool(values.iter().all(|value| *value == values[0]))),
            ("distinct", _) => alike(&values)
                .then(|| Value::Bool(values.iter().collect::<std::collections::BTreeSet<_>>().len() == values.len())),
            ("ite", [Value::Bool(condition), branches @ ..]) if branches.len() == 2 && alike(branches) => {
                Some(branches[usize::from(!condition)].clone())
            }
            ("select", [Value::Array(sort, usual, exceptions), index]) if *sort == index.sort() => {
                Some(exceptions.get(index).unwrap_or(usual).clone())
            }
            ("store", [Value::Array(sort, usual, exceptions), index, element])
                if *sort == index.sort() && usual.sort() == element.sort() =>
            {
                self.steps += exceptions.len();
                Some(Value::array(
                    sort.clone(),
                    Value::clone(usual),
                    BTreeMap::clone(exceptions).into_iter().chain([(index.clone(), element.clone())]).collect(),
                ))
            }
            (name, _) if self.symbols.contains_key(name) || self.model.contains_key(name) => self.call(name, values),
            (name, [Value::Bits(width, number)]) => bits::unary(name, &[], *width, number),
            (name, [first, rest @ ..])
                if rest.len() == 1
                    || ["bvand", "bvor", "bvxor", "bvadd", "bvmul", "concat"].contains(&name) && !rest.is_empty() =>
            {
                rest.iter().try_fold(first.clone(), |left, right| bits::binary(name, &left, right))
            }
            _ => None,
        }
    }

    fn call(&mut self, name: &str, values: Vec<Value>) -> Option<Value> {
        if let Some(known) = self.constants.get(name).filter(|_| values.is_empty()) {
            return Some(known.clone());
        }
        let declared = self.symbols.get(name).or(self.model.get(name))?;
        let fits = |function: &Function| {
            function.result == declared.result
                && function.parameters.iter().map(|(_, sort)| sort.clone()).eq(values.iter().map(Value::sort))
        };
        fits(declared).then_some(())?;
        let defined = Some(declared)
            .filter(|declared| declared.body.is_some())
            .or(self.model.get(name).filter(|function| fits(function)));
        let value = match defined.and_then(|function| Some((function, function.body.as_ref()?))) {
            Some((function, body)) => {
                let outer = std::mem::take(&mut self.locals);
                let value = self.with_locals(
                    function.parameters.iter().map(|(name, _)| name.clone()).zip(values.iter().cloned()).collect(),
                    body,
                );
                self.locals = outer;
                value.filter(|value| value.sort() == declared.result)?
            }
            None => {
                self.has_guessed = true;
                declared.result.value(BigUint::ZERO)
            }
        };
        self.constants.extend(values.is_empty().then(|| (name.to_owned(), value.clone())));
        Some(value)
    }

    /// A function of one narrow index, as an array.
    fn table(&mut self, parameters: &[(String, Sort)], body: &Sexp) -> Option<Value> {
        let [(name, index)] = parameters else { return None };
        let elements: BTreeMap<Value, Value> = index
            .all()?
            .map(|key| Some((key.clone(), self.with_locals(vec![(name.clone(), key)], body)?)))
            .collect::<Option<_>>()?;
        Some(Value::array(index.clone(), elements.values().next()?.clone(), elements))
    }
}

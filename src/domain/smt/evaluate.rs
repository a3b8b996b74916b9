//! Our own evaluator for Booleans, bit-vectors, arrays and functions. It looks at every subterm, so
//! it is the sort checker too: None means ill-sorted, outside these theories, or too much work.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use super::bits;
use super::sexp::{Sexp, apply};
use super::value::{Sort, Value};

/// The subterms that one evaluator visits. Nested definitions can make a short script exponentially large.
const MAX_STEPS: usize = 5_000_000;
/// How deep terms and definitions may nest together, so that the stack does not overflow.
const MAX_DEPTH: usize = 1500;
/// The bit-vector operators that take more than two operands.
const ASSOCIATIVE: [&str; 6] = ["bvand", "bvor", "bvxor", "bvadd", "bvmul", "concat"];
/// Ends the cases of a function that a model only gives at some points.
const UNSPECIFIED: &str = "#unspecified";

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
            ("declare-fun", [name, Sexp::List(sorts), result]) => {
                let unnamed = sorts.iter().map(|sort| Some((String::new(), Sort::read(sort)?)));
                (name, unnamed.collect::<Option<_>>()?, result, None)
            }
            ("define-fun", [name, parameters, result, body]) => {
                (name, sorted_variables(parameters)?, result, Some(body.clone()))
            }
            _ => return None,
        };
        Some((name.word().into(), Arc::new(Function { parameters, result: Sort::read(result)?, body })))
    }

    /// Whether this is a definition with the sorts of that declaration.
    pub fn defines(&self, declared: &Function) -> bool {
        let have_same_sorts = self.parameter_sorts().eq(declared.parameter_sorts());
        self.body.is_some() && self.result == declared.result && have_same_sorts
    }

    /// Some solvers give an array as a function of its index. This makes it the array that was declared.
    pub fn as_array(&self, declared: &Function) -> Option<Function> {
        let (Sort::Array(index, element), [(name, sort)]) = (&declared.result, &self.parameters[..]) else {
            return None;
        };
        if !declared.parameters.is_empty() || **index != *sort || **element != self.result {
            return None;
        }
        let variables = Sexp::List([apply(name, [sort.written()])].into());
        let body = apply("lambda", [variables, self.body.clone()?]);
        Some(Function { parameters: Vec::new(), result: declared.result.clone(), body: Some(body) })
    }

    /// The body in SMT-LIB, with zero wherever it has no value. That is what the evaluator takes.
    pub fn complete_body(&self) -> Sexp {
        let zero = self.result.zero().written();
        let Some(body) = &self.body else { return zero };
        body.rewritten(&|part| (part.word() == UNSPECIFIED).then(|| zero.clone()))
    }

    fn parameter_sorts(&self) -> impl Iterator<Item = &Sort> {
        self.parameters.iter().map(|(_, sort)| sort)
    }

    fn takes(&self, arguments: &[Value]) -> bool {
        self.parameter_sorts().cloned().eq(arguments.iter().map(Value::sort))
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
    /// The values of the symbols without parameters that have been evaluated.
    constants: HashMap<String, Value>,
    /// What `let` and parameters have bound, innermost last.
    locals: Vec<(String, Value)>,
    steps: usize,
    depth: usize,
    has_guessed: bool,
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

    /// Whether a symbol that the model lacks has been taken to be zero.
    pub fn has_guessed(&self) -> bool {
        self.has_guessed
    }

    pub fn truth(&mut self, term: &Sexp) -> Option<bool> {
        self.value(term)?.truth()
    }

    pub fn value(&mut self, term: &Sexp) -> Option<Value> {
        self.steps += 1;
        if self.steps > MAX_STEPS || self.depth >= MAX_DEPTH {
            return None;
        }
        self.depth += 1;
        let value = match term {
            Sexp::Atom(_) => self.word(term.word()),
            Sexp::List(_) => self.list(term),
        };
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

    fn word(&mut self, word: &str) -> Option<Value> {
        if word == "true" || word == "false" {
            return Some(Value::Bool(word == "true"));
        }
        if let Some(literal) = bits::literal(word) {
            return Some(literal);
        }
        match self.locals.iter().rfind(|(name, _)| name == word) {
            Some((_, value)) => Some(value.clone()),
            None => self.call(word, Vec::new()),
        }
    }

    fn list(&mut self, term: &Sexp) -> Option<Value> {
        match (term.head(), term.arguments()) {
            ("_", [name, function]) if name.word() == "as-array" => {
                let function = self.model.get(function.word())?.clone();
                self.table(&function.parameters, function.body.as_ref()?)
            }
            // As in `(_ bv5 8)`.
            ("_", [number, width]) => {
                Some(Sort::read_width(width)?.value(number.word().strip_prefix("bv")?.parse().ok()?))
            }
            ("!", [inner, ..]) => self.value(inner),
            ("lambda", [variables, body]) => self.table(&sorted_variables(variables)?, body),
            ("let", [bindings, body]) => self.let_term(bindings.items(), body),
            (_, []) => None,
            (_, arguments) => {
                let mut values = Vec::with_capacity(arguments.len());
                for argument in arguments {
                    values.push(self.value(argument)?);
                }
                self.apply(&term.items()[0], values)
            }
        }
    }

    fn let_term(&mut self, bindings: &[Sexp], body: &Sexp) -> Option<Value> {
        if bindings.is_empty() {
            return None;
        }
        let mut locals = Vec::new();
        for binding in bindings {
            locals.push((binding.head().into(), self.value(binding.arguments().first()?)?));
        }
        self.with_locals(locals, body)
    }

    fn apply(&mut self, operator: &Sexp, values: Vec<Value>) -> Option<Value> {
        match (operator.word(), &values[..]) {
            ("", [operand]) => apply_compound(operator, operand),
            ("not", [Value::Bool(truth)]) => Some(Value::Bool(!truth)),
            (name @ ("and" | "or" | "xor" | "=>"), _) => connective(name, &values).map(Value::Bool),
            ("=" | "distinct", _) if !have_one_sort(&values) => None,
            ("=", _) => Some(Value::Bool(values.iter().all(|value| *value == values[0]))),
            ("distinct", _) => Some(Value::Bool(values.iter().collect::<BTreeSet<_>>().len() == values.len())),
            ("ite", [Value::Bool(condition), if_true, if_false]) if if_true.sort() == if_false.sort() => {
                Some(if *condition { if_true.clone() } else { if_false.clone() })
            }
            ("select", [Value::Array(sort, usual, exceptions), index]) if *sort == index.sort() => {
                Some(exceptions.get(index).unwrap_or(usual).clone())
            }
            ("store", [Value::Array(sort, usual, exceptions), index, element])
                if *sort == index.sort() && usual.sort() == element.sort() =>
            {
                self.steps += exceptions.len();
                let mut exceptions = BTreeMap::clone(exceptions);
                exceptions.insert(index.clone(), element.clone());
                Some(Value::array(sort.clone(), Value::clone(usual), exceptions))
            }
            (name, _) if self.symbols.contains_key(name) => self.call(name, values),
            // A model may bring functions of its own, but cannot change what an operator means.
            (name, _) => bit_vector_operation(name, &values).or_else(|| self.call(name, values)),
        }
    }

    /// Applies a symbol of the script, or one that only the model defines.
    fn call(&mut self, name: &str, arguments: Vec<Value>) -> Option<Value> {
        let is_constant = arguments.is_empty();
        if is_constant && let Some(known) = self.constants.get(name) {
            return Some(known.clone());
        }
        let declared = self.symbols.get(name).or(self.model.get(name))?;
        if !declared.takes(&arguments) {
            return None;
        }
        let defined = match declared.body {
            Some(_) => Some(declared),
            None => self.model.get(name).filter(|own| own.result == declared.result && own.takes(&arguments)),
        };
        let value = if let Some(function) = defined
            && let Some(body) = &function.body
        {
            self.expand(function, body, arguments)?
        } else {
            self.has_guessed = true;
            declared.result.zero()
        };
        if is_constant {
            self.constants.insert(name.into(), value.clone());
        }
        Some(value)
    }

    /// Evaluates a function's body, in which no local of the caller is in scope.
    fn expand(&mut self, function: &Function, body: &Sexp, arguments: Vec<Value>) -> Option<Value> {
        let names = function.parameters.iter().map(|(name, _)| name.clone());
        let outer = std::mem::replace(&mut self.locals, names.zip(arguments).collect());
        let value = if is_partial(body) { self.case_of(body, &function.result) } else { self.value(body) };
        self.locals = outer;
        value.filter(|value| value.sort() == function.result)
    }

    /// The value of a partial body, which is a guess if none of its cases applies.
    fn case_of(&mut self, mut body: &Sexp, sort: &Sort) -> Option<Value> {
        while let ("ite", [test, value, rest]) = (body.head(), body.arguments()) {
            if self.truth(test)? {
                return self.value(value);
            }
            body = rest;
        }
        self.has_guessed = true;
        Some(sort.zero())
    }

    /// A function of one narrow index, as an array.
    fn table(&mut self, parameters: &[(String, Sort)], body: &Sexp) -> Option<Value> {
        let [(name, index)] = parameters else { return None };
        let mut elements = BTreeMap::new();
        let Some(keys) = index.all() else { return self.chain_of_cases(name, index, body) };
        for key in keys {
            let element = self.with_locals(vec![(name.clone(), key.clone())], body)?;
            elements.insert(key, element);
        }
        Some(Value::array(index.clone(), elements.values().next()?.clone(), elements))
    }

    /// The array `(ite (= NAME key) element (ite ... usual))`, in which only those tests have the index.
    fn chain_of_cases(&mut self, name: &str, index: &Sort, mut body: &Sexp) -> Option<Value> {
        let mut without_index = |term: &Sexp| if term.words().contains(&name) { None } else { self.value(term) };
        let mut exceptions = BTreeMap::new();
        while let ("ite", [test, element, rest]) = (body.head(), body.arguments())
            && let ("=", [variable, key]) = (test.head(), test.arguments())
            && variable.word() == name
        {
            let element = without_index(element)?;
            exceptions.entry(without_index(key).filter(|key| key.sort() == *index)?).or_insert(element);
            body = rest;
        }
        let usual = without_index(body)?;
        let has_one_sort = exceptions.values().all(|element| element.sort() == usual.sort());
        has_one_sort.then(|| Value::array(index.clone(), usual, exceptions))
    }
}

/// Whether it is of the form `(ite test value (ite ... #unspecified))`.
fn is_partial(mut body: &Sexp) -> bool {
    while let ("ite", [_, _, rest]) = (body.head(), body.arguments()) {
        body = rest;
    }
    body.word() == UNSPECIFIED
}

fn bit_vector_operation(name: &str, operands: &[Value]) -> Option<Value> {
    match operands {
        [Value::Bits(width, number)] => bits::unary(name, &[], *width, number),
        [left, right] => bits::binary(name, left, right),
        [first, rest @ ..] if ASSOCIATIVE.contains(&name) && !rest.is_empty() => {
            rest.iter().try_fold(first.clone(), |left, right| bits::binary(name, &left, right))
        }
        _ => None,
    }
}

/// Whether there are two or more values, all of the same sort.
fn have_one_sort(values: &[Value]) -> bool {
    values.len() > 1 && values.iter().all(|value| value.sort() == values[0].sort())
}

/// A Boolean operator on two or more operands.
fn connective(name: &str, operands: &[Value]) -> Option<bool> {
    let truths: Vec<bool> = operands.iter().map(Value::truth).collect::<Option<_>>()?;
    match (name, &truths[..]) {
        (_, [] | [_]) => None,
        ("and", _) => Some(!truths.contains(&false)),
        ("or", _) => Some(truths.contains(&true)),
        ("xor", _) => Some(truths.iter().filter(|&&truth| truth).count() % 2 == 1),
        ("=>", [premises @ .., conclusion]) => Some(*conclusion || premises.contains(&false)),
        _ => None,
    }
}

/// Applies an operator that is itself a list: `(as const SORT)`, or one with indices such as `(_ extract 3 0)`.
fn apply_compound(operator: &Sexp, operand: &Value) -> Option<Value> {
    match (operator.head(), operator.arguments(), operand) {
        ("as", [name, sort], _) if name.word() == "const" => match Sort::read(sort)? {
            Sort::Array(index, element) if *element == operand.sort() => {
                Some(Value::array(*index, operand.clone(), BTreeMap::new()))
            }
            _ => None,
        },
        ("_", [name, indices @ ..], Value::Bits(width, number)) => {
            let indices: Vec<u32> = indices.iter().map(|index| index.word().parse().ok()).collect::<Option<_>>()?;
            bits::unary(name.word(), &indices, *width, number)
        }
        _ => None,
    }
}

//! The sort checker. It goes on past a part that it does not know, such as a solver's own operator, and counts it as
//! a flaw.

use std::collections::HashMap;

use super::datatypes;
use super::function::Function;
use super::locals::Locals;
use super::logic::{Feature, Features};
use super::scope::Scope;
use super::sexp::Sexp;
use super::sort::Sort;
use super::theory::{self, Fixed, Operator};
use super::value::Value;

/// What the sort checker has seen of a script.
#[derive(Default)]
pub(super) struct Survey {
    /// What the script needs of a logic, apart from its literals.
    pub features: Features,
    /// The commands and terms that are not well-sorted, or that not every solver takes.
    pub flaws: usize,
    /// The sort of each term by its address, if that is wanted.
    sorts: Option<HashMap<usize, Sort>>,
}

impl Survey {
    /// One that keeps the sort of each term.
    pub fn with_sorts() -> Survey {
        Survey { sorts: Some(HashMap::new()), ..Survey::default() }
    }

    /// For a part of the very commands that were surveyed, not of a copy. None for what is no term.
    pub fn sort_of(&self, term: &Sexp) -> Option<&Sort> {
        self.sorts.as_ref()?.get(&std::ptr::from_ref(term).addr())
    }

    fn need(&mut self, feature: Feature) {
        if feature == Feature::Extension {
            self.flaws += 1;
        }
        self.features.insert(feature);
    }

    pub fn need_sort(&mut self, sort: &Sort) {
        self.need(sort.feature());
        for argument in sort.arguments() {
            self.need_sort(argument);
        }
    }
}

/// The sort of a term without a flaw.
pub(super) fn sort_of(term: &Sexp, scope: &Scope) -> Option<Sort> {
    let mut survey = Survey::default();
    let sort = Sorter::new(scope, &mut survey).sort(term)?;
    (survey.flaws == 0).then_some(sort)
}

pub(super) struct Sorter<'a> {
    scope: &'a Scope,
    survey: &'a mut Survey,
    locals: Locals<'a, Option<Sort>>,
    /// What `:named` has defined.
    named: Vec<(String, Function)>,
}

impl<'a> Sorter<'a> {
    pub fn new(scope: &'a Scope, survey: &'a mut Survey) -> Sorter<'a> {
        Sorter { scope, survey, locals: Locals::default(), named: Vec::new() }
    }

    pub fn into_named(self) -> Vec<(String, Function)> {
        self.named
    }

    /// Counts a flaw if the term has another sort. Its free names may be these parameters.
    pub fn expect(&mut self, term: &'a Sexp, expected: &Sort, parameters: &'a [(String, Sort)]) {
        let names = self.locals.bind(parameters.iter().map(|(name, sort)| (name.as_str(), Some(sort.clone()))));
        if self.sort(term).is_some_and(|sort| !expected.accepts(&sort)) {
            self.survey.flaws += 1;
        }
        self.locals.unbind(names);
    }

    pub fn sort(&mut self, term: &'a Sexp) -> Option<Sort> {
        let flaws_before = self.survey.flaws;
        let sort = match term {
            Sexp::Atom(_) => self.leaf(term),
            Sexp::List(_) => self.list(term),
        };
        match (&sort, &mut self.survey.sorts) {
            (Some(sort), Some(sorts)) => {
                sorts.insert(std::ptr::from_ref(term).addr(), sort.clone());
            }
            // A flaw counts where it is, and not again in each term around it.
            (None, _) if self.survey.flaws == flaws_before => self.survey.flaws += 1,
            _ => {}
        }
        sort
    }

    fn leaf(&mut self, term: &'a Sexp) -> Option<Sort> {
        if let Some(local) = self.locals.get(term.word()) {
            return local.clone();
        }
        if self.scope.has(term.word()) {
            return self.application(term, &[]);
        }
        let (sort, _) = theory::read_literal(term)?;
        Some(if sort == Sort::Int && self.scope.numerals_are_real { Sort::Real } else { sort })
    }

    fn list(&mut self, term: &'a Sexp) -> Option<Sort> {
        match (term.head(), term.arguments()) {
            ("_", _) => self.leaf(term),
            ("as", _) => self.application(term, &[]),
            ("!", [inner, attributes @ ..]) => self.annotated(inner, attributes),
            ("let", [bindings, body]) => self.let_term(bindings.items(), body),
            ("forall" | "exists", [variables, body]) => self.quantifier(variables, body),
            ("match", [subject, cases]) => self.match_term(subject, cases.items()),
            ("lambda", _) | (_, []) => None,
            (_, arguments) => self.application(&term.items()[0], arguments),
        }
    }

    fn annotated(&mut self, inner: &'a Sexp, attributes: &[Sexp]) -> Option<Sort> {
        let sort = self.sort(inner)?;
        for pair in attributes.windows(2).filter(|pair| pair[0].word() == ":named") {
            // The standard only names a closed term.
            if inner.words().iter().all(|word| self.locals.get(word).is_none()) {
                let function = Function { parameters: Vec::new(), result: sort.clone(), body: Some(inner.clone()) };
                self.named.push((pair[1].word().into(), function));
            }
        }
        Some(sort)
    }

    fn with_locals(&mut self, bindings: Vec<(&'a str, Option<Sort>)>, body: &'a Sexp) -> Option<Sort> {
        let names = self.locals.bind(bindings);
        let sort = self.sort(body);
        self.locals.unbind(names);
        sort
    }

    fn let_term(&mut self, bindings: &'a [Sexp], body: &'a Sexp) -> Option<Sort> {
        let mut bound = Vec::new();
        for binding in bindings {
            let [_, term] = binding.items() else { return None };
            bound.push((binding.head(), self.sort(term)));
        }
        if bound.is_empty() { None } else { self.with_locals(bound, body) }
    }

    fn quantifier(&mut self, variables: &'a Sexp, body: &'a Sexp) -> Option<Sort> {
        let variables = self.scope.variables(variables).filter(|variables| !variables.is_empty())?;
        self.survey.need(Feature::Quantifiers);
        for (_, sort) in &variables {
            self.survey.need_sort(sort);
        }
        let bound = variables.into_iter().map(|(name, sort)| (name, Some(sort))).collect();
        self.with_locals(bound, body).filter(|sort| *sort == Sort::Bool)
    }

    fn match_term(&mut self, subject: &'a Sexp, cases: &'a [Sexp]) -> Option<Sort> {
        let subject = self.sort(subject)?;
        let mut sorts = Vec::new();
        for case in cases {
            let [pattern, body] = case.items() else { return None };
            let name = pattern.items().first().unwrap_or(pattern).word();
            let bound = match datatypes::constructor(name, self.scope) {
                Some(constructor) => {
                    let fields = constructor.fields_in(&subject)?.into_iter().map(Some);
                    pattern.arguments().iter().map(Sexp::word).zip(fields).collect()
                }
                None => vec![(name, Some(subject.clone()))],
            };
            sorts.push(self.with_locals(bound, body)?);
        }
        sorts.iter().find(|widest| sorts.iter().all(|sort| widest.accepts(sort))).cloned()
    }

    fn application(&mut self, operator: &'a Sexp, arguments: &'a [Sexp]) -> Option<Sort> {
        let mut operands = Vec::new();
        for argument in arguments {
            operands.push(self.sort(argument));
        }
        let operands: Vec<Sort> = operands.into_iter().collect::<Option<_>>()?;
        let sort = match (operator.head(), operator.arguments()) {
            ("as", [name, stated]) => self.qualified(name, self.scope.sort(stated), &operands)?,
            _ => self.result(operator, arguments, &operands)?,
        };
        self.survey.need_sort(&sort);
        Some(sort)
    }

    /// For `(as name sort)`, applied to these operands.
    fn qualified(&mut self, name: &Sexp, stated: Sort, operands: &[Sort]) -> Option<Sort> {
        if let ("const", Sort::Array(_, element), [operand]) = (name.word(), &stated, operands) {
            return element.accepts(operand).then_some(stated);
        }
        match datatypes::member(name, self.scope) {
            Some(member) => member.result(operands, Some(&stated)),
            None => self.result(name, &[], operands).filter(|sort| *sort == stated),
        }
    }

    fn result(&mut self, operator: &Sexp, arguments: &[Sexp], operands: &[Sort]) -> Option<Sort> {
        if let Some(function) = self.scope.symbols.get(operator.word()) {
            let do_fit = function.parameter_sorts().zip(operands).all(|(sort, given)| sort.accepts(given));
            return (do_fit && function.parameters.len() == operands.len()).then(|| function.result.clone());
        }
        if let Some(member) = datatypes::member(operator, self.scope) {
            return member.result(operands, None);
        }
        if self.scope.has(operator.word()) {
            return None;
        }
        let (name, indices) = theory::identifier(operator)?;
        let (row, sort) =
            theory::operators_named(name).iter().find_map(|row| Some((row, row.result(&indices, operands)?)))?;
        for feature in needed_features(row, arguments) {
            self.survey.need(feature);
        }
        Some(sort)
    }
}

/// What a logic must have for this use of the operator.
fn needed_features(row: &Operator, arguments: &[Sexp]) -> Vec<Feature> {
    let is_divisor = |term: &Sexp| is_number(term) && !term.words().iter().any(|word| is_zero(word));
    let is_character =
        |term: &Sexp| matches!(theory::read_literal(term), Some((_, Value::Text(text))) if text.len() == 1);
    match row.fixed {
        Fixed::Factors if arguments.iter().filter(|term| !is_number(term)).count() > 1 => vec![Feature::Nonlinear],
        Fixed::Divisors if !arguments.iter().skip(1).all(is_divisor) => vec![row.needs, Feature::Nonlinear],
        // A fraction is a literal, which every logic with reals has.
        Fixed::Divisors if row.name == "/" && arguments.iter().all(is_number) => Vec::new(),
        Fixed::Characters if !arguments.iter().all(is_character) => vec![Feature::Extension],
        _ => vec![row.needs],
    }
}

fn is_zero(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte == b'0' || byte == b'.')
}

/// Whether it is written as a number is: `2`, `(- 2)` or `(/ (- 2) 3)`.
fn is_number(term: &Sexp) -> bool {
    match (term.head(), term.arguments()) {
        ("-", [magnitude]) => is_number(magnitude),
        ("/", [numerator, denominator]) => is_number(numerator) && is_number(denominator),
        _ => term.word().starts_with(|first: char| first.is_ascii_digit()),
    }
}

//! Algebraic datatypes: their declarations, and the sorts and values of constructors, selectors and testers.

use std::sync::Arc;

use super::scope::Scope;
use super::sexp::Sexp;
use super::sort::Sort;
use super::value::Value;

pub(super) struct Constructor {
    pub name: String,
    /// Over its own parameters.
    datatype: Sort,
    fields: Vec<Sort>,
}

/// A function that comes with a datatype.
#[derive(Clone)]
pub(super) enum Member {
    Constructor(Arc<Constructor>),
    /// With the position of its field.
    Selector(Arc<Constructor>, usize),
    Tester(Arc<Constructor>),
}

/// One datatype of a declaration.
struct Written<'a> {
    name: &'a str,
    parameters: Vec<&'a str>,
    constructors: &'a [Sexp],
}

impl<'a> Written<'a> {
    /// `body` is `(constructor...)` or `(par (name...) (constructor...))`.
    fn new(name: &'a str, body: &'a Sexp) -> Written<'a> {
        match (body.head(), body.arguments()) {
            ("par", [names, constructors]) => Written {
                name,
                parameters: names.items().iter().map(Sexp::word).collect(),
                constructors: constructors.items(),
            },
            _ => Written { name, parameters: Vec::new(), constructors: body.items() },
        }
    }
}

/// Takes in `declare-datatype` or `declare-datatypes`. None for a form that we do not read.
pub(super) fn declare(command: &Sexp, scope: &mut Scope) -> Option<()> {
    let datatypes: Vec<Written> = match (command.head(), command.arguments()) {
        ("declare-datatype", [name, body]) => vec![Written::new(name.word(), body)],
        // The form from before version 2.6: `(declare-datatypes () ((name constructor...)...))`.
        (_, [names, bodies]) if names.items().is_empty() => {
            let old_form =
                |body| Written { name: Sexp::head(body), parameters: Vec::new(), constructors: body.arguments() };
            bodies.items().iter().map(old_form).collect()
        }
        (_, [names, bodies]) if names.items().iter().all(|name| name.items().len() == 2) => {
            names.items().iter().zip(bodies.items()).map(|(name, body)| Written::new(name.head(), body)).collect()
        }
        _ => return None,
    };
    // They may refer to each other, so all are declared first.
    let mut sorts = Vec::new();
    for datatype in &datatypes {
        sorts.push(scope.declare_sort(datatype.name, datatype.parameters.len())?);
    }
    for (datatype, sort) in datatypes.iter().zip(sorts) {
        for constructor in datatype.constructors {
            add_constructor(constructor, &sort, &datatype.parameters, scope)?;
        }
    }
    Some(())
}

fn add_constructor(written: &Sexp, datatype: &Sort, parameters: &[&str], scope: &mut Scope) -> Option<()> {
    let name = written.items().first().unwrap_or(written).word();
    let field_sort = |field: &Sexp| Some(scope.sort_over(field.arguments().first()?, parameters));
    let fields = written.arguments().iter().map(field_sort).collect::<Option<_>>()?;
    let constructor = Arc::new(Constructor { name: name.into(), datatype: datatype.clone(), fields });
    for (position, field) in written.arguments().iter().enumerate() {
        scope.add_member(field.head(), Member::Selector(constructor.clone(), position));
    }
    scope.add_member(name, Member::Constructor(constructor));
    Some(())
}

/// The member that an operator names: `cons`, `head`, `(_ is cons)`, or the older `is-cons`.
pub(super) fn member(operator: &Sexp, scope: &Scope) -> Option<Member> {
    if let Some(member) = scope.members.get(operator.word()) {
        return Some(member.clone());
    }
    let tested = match (operator.head(), operator.arguments()) {
        ("_", [is, name]) if is.word() == "is" => name.word(),
        _ if scope.has(operator.word()) => return None,
        _ => operator.word().strip_prefix("is-")?,
    };
    constructor(tested, scope).map(|constructor| Member::Tester(constructor.clone()))
}

pub(super) fn constructor<'a>(name: &str, scope: &'a Scope) -> Option<&'a Arc<Constructor>> {
    if let Member::Constructor(constructor) = scope.members.get(name)? { Some(constructor) } else { None }
}

/// Finds what each parameter in `pattern` stands for in `given`.
fn find_arguments(pattern: &Sort, given: &Sort, arguments: &mut [Option<Sort>]) {
    if let Sort::Parameter(position) = pattern {
        arguments[*position].get_or_insert_with(|| given.clone());
    }
    for (part, given_part) in pattern.arguments().into_iter().zip(given.arguments()) {
        find_arguments(part, given_part, arguments);
    }
}

impl Constructor {
    /// The sorts of the fields of a value of this sort. None if that is of another datatype.
    pub fn fields_in(&self, sort: &Sort) -> Option<Vec<Sort>> {
        let Sort::Declared(_, arguments) = sort else { return None };
        let is_own = self.datatype.with_arguments(arguments) == *sort;
        is_own.then(|| self.fields.iter().map(|field| field.with_arguments(arguments)).collect())
    }

    /// None if the fields do not tell every parameter, as for the `nil` of a list.
    fn sort_from(&self, given: &[Sort]) -> Option<Sort> {
        let mut arguments = vec![None; self.datatype.arguments().len()];
        for (field, sort) in self.fields.iter().zip(given) {
            find_arguments(field, sort, &mut arguments);
        }
        Some(self.datatype.with_arguments(&arguments.into_iter().collect::<Option<Vec<_>>>()?))
    }
}

impl Member {
    /// The sort of its result. `stated` is the sort in `(as nil (List Int))`.
    pub fn result(&self, operands: &[Sort], stated: Option<&Sort>) -> Option<Sort> {
        match (self, operands) {
            (Member::Constructor(constructor), _) => {
                let sort = stated.cloned().or_else(|| constructor.sort_from(operands))?;
                let fields = constructor.fields_in(&sort)?;
                let do_fit = fields.len() == operands.len()
                    && fields.iter().zip(operands).all(|(field, given)| field.accepts(given));
                do_fit.then_some(sort)
            }
            (Member::Selector(constructor, position), [sort]) => constructor.fields_in(sort)?.get(*position).cloned(),
            (Member::Tester(constructor), [sort]) => constructor.fields_in(sort).and(Some(Sort::Bool)),
            _ => None,
        }
    }

    /// None for the field of another constructor, which is open.
    pub fn value(&self, operands: &[Value]) -> Option<Value> {
        match (self, operands) {
            (Member::Constructor(constructor), _) if constructor.fields.len() == operands.len() => {
                Some(Value::data(&constructor.name, operands.into()))
            }
            (Member::Selector(constructor, position), [Value::Data(data)]) if data.constructor == constructor.name => {
                data.fields.get(*position).cloned()
            }
            (Member::Tester(constructor), [Value::Data(data)]) => Some((data.constructor == constructor.name).into()),
            _ => None,
        }
    }
}

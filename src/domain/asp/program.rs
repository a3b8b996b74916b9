//! Ground programs as they are written.

use std::collections::BTreeSet;

use super::format::Syntax;

/// An atom's number, negative under default negation.
pub(super) type Literal = i32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Weighted {
    pub literal: Literal,
    pub weight: i64,
}

impl Weighted {
    pub fn unit(literal: Literal) -> Weighted {
        Weighted { literal, weight: 1 }
    }

    /// A negative weight becomes a positive one on the negated literal. That adds the same to every sum.
    pub fn without_negative_weight(self) -> Weighted {
        if self.weight < 0 { Weighted { literal: -self.literal, weight: -self.weight } } else { self }
    }
}

/// Holds when the weights of the true literals sum to within the bounds.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Aggregate {
    pub lower: Option<i64>,
    pub upper: Option<i64>,
    pub elements: Vec<Weighted>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Head {
    /// Empty in a constraint.
    Disjunction(Vec<Literal>),
    /// Its atoms may be true, within its bounds.
    Choice(Aggregate),
}

impl Head {
    /// The head of a constraint.
    pub const EMPTY: Head = Head::Disjunction(Vec::new());

    pub fn literals(&self) -> Vec<Literal> {
        match self {
            Head::Disjunction(atoms) => atoms.clone(),
            Head::Choice(choice) => choice.elements.iter().map(|element| element.literal).collect(),
        }
    }
}

/// One conjunct of a body.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Element {
    Literal(Literal),
    Aggregate { aggregate: Aggregate, is_negated: bool },
}

impl Element {
    fn literals(&self) -> Vec<Literal> {
        match self {
            Element::Literal(literal) => vec![*literal],
            Element::Aggregate { aggregate, .. } => aggregate.elements.iter().map(|element| element.literal).collect(),
        }
    }

    fn literals_mut(&mut self) -> Vec<&mut Literal> {
        match self {
            Element::Literal(literal) => vec![literal],
            Element::Aggregate { aggregate, .. } => {
                aggregate.elements.iter_mut().map(|element| &mut element.literal).collect()
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Rule {
    pub head: Head,
    pub body: Vec<Element>,
}

impl Rule {
    /// A rule with only literals in its body.
    pub fn new(head: Head, body: impl IntoIterator<Item = Literal>) -> Rule {
        Rule { head, body: body.into_iter().map(Element::Literal).collect() }
    }

    pub fn body_aggregates(&self) -> impl Iterator<Item = &Aggregate> {
        self.body.iter().filter_map(|element| match element {
            Element::Aggregate { aggregate, .. } => Some(aggregate),
            Element::Literal(_) => None,
        })
    }

    pub fn has_negative_weight(&self) -> bool {
        let has_one = |aggregate: &Aggregate| aggregate.elements.iter().any(|element| element.weight < 0);
        matches!(&self.head, Head::Choice(choice) if has_one(choice)) || self.body_aggregates().any(has_one)
    }

    pub fn has_in_head(&self, atom: Literal) -> bool {
        self.head.literals().iter().any(|literal| literal.abs() == atom)
    }

    /// All literals, those of the head first.
    pub fn literals(&self) -> Vec<Literal> {
        let mut literals = self.head.literals();
        literals.extend(self.body.iter().flat_map(Element::literals));
        literals
    }

    /// In the order of [`Rule::literals`].
    pub fn literals_mut(&mut self) -> Vec<&mut Literal> {
        let mut literals: Vec<&mut Literal> = match &mut self.head {
            Head::Disjunction(atoms) => atoms.iter_mut().collect(),
            Head::Choice(choice) => choice.elements.iter_mut().map(|element| &mut element.literal).collect(),
        };
        literals.extend(self.body.iter_mut().flat_map(Element::literals_mut));
        literals
    }
}

/// An element of a minimize statement: an answer set in which the body holds costs `weight` more.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Penalty {
    pub weight: i64,
    /// In gringo's syntax, the rest of its tuple, as in `,x,1`. Penalties of one priority with the same weight and
    /// terms count once between them. In the other formats each counts by itself, and has `None`.
    pub terms: Option<String>,
    pub body: Vec<Element>,
}

/// A minimize statement or a weak constraint. Those of one priority add up, and a higher priority matters more.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Minimize {
    pub priority: i64,
    pub penalties: Vec<Penalty>,
}

impl Minimize {
    /// One in which each literal counts by itself.
    pub fn of_literals(priority: i64, elements: Vec<Weighted>) -> Minimize {
        let penalty =
            |Weighted { literal, weight }| Penalty { weight, terms: None, body: vec![Element::Literal(literal)] };
        Minimize { priority, penalties: elements.into_iter().map(penalty).collect() }
    }
}

/// A symbol is printed where all literals of its condition hold.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Show {
    pub symbol: String,
    pub condition: Vec<Literal>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Program {
    pub format: Syntax,
    pub rules: Vec<Rule>,
    pub minimize: Vec<Minimize>,
    /// Of a text program, the name of atom 1, 2, ...; `-a` is the classical negation of `a`.
    pub names: Vec<String>,
    pub shows: Vec<Show>,
    /// Of a text program, its `#show` and `#hide` statements.
    pub directives: Vec<String>,
    /// The compute statement of the smodels format.
    pub required: Vec<Literal>,
}

impl Program {
    /// Those of its rules and minimize statements.
    fn literals(&self) -> impl Iterator<Item = Literal> {
        let penalties = self.minimize.iter().flat_map(|statement| &statement.penalties);
        let in_penalties = penalties.flat_map(|penalty| &penalty.body).flat_map(Element::literals);
        self.rules.iter().flat_map(Rule::literals).chain(in_penalties)
    }

    /// Those of its rules and minimize statements.
    pub fn literals_mut(&mut self) -> impl Iterator<Item = &mut Literal> {
        let penalties = self.minimize.iter_mut().flat_map(|statement| &mut statement.penalties);
        let in_penalties = penalties.flat_map(|penalty| &mut penalty.body).flat_map(Element::literals_mut);
        self.rules.iter_mut().flat_map(Rule::literals_mut).chain(in_penalties)
    }

    /// The atoms in its rules and minimize statements.
    pub fn used_atoms(&self) -> BTreeSet<Literal> {
        self.literals().map(Literal::abs).collect()
    }

    /// The highest atom that it mentions anywhere.
    pub fn highest_atom(&self) -> Literal {
        let elsewhere = self.shows.iter().flat_map(|show| &show.condition).chain(&self.required).copied();
        self.literals().chain(elsewhere).map(Literal::abs).fold(self.names.len() as Literal, Literal::max)
    }

    pub fn has_negative_weight(&self) -> bool {
        self.rules.iter().any(Rule::has_negative_weight)
    }
}

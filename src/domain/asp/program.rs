//! Ground programs as they are written, and lowered to the plain rules that have a meaning of their own.

use std::collections::{BTreeSet, HashMap};

use super::Syntax;

/// An atom's number, negative under default negation.
pub(super) type Literal = i32;

/// Holds when the weights of the true literals sum to within the bounds.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Aggregate {
    pub lower: Option<i64>,
    pub upper: Option<i64>,
    pub elements: Vec<(Literal, i64)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Head {
    /// Empty in a constraint.
    Disjunction(Vec<Literal>),
    /// Its atoms may be true, within its bounds.
    Choice(Aggregate),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Element {
    Literal(Literal),
    /// With whether it stands under `not`.
    Aggregate(Aggregate, bool),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Rule {
    pub head: Head,
    pub body: Vec<Element>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Program {
    pub format: Syntax,
    pub rules: Vec<Rule>,
    /// Of a text program, the name of atom 1, 2, ...; `-a` is the classical negation of `a`.
    pub names: Vec<String>,
    /// A symbol is printed where its literals hold.
    pub shows: Vec<(String, Vec<Literal>)>,
    /// Of a text program, its `#show` and `#hide` statements.
    pub directives: Vec<String>,
    /// The compute statement of the smodels format.
    pub required: Vec<Literal>,
}

/// `head` holds, or may, where the weights of the true body literals reach `bound`. No weight is negative.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Plain {
    pub is_choice: bool,
    pub head: Vec<Literal>,
    pub body: Vec<(Literal, i64)>,
    pub bound: i64,
    /// It is written as a weight rule, even if it needs all its literals.
    pub is_weighted: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Core {
    /// The highest atom.
    pub atoms: Literal,
    pub rules: Vec<Plain>,
    pub shows: Vec<(String, Vec<Literal>)>,
}

impl Rule {
    pub fn aggregates(&self) -> impl Iterator<Item = &Aggregate> {
        let head = if let Head::Choice(choice) = &self.head { Some(choice) } else { None };
        head.into_iter().chain(
            self.body.iter().filter_map(|element| {
                if let Element::Aggregate(aggregate, _) = element { Some(aggregate) } else { None }
            }),
        )
    }

    pub fn has_in_head(&self, atom: Literal) -> bool {
        match &self.head {
            Head::Disjunction(atoms) => atoms.contains(&atom),
            Head::Choice(choice) => choice.elements.iter().any(|&(literal, _)| literal.abs() == atom),
        }
    }

    pub fn literals_mut(&mut self) -> Vec<&mut Literal> {
        let mut literals: Vec<&mut Literal> = match &mut self.head {
            Head::Disjunction(atoms) => atoms.iter_mut().collect(),
            Head::Choice(choice) => choice.elements.iter_mut().map(|(literal, _)| literal).collect(),
        };
        for element in &mut self.body {
            match element {
                Element::Literal(literal) => literals.push(literal),
                Element::Aggregate(aggregate, _) => {
                    literals.extend(aggregate.elements.iter_mut().map(|(literal, _)| literal))
                }
            }
        }
        literals
    }
}

impl Program {
    /// Those in its rules.
    pub fn used_atoms(&self) -> BTreeSet<Literal> {
        self.rules.clone().iter_mut().flat_map(Rule::literals_mut).map(|literal| literal.abs()).collect()
    }

    pub fn has_negative_weight(&self) -> bool {
        self.rules
            .iter()
            .flat_map(Rule::aggregates)
            .flat_map(|aggregate| &aggregate.elements)
            .any(|&(_, weight)| weight < 0)
    }

    /// Removes the last rule with an aggregate in its body.
    pub fn drop_an_aggregate(&mut self) -> bool {
        let last = self
            .rules
            .iter()
            .rposition(|rule| rule.body.iter().any(|element| matches!(element, Element::Aggregate(..))));
        last.map(|at| self.rules.remove(at)).is_some()
    }

    /// lparse's translation. A rule that is plain already stays as it is. With `simple_heads`, a weight
    /// rule only ever has one head atom, as the smodels format needs.
    pub fn lowered(&self, simple_heads: bool) -> Core {
        let mentioned =
            self.shows.iter().flat_map(|(_, condition)| condition).chain(&self.required).map(|literal| literal.abs());
        let atoms = self.used_atoms().into_iter().chain(mentioned).max().unwrap_or(0).max(self.names.len() as Literal);
        let mut core = Core { atoms, rules: Vec::new(), shows: self.shows.clone() };
        for Rule { head, body } in &self.rules {
            let (is_choice, heads, bounds) = match head {
                Head::Disjunction(atoms) => (false, atoms.clone(), None),
                Head::Choice(choice) => (
                    true,
                    choice.elements.iter().map(|&(literal, _)| literal).filter(|&literal| literal > 0).collect(),
                    Some(choice).filter(|choice| choice.lower.or(choice.upper).is_some()),
                ),
            };
            if let [Element::Aggregate(Aggregate { lower: Some(lower), upper: None, elements }, false)] = &body[..]
                && bounds.is_none()
                && !(simple_heads && (is_choice || heads.len() > 1))
            {
                core.rules.push(Plain { is_choice, head: heads, ..weighted(*lower, elements) });
                continue;
            }
            let literals: Vec<Literal> = body.iter().flat_map(|element| core.literals_for(element)).collect();
            for holds in bounds.map_or(Vec::new(), |bounds| core.within(bounds)) {
                core.rules.push(normal(Vec::new(), &[&literals[..], &[-holds]].concat()));
            }
            core.rules.push(Plain { is_choice, ..normal(heads, &literals) });
        }
        let numbers: HashMap<&str, Literal> = self.names.iter().map(String::as_str).zip(1..).collect();
        let complements =
            self.names.iter().zip(1..).filter_map(|(name, atom)| Some([*numbers.get(name.strip_prefix('-')?)?, atom]));
        core.rules.extend(complements.map(|pair| normal(Vec::new(), &pair)));
        if !simple_heads {
            core.rules.extend(self.required.iter().map(|&literal| normal(Vec::new(), &[-literal])));
        }
        core
    }
}

fn normal(head: Vec<Literal>, body: &[Literal]) -> Plain {
    Plain {
        is_choice: false,
        head,
        body: body.iter().map(|&literal| (literal, 1)).collect(),
        bound: body.len() as i64,
        is_weighted: false,
    }
}

fn weighted(lower: i64, elements: &[(Literal, i64)]) -> Plain {
    let body = elements
        .iter()
        .map(|&(literal, weight)| if weight < 0 { (-literal, -weight) } else { (literal, weight) })
        .collect();
    Plain {
        is_choice: false,
        head: Vec::new(),
        body,
        bound: lower - elements.iter().map(|&(_, weight)| weight.min(0)).sum::<i64>(),
        is_weighted: true,
    }
}

impl Core {
    /// A new atom that holds exactly where the rule's body does.
    fn define(&mut self, rule: Plain) -> Literal {
        self.atoms += 1;
        self.rules.push(Plain { head: vec![self.atoms], ..rule });
        self.atoms
    }

    /// Literals that all hold exactly where the aggregate does. An upper bound is a negated lower one.
    fn within(&mut self, aggregate: &Aggregate) -> Vec<Literal> {
        let lower = aggregate.lower.map(|lower| self.define(weighted(lower, &aggregate.elements)));
        lower
            .into_iter()
            .chain(aggregate.upper.map(|upper| -self.define(weighted(upper + 1, &aggregate.elements))))
            .collect()
    }

    fn literals_for(&mut self, element: &Element) -> Vec<Literal> {
        match element {
            Element::Literal(literal) => vec![*literal],
            Element::Aggregate(aggregate, false) => self.within(aggregate),
            Element::Aggregate(aggregate, true) => {
                let holds = self.within(aggregate);
                vec![-self.define(normal(Vec::new(), &holds))]
            }
        }
    }

    pub fn used_atoms(&self) -> BTreeSet<Literal> {
        self.rules
            .iter()
            .flat_map(|rule| rule.head.iter().chain(rule.body.iter().map(|(literal, _)| literal)))
            .map(|literal| literal.abs())
            .collect()
    }

    /// Whether a weight rule may depend on its own head; with `through_negation`, by any path. Atoms
    /// that are on no loop are peeled off from both sides, and what remains counts as recursive.
    pub fn has_recursive_weights(&self, through_negation: bool) -> bool {
        let mut edges: Vec<(Literal, Literal, bool)> = Vec::new();
        for rule in &self.rules {
            let sources = rule.body.iter().filter(|&&(literal, _)| literal > 0 || through_negation);
            edges.extend(
                sources.flat_map(|&(from, _)| rule.head.iter().map(move |&to| (from.abs(), to, rule.is_weighted))),
            );
        }
        for _ in 0..100 {
            let (starts, ends): (BTreeSet<Literal>, BTreeSet<Literal>) =
                edges.iter().map(|&(from, to, _)| (from, to)).unzip();
            let before = edges.len();
            edges.retain(|(from, to, _)| ends.contains(from) && starts.contains(to));
            if edges.len() == before {
                break;
            }
        }
        edges.iter().any(|&(.., is_weighted)| is_weighted)
    }
}

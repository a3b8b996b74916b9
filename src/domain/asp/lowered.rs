//! A program lowered to plain rules, as lparse does it. The judge and the numeric formats know only these.

use std::collections::{BTreeSet, HashMap};

use super::objective::{Objective, PlainMinimize};
use super::program::{Aggregate, Element, Head, Literal, Minimize, Penalty, Program, Rule, Show, Weighted};

/// The search for loops peels the dependencies this often at most, and takes what is left for loops.
const MAX_PEELING_ROUNDS: usize = 100;

/// `head` holds, or may, where the weights of the true body literals reach `bound`. No weight is negative.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct PlainRule {
    pub is_choice: bool,
    pub head: Vec<Literal>,
    pub body: Vec<Weighted>,
    pub bound: i64,
    /// It is written as a weight rule, even if it needs all its literals.
    pub is_weighted: bool,
}

impl PlainRule {
    /// A rule with no head, whose body needs all of these literals.
    fn all_of(literals: &[Literal]) -> PlainRule {
        let body = literals.iter().copied().map(Weighted::unit).collect();
        PlainRule { is_choice: false, head: Vec::new(), body, bound: literals.len() as i64, is_weighted: false }
    }

    /// A weight rule with no head. A negative weight becomes a positive one on the negated literal.
    fn at_least(mut bound: i64, elements: &[Weighted]) -> PlainRule {
        let mut body = elements.to_vec();
        for element in &mut body {
            if element.weight < 0 {
                *element = Weighted { literal: -element.literal, weight: -element.weight };
                bound += element.weight;
            }
        }
        PlainRule { is_choice: false, head: Vec::new(), body, bound, is_weighted: true }
    }

    pub fn body_literals(&self) -> impl Iterator<Item = Literal> {
        self.body.iter().map(|element| element.literal)
    }

    /// Whether the body holds, given which literals are true.
    pub fn body_holds(&self, is_true: impl Fn(Literal) -> bool) -> bool {
        let true_elements = self.body.iter().filter(|element| is_true(element.literal));
        true_elements.map(|element| element.weight).sum::<i64>() >= self.bound
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Lowered {
    pub highest_atom: Literal,
    pub rules: Vec<PlainRule>,
    pub shows: Vec<Show>,
    pub minimize: Vec<PlainMinimize>,
    pub objective: Objective,
}

/// The heads that a weight rule may have.
#[derive(Clone, Copy, PartialEq)]
enum WeightRuleHeads {
    Any,
    OneAtom,
}

/// Which dependencies count as a loop.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Loops {
    Positive,
    AlsoThroughNegation,
}

/// An atom of a rule's head depends on an atom of its body.
struct Dependency {
    body: Literal,
    head: Literal,
    is_weighted: bool,
}

impl Lowered {
    /// A rule that is plain already stays as it is.
    pub fn new(program: &Program) -> Lowered {
        let mut lowered = Lowered::without_compute_statement(program, WeightRuleHeads::Any);
        for &literal in &program.required {
            lowered.forbid(&[-literal]);
        }
        lowered
    }

    /// For the smodels format, in which a weight rule has one head atom and the compute statement stands apart.
    pub fn for_smodels(program: &Program) -> Lowered {
        Lowered::without_compute_statement(program, WeightRuleHeads::OneAtom)
    }

    fn without_compute_statement(program: &Program, heads: WeightRuleHeads) -> Lowered {
        let mut lowered =
            Lowered { highest_atom: program.highest_atom(), shows: program.shows.clone(), ..Lowered::default() };
        for rule in &program.rules {
            lowered.add(rule, heads);
        }
        // An atom and its classical negation exclude each other.
        let atoms: HashMap<&str, Literal> = program.names.iter().map(String::as_str).zip(1..).collect();
        for (name, negation) in program.names.iter().zip(1..) {
            if let Some(&atom) = name.strip_prefix('-').and_then(|name| atoms.get(name)) {
                lowered.forbid(&[atom, negation]);
            }
        }
        lowered.add_minimize(&program.minimize);
        lowered
    }

    /// Penalties with the same tuple become one literal, in the statement that has the first of them.
    fn add_minimize(&mut self, statements: &[Minimize]) {
        let mut by_tuple: HashMap<(i64, i64, &str), Vec<&Penalty>> = HashMap::new();
        for Minimize { priority, penalties } in statements {
            for penalty in penalties {
                if let Some(terms) = &penalty.terms {
                    by_tuple.entry((*priority, penalty.weight, terms)).or_default().push(penalty);
                }
            }
        }
        for Minimize { priority, penalties } in statements {
            let mut elements = Vec::new();
            for penalty in penalties {
                let alike = match &penalty.terms {
                    Some(terms) => by_tuple.remove(&(*priority, penalty.weight, terms)),
                    None => Some(vec![penalty]),
                };
                if let Some(alike) = alike {
                    elements.push(Weighted { literal: self.define_any(&alike), weight: penalty.weight });
                }
            }
            self.minimize.push(PlainMinimize { priority: *priority, elements });
        }
        self.objective = Objective::new(&self.minimize);
    }

    /// A literal that holds exactly where the body of one of these penalties does.
    fn define_any(&mut self, penalties: &[&Penalty]) -> Literal {
        if let [only] = penalties
            && let [Element::Literal(literal)] = only.body[..]
        {
            return literal;
        }
        self.highest_atom += 1;
        let atom = self.highest_atom;
        for penalty in penalties {
            let rule = Rule { head: Head::Disjunction(vec![atom]), body: penalty.body.clone() };
            self.add(&rule, WeightRuleHeads::OneAtom);
        }
        atom
    }

    fn add(&mut self, rule: &Rule, allowed: WeightRuleHeads) {
        let head: Vec<Literal> = rule.head.literals().into_iter().filter(|&literal| literal > 0).collect();
        let is_choice = matches!(rule.head, Head::Choice(_));
        let bounded_choice = match &rule.head {
            Head::Choice(choice) if choice.lower.is_some() || choice.upper.is_some() => Some(choice),
            _ => None,
        };
        let suits_weight_rule = allowed == WeightRuleHeads::Any || (!is_choice && head.len() <= 1);
        if let [Element::Aggregate { aggregate, is_negated: false }] = &rule.body[..]
            && let Aggregate { lower: Some(lower), upper: None, elements } = aggregate
            && bounded_choice.is_none()
            && suits_weight_rule
        {
            self.rules.push(PlainRule { is_choice, head, ..PlainRule::at_least(*lower, elements) });
            return;
        }
        let mut body = Vec::new();
        for element in &rule.body {
            body.extend(self.define_element(element));
        }
        if let Some(choice) = bounded_choice {
            for bound_holds in self.define_bounds(choice) {
                self.forbid(&[&body[..], &[-bound_holds]].concat());
            }
        }
        self.rules.push(PlainRule { is_choice, head, ..PlainRule::all_of(&body) });
    }

    /// Adds the constraint that not all of these hold.
    fn forbid(&mut self, literals: &[Literal]) {
        self.rules.push(PlainRule::all_of(literals));
    }

    /// A new atom that holds exactly where the rule's body does.
    fn define(&mut self, rule: PlainRule) -> Literal {
        self.highest_atom += 1;
        self.rules.push(PlainRule { head: vec![self.highest_atom], ..rule });
        self.highest_atom
    }

    /// A literal for each bound of the aggregate, which holds where that bound does.
    fn define_bounds(&mut self, aggregate: &Aggregate) -> Vec<Literal> {
        let mut literals = Vec::new();
        if let Some(lower) = aggregate.lower {
            literals.push(self.define(PlainRule::at_least(lower, &aggregate.elements)));
        }
        if let Some(upper) = aggregate.upper {
            literals.push(-self.define(PlainRule::at_least(upper + 1, &aggregate.elements)));
        }
        literals
    }

    /// Literals that all hold exactly where the element does.
    fn define_element(&mut self, element: &Element) -> Vec<Literal> {
        match element {
            Element::Literal(literal) => vec![*literal],
            Element::Aggregate { aggregate, is_negated: false } => self.define_bounds(aggregate),
            Element::Aggregate { aggregate, is_negated: true } => {
                let bounds = self.define_bounds(aggregate);
                vec![-self.define(PlainRule::all_of(&bounds))]
            }
        }
    }

    pub fn used_atoms(&self) -> BTreeSet<Literal> {
        let literals = self.rules.iter().flat_map(|rule| rule.head.iter().copied().chain(rule.body_literals()));
        literals.map(Literal::abs).collect()
    }

    /// Whether a weight rule may depend on its own head. Atoms that are on no loop are peeled off from both sides,
    /// and what remains counts as recursive.
    pub fn has_recursive_weights(&self, loops: Loops) -> bool {
        let mut dependencies = Vec::new();
        for rule in &self.rules {
            for literal in rule.body_literals().filter(|&literal| literal > 0 || loops == Loops::AlsoThroughNegation) {
                for &head in &rule.head {
                    dependencies.push(Dependency { body: literal.abs(), head, is_weighted: rule.is_weighted });
                }
            }
        }
        for _ in 0..MAX_PEELING_ROUNDS {
            let in_bodies: BTreeSet<Literal> = dependencies.iter().map(|dependency| dependency.body).collect();
            let in_heads: BTreeSet<Literal> = dependencies.iter().map(|dependency| dependency.head).collect();
            let before = dependencies.len();
            dependencies
                .retain(|dependency| in_heads.contains(&dependency.body) && in_bodies.contains(&dependency.head));
            if dependencies.len() == before {
                break;
            }
        }
        dependencies.iter().any(|dependency| dependency.is_weighted)
    }
}

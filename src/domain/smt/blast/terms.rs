//! Translates well-sorted terms to circuits. None means too large, or a form that is not translated, such as an array
//! of arrays, a quantifier or a term of another theory.

use std::collections::{BTreeSet, HashMap};

use dashu_base::BitTest;

use super::circuit::{Bit, Circuit, FALSE, TRUE};
use super::unknowns::Unknowns;
use super::words::{self, QUADRATIC, Word};
use crate::domain::sat::Formula;
use crate::domain::smt::scope::Scope;
use crate::domain::smt::sexp::Sexp;
use crate::domain::smt::sort::Sort;
use crate::domain::smt::theory;
use crate::domain::smt::value::Value;

/// The work for one check, in bits that go through an operator. Each makes a few gates, so this keeps the translation
/// within some tens of milliseconds. A multiplication of 64 bits takes 4,096.
const MAX_WORK: usize = 50_000;
/// How deep terms and definitions may nest together, so that the stack does not overflow.
const MAX_DEPTH: usize = 300;

#[derive(Clone)]
enum Term {
    Word(Word),
    Array(Array),
}

#[derive(Clone, Copy)]
struct Array {
    /// Its position among the translator's nodes.
    node: usize,
    index_width: u32,
}

/// How an array is made.
#[derive(Clone)]
enum Node {
    Declared { name: String, element_width: u32 },
    Constant(Word),
    Store { base: Array, index: Word, element: Word },
    Choice { condition: Bit, if_true: Array, if_false: Array },
}

struct ArrayEquality {
    holds: Bit,
    left: Array,
    right: Array,
}

pub(super) struct Translator<'a> {
    scope: &'a Scope,
    circuit: Circuit,
    unknowns: Unknowns,
    /// The symbols without parameters that have been translated.
    constants: HashMap<String, Term>,
    /// What `let` and parameters have bound, innermost last.
    locals: Vec<(String, Term)>,
    nodes: Vec<Node>,
    /// The element of each node at each index that has been read.
    reads: HashMap<(usize, Word), Word>,
    /// Every index at which some array is read or written.
    indices: BTreeSet<Word>,
    equalities: Vec<ArrayEquality>,
    work: usize,
    depth: usize,
}

impl<'a> Translator<'a> {
    pub fn new(scope: &'a Scope) -> Translator<'a> {
        Translator {
            scope,
            circuit: Circuit::new(),
            unknowns: Unknowns::default(),
            constants: HashMap::new(),
            locals: Vec::new(),
            nodes: Vec::new(),
            reads: HashMap::new(),
            indices: BTreeSet::new(),
            equalities: Vec::new(),
            work: 0,
            depth: 0,
        }
    }

    pub fn assert(&mut self, formula: &Sexp) -> Option<()> {
        let holds = self.term(formula)?.into_word()?;
        self.circuit.require(&holds);
        Some(())
    }

    pub fn finish(mut self) -> (Formula, Unknowns) {
        // Where the work runs out the clauses only demand less, so "unsatisfiable" stays true.
        let _ = self.require_equal_elements();
        (self.circuit.into_formula(), self.unknowns)
    }

    /// Equal arrays agree at each index that the check uses.
    fn require_equal_elements(&mut self) -> Option<()> {
        let indices = std::mem::take(&mut self.indices);
        for ArrayEquality { holds, left, right } in std::mem::take(&mut self.equalities) {
            for index in indices.iter().filter(|index| index.len() == left.index_width as usize) {
                let agree = self.agree_at(left, right, index)?;
                self.circuit.require(&[-holds, agree]);
            }
        }
        Some(())
    }

    /// None if there is not that much work left.
    fn spend(&mut self, work: usize) -> Option<()> {
        let total = self.work.saturating_add(work);
        if total > MAX_WORK {
            return None;
        }
        self.work = total;
        Some(())
    }

    /// Takes one step of a recursion.
    fn deeper<T>(&mut self, step: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.spend(1)?;
        if self.depth >= MAX_DEPTH {
            return None;
        }
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    fn term(&mut self, term: &Sexp) -> Option<Term> {
        self.deeper(|translator| match term {
            Sexp::Atom(_) => translator.atom(term),
            Sexp::List(_) => translator.list(term),
        })
    }

    fn atom(&mut self, term: &Sexp) -> Option<Term> {
        if let Some(literal) = self.literal(term) {
            return Some(literal);
        }
        match self.locals.iter().rfind(|(name, _)| name == term.word()) {
            Some((_, local)) => Some(local.clone()),
            None => self.call(term.word(), Vec::new()),
        }
    }

    fn literal(&mut self, term: &Sexp) -> Option<Term> {
        let bit = |is_set: bool| if is_set { TRUE } else { FALSE };
        match theory::read_literal(term)?.1 {
            Value::Bool(truth) => Some(Term::Word(vec![bit(truth)])),
            Value::Bits(bits) => {
                let width = bits.width as usize;
                self.spend(width)?;
                Some(Term::Word((0..width).map(|at| bit(bits.number.bit(at))).collect()))
            }
            _ => None,
        }
    }

    fn list(&mut self, term: &Sexp) -> Option<Term> {
        match (term.head(), term.arguments()) {
            ("_", _) => self.literal(term),
            ("!", [inner, ..]) => self.term(inner),
            ("forall" | "exists" | "match" | "as", _) => None,
            ("let", [bindings, body]) => {
                let mut locals = self.locals.clone();
                for binding in bindings.items() {
                    locals.push((binding.head().into(), self.term(binding.arguments().first()?)?));
                }
                self.with_locals(locals, body)
            }
            (_, arguments) => {
                let mut operands = Vec::new();
                for argument in arguments {
                    operands.push(self.term(argument)?);
                }
                self.apply(term.items().first()?, operands)
            }
        }
    }

    fn with_locals(&mut self, locals: Vec<(String, Term)>, body: &Sexp) -> Option<Term> {
        let outer = std::mem::replace(&mut self.locals, locals);
        let term = self.term(body);
        self.locals = outer;
        term
    }

    fn apply(&mut self, operator: &Sexp, operands: Vec<Term>) -> Option<Term> {
        self.spend(operands.iter().map(Term::width).sum())?;
        match (operator.word(), &operands[..]) {
            ("", [Term::Word(operand)]) => self.apply_compound(operator, operand),
            ("=", _) => self.all_equal(&operands).map(Term::of_bit),
            ("distinct", _) => self.all_different(&operands).map(Term::of_bit),
            ("ite", [Term::Word(condition), Term::Word(if_true), Term::Word(if_false)]) => {
                Some(Term::Word(words::choose(&mut self.circuit, condition[0], if_true, if_false)))
            }
            ("ite", [Term::Word(condition), Term::Array(if_true), Term::Array(if_false)]) => {
                let node = Node::Choice { condition: condition[0], if_true: *if_true, if_false: *if_false };
                Some(self.array(node, if_true.index_width))
            }
            ("select", [Term::Array(array), Term::Word(index)]) => self.read(*array, index).map(Term::Word),
            ("store", [Term::Array(base), Term::Word(index), Term::Word(element)]) => {
                self.indices.insert(index.clone());
                let node = Node::Store { base: *base, index: index.clone(), element: element.clone() };
                Some(self.array(node, base.index_width))
            }
            (name, _) if self.scope.has(name) => self.call(name, operands),
            (name, _) => self.operation(name, &all_words(operands)?).map(Term::Word),
        }
    }

    /// Applies `(as const SORT)`, or an operator with indices.
    fn apply_compound(&mut self, operator: &Sexp, operand: &Word) -> Option<Term> {
        match (operator.head(), operator.arguments()) {
            ("as", [name, sort]) if name.word() == "const" => {
                let Sort::Array(index, _) = self.scope.sort(sort) else { return None };
                Some(self.array(Node::Constant(operand.clone()), index.width()?))
            }
            ("_", [name, indices @ ..]) => {
                let indices: Vec<usize> = indices.iter().map(|at| at.word().parse().ok()).collect::<Option<_>>()?;
                words::unary(&mut self.circuit, name.word(), &indices, operand).map(Term::Word)
            }
            _ => None,
        }
    }

    fn operation(&mut self, name: &str, operands: &[Word]) -> Option<Word> {
        match (name, operands) {
            (_, [operand]) => words::unary(&mut self.circuit, name, &[], operand),
            ("=>", [premises @ .., conclusion]) => {
                let all_hold = self.circuit.all(&premises.concat());
                Some(vec![self.circuit.or(-all_hold, conclusion[0])])
            }
            (_, [first, rest @ ..]) => {
                let mut result = first.clone();
                for operand in rest {
                    if QUADRATIC.contains(&name) {
                        self.spend(operand.len().saturating_mul(operand.len()))?;
                    }
                    result = words::binary(&mut self.circuit, name, &result, operand)?;
                }
                Some(result)
            }
            _ => None,
        }
    }

    /// Applies a symbol of the script. A definition is expanded.
    fn call(&mut self, name: &str, arguments: Vec<Term>) -> Option<Term> {
        if let Some(known) = self.constants.get(name) {
            return Some(known.clone());
        }
        if self.scope.unsorted.contains(name) || self.scope.recursive.contains(name) {
            return None;
        }
        let function = self.scope.symbols.get(name)?;
        let term = match (&function.body, &function.result) {
            (Some(body), _) => {
                let names = function.parameters.iter().map(|(name, _)| name.clone());
                self.with_locals(names.zip(arguments).collect(), body)?
            }
            (None, Sort::Array(index, element)) if arguments.is_empty() => {
                self.array(Node::Declared { name: name.into(), element_width: element.width()? }, index.width()?)
            }
            (None, result) => Term::Word(self.unknown(name, all_words(arguments)?, result.width()?)?),
        };
        if function.parameters.is_empty() {
            self.constants.insert(name.into(), term.clone());
        }
        Some(term)
    }

    fn unknown(&mut self, name: &str, arguments: Vec<Word>, width: u32) -> Option<Word> {
        // It is compared with each earlier use.
        let bits = width as usize + arguments.concat().len();
        self.spend(bits * (self.unknowns.uses(name) + 1))?;
        Some(self.unknowns.result(&mut self.circuit, name, arguments, width))
    }

    fn all_equal(&mut self, terms: &[Term]) -> Option<Bit> {
        let mut links = Vec::new();
        for pair in terms.windows(2) {
            links.push(self.equal(&pair[0], &pair[1])?);
        }
        Some(self.circuit.all(&links))
    }

    fn all_different(&mut self, terms: &[Term]) -> Option<Bit> {
        let mut differences = Vec::new();
        for (at, term) in terms.iter().enumerate() {
            for earlier in &terms[..at] {
                differences.push(-self.equal(earlier, term)?);
            }
        }
        Some(self.circuit.all(&differences))
    }

    fn equal(&mut self, left: &Term, right: &Term) -> Option<Bit> {
        self.spend(left.width())?;
        match (left, right) {
            (Term::Word(left), Term::Word(right)) => Some(words::equal(&mut self.circuit, left, right)),
            (&Term::Array(left), &Term::Array(right)) => {
                // Arrays that are not equal differ at some index, for which this one stands.
                let mut index = Word::new();
                for _ in 0..left.index_width {
                    index.push(self.circuit.fresh());
                }
                let holds = self.agree_at(left, right, &index)?;
                self.equalities.push(ArrayEquality { holds, left, right });
                Some(holds)
            }
            _ => None,
        }
    }

    fn agree_at(&mut self, left: Array, right: Array, index: &Word) -> Option<Bit> {
        let left = self.read(left, index)?;
        let right = self.read(right, index)?;
        self.spend(left.len())?;
        Some(words::equal(&mut self.circuit, &left, &right))
    }

    fn array(&mut self, node: Node, index_width: u32) -> Term {
        self.nodes.push(node);
        Term::Array(Array { node: self.nodes.len() - 1, index_width })
    }

    fn read(&mut self, array: Array, index: &Word) -> Option<Word> {
        let key = (array.node, index.clone());
        if let Some(element) = self.reads.get(&key) {
            return Some(element.clone());
        }
        let element = self.deeper(|translator| translator.read_node(translator.nodes[array.node].clone(), index))?;
        self.spend(index.len() + element.len())?;
        self.indices.insert(index.clone());
        self.reads.insert(key, element.clone());
        Some(element)
    }

    fn read_node(&mut self, node: Node, index: &Word) -> Option<Word> {
        match node {
            Node::Declared { name, element_width } => self.unknown(&name, vec![index.clone()], element_width),
            Node::Constant(element) => Some(element),
            Node::Store { base, index: written_at, element } => {
                let earlier = self.read(base, index)?;
                let is_overwritten = words::equal(&mut self.circuit, &written_at, index);
                Some(words::choose(&mut self.circuit, is_overwritten, &element, &earlier))
            }
            Node::Choice { condition, if_true, if_false } => {
                let if_true = self.read(if_true, index)?;
                let if_false = self.read(if_false, index)?;
                Some(words::choose(&mut self.circuit, condition, &if_true, &if_false))
            }
        }
    }
}

impl Term {
    fn of_bit(bit: Bit) -> Term {
        Term::Word(vec![bit])
    }

    fn into_word(self) -> Option<Word> {
        if let Term::Word(word) = self { Some(word) } else { None }
    }

    /// For an array, that of its index.
    fn width(&self) -> usize {
        match self {
            Term::Word(word) => word.len(),
            Term::Array(array) => array.index_width as usize,
        }
    }
}

/// None if there is an array among the terms.
fn all_words(terms: Vec<Term>) -> Option<Vec<Word>> {
    terms.into_iter().map(Term::into_word).collect()
}

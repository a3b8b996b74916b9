//! Reduces a script as ddMBT reduces a trace. A candidate that is not a valid script is never run.

use std::collections::BTreeSet;

use super::Smt;
use super::evaluate::{Function, Symbols, constant, sort_of};
use super::script::written;
use super::sexp::{self, Sexp, apply, atom};
use super::validity::{Validity, introduced, is_implied};
use super::value::{Sort, Value};
use super::witness::Knowledge;
use crate::domain::{Reducer, plain};
use crate::model::{Draft, Instance};
use crate::shrink::{Oracle, each_without_one, minimal_sublist};

type Pass = fn(&mut Reduction);

/// Each round removes commands, and then makes these passes over the rest. The rounds end when none of these passes
/// changes anything.
const TERM_PASSES: [Pass; 3] = [narrow_widths, inline_symbols, simplify_terms];

/// The commands whose last item is a term, or a list of terms.
const COMMANDS_WITH_TERMS: [&str; 4] = ["assert", "define-fun", "get-value", "check-sat-assuming"];
/// How many of the script's symbols are tried in the place of one term.
const SYMBOLS_TRIED: usize = 2;

fn reduce(commands: Vec<Sexp>, knowledge: &Knowledge, oracle: &mut dyn Oracle) {
    let mut reduction = Reduction { validity: Validity::of(&commands, knowledge), commands, oracle };
    loop {
        remove_commands(&mut reduction);
        let before = reduction.commands.clone();
        for pass in TERM_PASSES {
            pass(&mut reduction);
        }
        if reduction.commands == before || reduction.oracle.is_spent() {
            return;
        }
    }
}

impl Reducer for Smt {
    fn reduce(&self, instance: &Instance, text: &[u8], oracle: &mut dyn Oracle) {
        match sexp::parse(&String::from_utf8_lossy(text)) {
            Ok(commands) => reduce(commands, instance.facts(), oracle),
            Err(_) => plain::remove_lines(text, oracle),
        }
    }

    /// Only assertions are left out.
    fn one_less<'a>(&self, text: &'a [u8]) -> Box<dyn Iterator<Item = Draft> + 'a> {
        let commands = sexp::parse(&String::from_utf8_lossy(text)).unwrap_or_default();
        let assertions = |commands: &[Sexp]| commands.iter().filter(|command| command.head() == "assert").count();
        let all = assertions(&commands);
        let shorter = each_without_one(commands).filter(move |fewer| assertions(fewer) < all);
        Box::new(shorter.map(|fewer| written(&fewer)))
    }
}

struct Reduction<'a> {
    /// The smallest script so far that still fails.
    commands: Vec<Sexp>,
    validity: Validity<'a>,
    oracle: &'a mut dyn Oracle,
}

impl Reduction<'_> {
    /// Moves to the candidate if it is smaller, valid, and still fails.
    fn attempt(&mut self, candidate: Vec<Sexp>) -> bool {
        if Size::of(&candidate) >= Size::of(&self.commands) {
            return false;
        }
        let Some(draft) = self.validity.draft(&candidate) else { return false };
        let is_accepted = self.oracle.accepts(draft);
        if is_accepted {
            self.commands = candidate;
        }
        is_accepted
    }
}

/// What every accepted step lowers, so that reduction ends. The fields are compared in their order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Size {
    /// Outside declarations, so that a fresh variable counts as smaller than the term that it replaces.
    nodes: usize,
    bytes: usize,
}

impl Size {
    fn of(commands: &[Sexp]) -> Size {
        let counted = commands.iter().filter(|command| !command.head().starts_with("declare-"));
        Size { nodes: counted.map(count_nodes).sum(), bytes: written(commands).text.len() }
    }
}

fn count_nodes(part: &Sexp) -> usize {
    1 + part.items().iter().map(count_nodes).sum::<usize>()
}

/// Delta debugging on the commands. Declarations go with their last use, which costs no run.
fn remove_commands(reduction: &mut Reduction) {
    let without_unused = reduction.validity.completed(&reduction.commands, &removable(&reduction.commands));
    let unused_can_go = without_unused == reduction.commands || reduction.attempt(without_unused);
    let Reduction { commands, validity, oracle } = reduction;
    if unused_can_go {
        let draft = |kept: &[usize]| validity.draft(&validity.completed(commands, kept));
        let kept = minimal_sublist(removable(commands), draft, *oracle);
        *commands = validity.completed(commands, &kept);
    } else {
        // The failure needs a declaration that nothing uses, so declarations are tried like all other commands.
        let kept = minimal_sublist(commands.clone(), |kept| validity.draft(&validity.mended(kept)), *oracle);
        *commands = validity.mended(&kept);
    }
}

/// The positions of the commands that do not follow from others.
fn removable(commands: &[Sexp]) -> Vec<usize> {
    (0..commands.len()).filter(|&at| !is_implied(&commands[at])).collect()
}

/// Gives all sorts and literals of one width a smaller one. That is valid where no operator relates it to another.
fn narrow_widths(reduction: &mut Reduction) {
    for from in widths(&reduction.commands).into_iter().rev() {
        for to in [1, 2, 4, 8, from / 2] {
            if !(1..from).contains(&to) {
                continue;
            }
            let narrow = |part: &Sexp| narrowed(part, from, to);
            let candidate = reduction.commands.iter().map(|command| command.rewritten(&narrow)).collect();
            if reduction.attempt(candidate) {
                break;
            }
        }
    }
}

/// Those of the script's bit-vector sorts.
fn widths(commands: &[Sexp]) -> BTreeSet<u32> {
    let words: Vec<&str> = commands.iter().flat_map(Sexp::words).collect();
    words.windows(2).filter(|pair| pair[0] == "BitVec").filter_map(|pair| pair[1].parse().ok()).collect()
}

/// None unless the part is a sort or a literal of the width `from`.
fn narrowed(part: &Sexp, from: u32, to: u32) -> Option<Sexp> {
    if Sort::read(part) == Some(Sort::Bits(from)) {
        return Some(Sort::Bits(to).written());
    }
    if !part.word().starts_with('#') && part.head() != "_" {
        return None;
    }
    match constant(part)? {
        Value::Bits(width, number) if width == from => Some(Sort::Bits(to).value(number).written()),
        _ => None,
    }
}

/// Puts in the place of a symbol its definition, what it is asserted to equal, or zero.
fn inline_symbols(reduction: &mut Reduction) {
    for at in (0..reduction.commands.len()).rev() {
        let Some(command) = reduction.commands.get(at) else { continue };
        let Some((symbol, value)) = substitution(command, &reduction.validity) else { continue };
        let substitute = |part: &Sexp| (part == symbol).then(|| value.clone());
        let others =
            reduction.commands.iter().filter(|other| *other != command && introduced(other) != Some(symbol.word()));
        let candidate = others.map(|other| other.rewritten(&substitute)).collect();
        reduction.attempt(candidate);
    }
}

/// The symbol for which this command suggests a value, and that value.
fn substitution<'a>(command: &'a Sexp, validity: &Validity) -> Option<(&'a Sexp, Sexp)> {
    match (command.head(), command.arguments()) {
        ("define-fun", [symbol, parameters, _, body]) if parameters.items().is_empty() => Some((symbol, body.clone())),
        ("declare-const", [symbol, sort]) => match Sort::read(sort)? {
            Sort::Array(..) => None,
            scalar => Some((symbol, scalar.zero().written())),
        },
        ("assert", [term]) => match (term.head(), term.arguments()) {
            ("=", [symbol, value]) if validity.is_symbol(symbol.word()) => Some((symbol, value.clone())),
            _ => None,
        },
        _ => None,
    }
}

/// Replaces terms by simpler ones, from the last command to the first and from the outside in.
fn simplify_terms(reduction: &mut Reduction) {
    let mut at = reduction.commands.len();
    while at > 0 && !reduction.oracle.is_spent() {
        at -= 1;
        let command = &reduction.commands[at];
        if COMMANDS_WITH_TERMS.contains(&command.head()) {
            let mut cursor = Cursor { command: at, path: vec![command.items().len() - 1] };
            simplify_subterms(reduction, &mut cursor);
            at = cursor.command;
        }
    }
}

/// Points to a part of a script.
struct Cursor {
    /// It grows when a declaration is put before the command.
    command: usize,
    /// The item to take in each list on the way down.
    path: Vec<usize>,
}

impl Cursor {
    fn get<'a>(&self, commands: &'a [Sexp]) -> &'a Sexp {
        self.path.iter().fold(&commands[self.command], |part, &index| &part.items()[index])
    }

    fn replace(&self, commands: &mut [Sexp], new: Sexp) {
        let mut part = &mut commands[self.command];
        for &index in &self.path {
            let Sexp::List(items) = part else { unreachable!("a path leads through lists") };
            part = &mut items[index];
        }
        *part = new;
    }
}

/// Simplifies the term at the cursor as far as it goes, and then each of its parts.
fn simplify_subterms(reduction: &mut Reduction, cursor: &mut Cursor) {
    while !reduction.oracle.is_spent() {
        if !replace_term(reduction, cursor) {
            break;
        }
    }
    let term = cursor.get(&reduction.commands);
    let first_part = match term.head() {
        // A sort, a literal or an operator with indices.
        "_" => return,
        // A list without an operator's name, such as the bindings of a `let`.
        "" => 0,
        _ => 1,
    };
    for index in first_part..term.items().len() {
        cursor.path.push(index);
        simplify_subterms(reduction, cursor);
        cursor.path.pop();
    }
}

/// Tries simpler terms at the cursor, and last a fresh variable. True if one is accepted.
fn replace_term(reduction: &mut Reduction, cursor: &mut Cursor) -> bool {
    let term = cursor.get(&reduction.commands).clone();
    let symbols: Symbols = reduction.commands[..cursor.command].iter().filter_map(Function::read).collect();
    let sort = sort_of(&term, &symbols);
    let simpler = match &sort {
        Some(sort) => simpler_terms(&term, sort, &symbols),
        None => simpler_expressions(&term),
    };
    for new in simpler {
        let mut candidate = reduction.commands.clone();
        cursor.replace(&mut candidate, new);
        if reduction.attempt(candidate) {
            return true;
        }
    }
    let is_compound = !term.items().is_empty() && term.head() != "_";
    match sort {
        Some(sort) if is_compound => replace_by_fresh_variable(reduction, cursor, &sort),
        _ => false,
    }
}

/// The terms of the same sort to try: 0 and 1, its descendants, symbols, and the term without one of three or more
/// operands.
fn simpler_terms(term: &Sexp, sort: &Sort, symbols: &Symbols) -> Vec<Sexp> {
    let mut simpler = Vec::new();
    if sort.width().is_some() {
        simpler.extend([sort.zero().written(), sort.value(1u8.into()).written()]);
    }
    simpler.extend(descendants(term).into_iter().filter(|part| sort_of(part, symbols).as_ref() == Some(sort)));
    let constants = symbols.iter().filter(|(_, function)| function.parameters.is_empty() && function.result == *sort);
    simpler.extend(constants.take(SYMBOLS_TRIED).map(|(name, _)| atom(name)));
    if term.arguments().len() > 2 {
        simpler.extend((1..term.items().len()).map(|index| without_item(term, index)));
    }
    simpler
}

/// What to try where the sort is unknown, as it is outside our theories. Only the solver can say which are valid.
fn simpler_expressions(part: &Sexp) -> Vec<Sexp> {
    let mut simpler = descendants(part);
    if part.items().len() > 1 {
        simpler.extend((0..part.items().len()).map(|index| without_item(part, index)));
    }
    simpler
}

/// The operands, and then their operands.
fn descendants(term: &Sexp) -> Vec<Sexp> {
    if term.head() == "_" {
        return Vec::new();
    }
    let operands = term.arguments();
    operands.iter().chain(operands.iter().flat_map(Sexp::arguments)).cloned().collect()
}

fn without_item(list: &Sexp, index: usize) -> Sexp {
    let mut items = list.items().to_vec();
    items.remove(index);
    Sexp::List(items)
}

fn replace_by_fresh_variable(reduction: &mut Reduction, cursor: &mut Cursor, sort: &Sort) -> bool {
    let is_unused = |name: &String| !reduction.commands.iter().any(|command| command.mentions(name));
    let name = (1..).map(|number| format!("x{number}")).find(is_unused).expect("a script has finitely many names");
    let mut candidate = reduction.commands.clone();
    cursor.replace(&mut candidate, atom(&name));
    candidate.insert(cursor.command, apply("declare-const", [atom(&name), sort.written()]));
    if !reduction.attempt(candidate) {
        return false;
    }
    cursor.command += 1;
    reduction.validity.add_symbol(name);
    true
}

//! The lines that forbid combinations.

use std::cell::RefCell;
use std::sync::LazyLock;

use pest::pratt_parser::{Assoc, Op, PrattParser};

use super::constants::Constants;
use super::declaration::value_of;
use super::look_up;
use super::syntax::{Line, Node, Rule, parts};
use crate::error::suggest;
use crate::space::expression::{Expression, FUNCTIONS, Operator, Step};
use crate::space::param::real;
use crate::space::{Change, Clause, Space};
use crate::{Error, Result};

static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    let loosest_first = [Rule::or, Rule::and, Rule::equality, Rule::order, Rule::sum, Rule::product];
    (loosest_first.into_iter().fold(PrattParser::new(), |parser, rule| parser.op(Op::infix(rule, Assoc::Left))))
        .op(Op::prefix(Rule::negative) | Op::prefix(Rule::positive))
        .op(Op::infix(Rule::power, Assoc::Right))
});

pub(super) fn read_all(space: &Space, statements: &[(Line, Node)]) -> Result<Vec<Clause>> {
    let advanced = || statements.iter().filter(|(_, node)| node.as_rule() == Rule::expression);
    let words = advanced()
        .flat_map(|(_, node)| node.clone().into_inner().flatten())
        .filter(|node| node.as_rule() == Rule::word);
    let constants = Constants::new(space, words.filter_map(|word| space.id(word.as_str()))).map_err(|cycle| {
        let (line, node) = advanced().next().expect("only advanced clauses need constants");
        let cause = format!("the ordinals of the advanced clauses disagree on the order of {}", cycle.join(", "));
        Error::new(cause, "list these values in one order everywhere, or use classic clauses").at(line.place(node))
    })?;
    let read = |(line, node): &(Line, Node)| {
        if node.as_rule() == Rule::classic {
            return parts(node).map(|pair| self::pair(space, *line, &pair)).collect::<Result<_>>().map(Clause::Classic);
        }
        let compiler = Compiler { space, constants: &constants, line: *line, steps: RefCell::default() };
        compiler.expression(node)?;
        Ok(Clause::Advanced(Expression { text: node.as_str().trim().into(), steps: compiler.steps.into_inner() }))
    };
    statements.iter().map(read).collect()
}

fn pair(space: &Space, line: Line, pair: &Node) -> Result<Change> {
    let nodes: Vec<Node> = parts(pair).collect();
    let id = look_up(space, line, &nodes[0])?;
    Ok((id, value_of(&space[id], line, &nodes[1])?))
}

/// The Pratt parser visits operands before their operator, which is postfix order.
struct Compiler<'a> {
    space: &'a Space,
    constants: &'a Constants,
    line: Line<'a>,
    steps: RefCell<Vec<Step>>,
}

impl Compiler<'_> {
    fn emit(&self, step: Step) {
        self.steps.borrow_mut().push(step);
    }

    fn expression(&self, node: &Node) -> Result<()> {
        PRECEDENCE
            .map_primary(|node| self.primary(&node))
            .map_prefix(|sign, operand| {
                operand.map(|()| {
                    self.steps.borrow_mut().extend((sign.as_rule() == Rule::negative).then_some(Step::Negate))
                })
            })
            .map_infix(|left, operator, right| {
                left.and(right).map(|()| self.emit(Step::Apply(Operator::spelt(operator.as_str()))))
            })
            .parse(parts(node))
    }

    fn primary(&self, node: &Node) -> Result<()> {
        let step = match node.as_rule() {
            Rule::expression => return self.expression(node),
            Rule::call => {
                let nodes: Vec<Node> = parts(node).collect();
                self.expression(&nodes[1])?;
                let name = nodes[0].as_str();
                Step::Call(FUNCTIONS.iter().position(|(known, _)| known.eq_ignore_ascii_case(name)).ok_or_else(
                    || {
                        let names = FUNCTIONS.map(|(name, _)| name);
                        let help = suggest(name, names, &format!("the functions are {}", names.join(", ")));
                        Error::new(format!("unknown function `{name}`"), help).at(self.line.place(&nodes[0]))
                    },
                )?)
            }
            _ => self.word(node)?,
        };
        self.emit(step);
        Ok(())
    }

    fn word(&self, node: &Node) -> Result<Step> {
        let word = node.as_str();
        let (cause, help) = match (self.space.id(word), self.constants.of_word(word).or_else(|| real(word))) {
            (Some(id), None) => return Ok(Step::Param(id, self.constants.of_param(id))),
            (None, Some(number)) => return Ok(Step::Number(number)),
            (Some(_), Some(_)) => {
                (format!("`{word}` is both a parameter and a value"), "rename one, or use a classic clause".into())
            }
            (None, None) => {
                let otherwise =
                    "use a parameter or one of its values; names with `-` need a classic clause, `{a=1, b=2}`";
                (
                    format!("unknown parameter or value `{word}`"),
                    suggest(word, self.space.names().chain(self.constants.words()), otherwise),
                )
            }
        };
        Err(Error::new(cause, help).at(self.line.place(node)))
    }
}

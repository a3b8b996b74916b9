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
    let mut parser = PrattParser::new();
    // From the operator that binds least to the one that binds most.
    for rule in [Rule::or, Rule::and, Rule::equality, Rule::order, Rule::sum, Rule::product] {
        parser = parser.op(Op::infix(rule, Assoc::Left));
    }
    parser.op(Op::prefix(Rule::negative) | Op::prefix(Rule::positive)).op(Op::infix(Rule::power, Assoc::Right))
});

/// Reads the clauses together, since a word stands for the same number in all of them.
pub(super) fn read_all(space: &Space, statements: &[(Line, Node)]) -> Result<Vec<Clause>> {
    let constants = constants(space, statements)?;
    let mut clauses = Vec::new();
    for (line, node) in statements {
        if node.as_rule() == Rule::classic {
            let pairs = parts(node).map(|node| pair(space, *line, &node)).collect::<Result<_>>()?;
            clauses.push(Clause::Classic(pairs));
        } else {
            let compiler = Compiler { space, constants: &constants, line: *line, steps: RefCell::default() };
            compiler.expression(node)?;
            let text = node.as_str().trim().into();
            clauses.push(Clause::Advanced(Expression { text, steps: compiler.steps.into_inner() }));
        }
    }
    Ok(clauses)
}

/// The numbers for the listed values of all parameters that advanced clauses name.
fn constants(space: &Space, statements: &[(Line, Node)]) -> Result<Constants> {
    let advanced: Vec<_> = statements.iter().filter(|(_, node)| node.as_rule() == Rule::expression).collect();
    let used = advanced
        .iter()
        .flat_map(|(_, node)| node.clone().into_inner().flatten())
        .filter(|node| node.as_rule() == Rule::word)
        .filter_map(|word| space.id(word.as_str()));
    Constants::new(space, used).map_err(|cycle| {
        let (line, node) = advanced[0];
        let cause = format!("the ordinals of the advanced clauses disagree on the order of {}", cycle.join(", "));
        Error::new(cause, "list these values in one order everywhere, or use classic clauses").at(line.place(node))
    })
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
                operand?;
                if sign.as_rule() == Rule::negative {
                    self.emit(Step::Negate);
                }
                Ok(())
            })
            .map_infix(|left, operator, right| {
                left?;
                right?;
                self.emit(Step::Apply(Operator::from_symbol(operator.as_str())));
                Ok(())
            })
            .parse(parts(node))
    }

    fn primary(&self, node: &Node) -> Result<()> {
        let step = match node.as_rule() {
            Rule::expression => return self.expression(node),
            Rule::call => {
                let nodes: Vec<Node> = parts(node).collect();
                self.expression(&nodes[1])?;
                Step::Call(self.function(&nodes[0])?)
            }
            _ => self.word(node)?,
        };
        self.emit(step);
        Ok(())
    }

    /// The index in [`FUNCTIONS`] of the function with this name.
    fn function(&self, node: &Node) -> Result<usize> {
        let name = node.as_str();
        let names = FUNCTIONS.map(|(name, _)| name);
        names.iter().position(|known| known.eq_ignore_ascii_case(name)).ok_or_else(|| {
            let help = suggest(name, names, &format!("the functions are {}", names.join(", ")));
            Error::new(format!("unknown function `{name}`"), help).at(self.line.place(node))
        })
    }

    /// A parameter, a listed value or a number.
    fn word(&self, node: &Node) -> Result<Step> {
        let word = node.as_str();
        let number = self.constants.of_word(word).or_else(|| real(word));
        let error = match (self.space.id(word), number) {
            (Some(id), None) => return Ok(Step::Param(id, self.constants.of_param(id))),
            (None, Some(number)) => return Ok(Step::Number(number)),
            (Some(_), Some(_)) => {
                Error::new(format!("`{word}` is both a parameter and a value"), "rename one, or use a classic clause")
            }
            (None, None) => {
                let otherwise =
                    "use a parameter or one of its values; names with `-` need a classic clause, `{a=1, b=2}`";
                let help = suggest(word, self.space.names().chain(self.constants.words()), otherwise);
                Error::new(format!("unknown parameter or value `{word}`"), help)
            }
        };
        Err(error.at(self.line.place(node)))
    }
}

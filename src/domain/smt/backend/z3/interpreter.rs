//! Carries out SMT-LIB commands on one solver, in a context of its own.

use super::Result;
use super::api::{Context, Solver, TermId};
use super::terms::TermBuilder;
use crate::domain::library::Library;
use crate::domain::smt::function::Symbols;
use crate::domain::smt::script::{is_annotation, is_query, is_question, level_count};
use crate::domain::smt::sexp::Sexp;
use crate::model::Status;

pub(super) struct Interpreter {
    terms: TermBuilder,
    solver: Solver,
    context: Context,
    /// The symbols that were in scope at each open push.
    scopes: Vec<Symbols>,
    /// Those of the last check.
    assumptions: Vec<Assumption>,
}

struct Assumption {
    id: TermId,
    written: Sexp,
}

impl Interpreter {
    pub fn new(library: Library) -> Result<Interpreter> {
        let context = Context::new(library)?;
        Ok(Interpreter {
            terms: TermBuilder::new(context.clone()),
            solver: context.solver()?,
            context,
            scopes: Vec::new(),
            assumptions: Vec::new(),
        })
    }

    pub fn has_open_scope(&self) -> bool {
        !self.scopes.is_empty()
    }

    /// Replaces the solver by a copy of another's, which must have no open scope.
    pub fn copy_solver_of(&mut self, other: &Interpreter) -> Result<()> {
        self.solver = other.solver.translate(&self.context)?;
        Ok(())
    }

    /// The solver's declarations and assertions, as a script.
    pub fn dump(&self) -> Result<String> {
        self.solver.dump()
    }

    /// Has Z3 parse a dump, and returns the answer to it.
    pub fn solve_dump(&mut self, dump: &str) -> Result<String> {
        self.solver.load(dump)?;
        self.check_sat(&[])
    }

    /// Returns the response, which is empty for most commands.
    pub fn execute(&mut self, command: &Sexp) -> Result<String> {
        let response = self.respond(command);
        self.terms.end_command();
        response
    }

    fn respond(&mut self, command: &Sexp) -> Result<String> {
        match (command.head(), command.arguments().first()) {
            ("check-sat" | "check-sat-assuming", list) => self.check_sat(list.map(Sexp::items).unwrap_or_default()),
            ("get-model" | "get-value", None) => Ok(format!("({})", self.solver.model()?.text()?)),
            ("get-model" | "get-value", Some(list)) => self.values(list.items()),
            ("get-unsat-assumptions", _) => self.unsat_assumptions(),
            _ if is_query(command) || is_question(command) => Ok("unsupported".into()),
            _ => {
                self.change_state(command)?;
                Ok(String::new())
            }
        }
    }

    /// Carries out a command that has no response.
    fn change_state(&mut self, command: &Sexp) -> Result<()> {
        match (command.head(), command.arguments().first()) {
            ("assert", Some(term)) => self.solver.assert(&self.terms.build(term)?)?,
            ("push", _) => self.push(level_count(command).unwrap_or(0))?,
            ("pop", _) => self.pop(level_count(command).unwrap_or(0))?,
            ("reset" | "reset-assertions", _) => {
                self.solver.reset()?;
                self.scopes.clear();
                self.terms.restore(Symbols::new());
            }
            ("@release", Some(name)) => self.terms.release(name.word()),
            ("set-logic" | "set-option" | "set-info", _) => {}
            _ if is_annotation(command) => {}
            _ => self.terms.introduce(command)?,
        }
        Ok(())
    }

    fn push(&mut self, levels: usize) -> Result<()> {
        for _ in 0..levels {
            self.solver.push()?;
            self.scopes.push(self.terms.symbols().clone());
        }
        Ok(())
    }

    fn pop(&mut self, levels: usize) -> Result<()> {
        if levels == 0 {
            return Ok(());
        }
        self.solver.pop(levels)?;
        let closed = self.scopes.split_off(self.scopes.len().saturating_sub(levels));
        self.terms.restore(closed.into_iter().next().unwrap_or_default());
        Ok(())
    }

    fn check_sat(&mut self, written: &[Sexp]) -> Result<String> {
        let mut terms = Vec::new();
        let mut assumptions = Vec::new();
        for written in written {
            let term = self.terms.build(written)?;
            assumptions.push(Assumption { id: term.id()?, written: written.clone() });
            terms.push(term);
        }
        self.assumptions = assumptions;
        let answer = match self.solver.check_sat(&terms)? {
            Status::Sat => "sat",
            Status::Unsat => "unsat",
            Status::Unknown => "unknown",
        };
        Ok(answer.into())
    }

    fn values(&mut self, terms: &[Sexp]) -> Result<String> {
        let model = self.solver.model()?;
        let mut pairs = String::new();
        for written in terms {
            let term = self.terms.build(written)?;
            let value = self.terms.keep(model.evaluate(&term)?);
            pairs += &format!("({written} {})", value.text()?);
        }
        Ok(format!("({pairs})"))
    }

    fn unsat_assumptions(&self) -> Result<String> {
        let core = self.solver.unsat_core()?;
        let members = self.assumptions.iter().filter(|assumption| core.contains(&assumption.id));
        Ok(Sexp::List(members.map(|assumption| assumption.written.clone()).collect()).to_string())
    }
}

//! The embedded reference solver. Its models are verified before use, so it is trusted for "unsatisfiable" alone.

use std::time::{Duration, Instant};

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, Var, lbool};

use super::{Formula, Literal, Model, xor};

/// The conflicts that one formula gets, unless the scenario says otherwise.
pub(crate) const DEFAULT_CONFLICTS: u64 = 50_000;
/// On a large formula conflicts are slow, so time bounds the search too: this much for each one allowed.
const TIME_PER_CONFLICT: Duration = Duration::from_micros(40);
/// The clock is read only once in this many conflicts.
const CONFLICTS_PER_CLOCK_READING: u64 = 16;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Solution {
    Model(Model),
    Unsatisfiable,
    Undecided,
}

/// Stops the solver when its conflicts or its time are used up.
struct Budget {
    conflicts: u64,
    deadline: Instant,
    is_late: bool,
}

impl Budget {
    fn new(conflicts: u64) -> Budget {
        let time = TIME_PER_CONFLICT * conflicts.clamp(DEFAULT_CONFLICTS, u32::MAX.into()) as u32;
        Budget { conflicts, deadline: Instant::now() + time, is_late: false }
    }
}

impl Callbacks for Budget {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            self.conflicts = self.conflicts.saturating_sub(1);
            if self.conflicts.is_multiple_of(CONFLICTS_PER_CLOCK_READING) && Instant::now() > self.deadline {
                self.is_late = true;
            }
        }
    }

    fn stop(&self) -> bool {
        self.conflicts == 0 || self.is_late
    }
}

/// The solution, and the conflicts that it took.
pub(crate) fn solve(formula: &Formula, conflicts: u64) -> (Solution, u64) {
    if conflicts == 0 {
        return (Solution::Undecided, 0);
    }
    let mut solver = Solver::new(SolverOpts::default(), Budget::new(conflicts));
    let variables =
        if formula.xors.is_empty() { load(formula, &mut solver) } else { load(&xor::as_clauses(formula), &mut solver) };
    let result = solver.solve_limited(&[]);
    let solution = if result == lbool::TRUE {
        let literal = |&(ours, its): &(Literal, Var)| if solver.value_var(its) == lbool::TRUE { ours } else { -ours };
        match Model::new(variables.iter().map(literal), formula.variables) {
            Ok(model) if formula.has_model(&model) => Solution::Model(model),
            _ => Solution::Undecided,
        }
    } else if result == lbool::FALSE {
        Solution::Unsatisfiable
    } else {
        Solution::Undecided
    };
    (solution, solver.num_conflicts())
}

/// Adds the clauses to the solver, and returns each variable of the formula with the solver's own for it. Only
/// variables that occur get one, so that a wide header costs little.
fn load(formula: &Formula, solver: &mut Solver<Budget>) -> Vec<(Literal, Var)> {
    let mut variables = Vec::new();
    // For each variable its position in `variables`, counted from 1, or 0 if it has not occurred yet.
    let mut positions = vec![0u32; formula.variables as usize + 1];
    let mut translated = Vec::new();
    for clause in &formula.clauses {
        translated.clear();
        for &literal in clause {
            let position = &mut positions[literal.unsigned_abs() as usize];
            if *position == 0 {
                variables.push((literal.abs(), solver.new_var_default()));
                *position = variables.len() as u32;
            }
            let (_, variable) = variables[*position as usize - 1];
            translated.push(Lit::new(variable, literal > 0));
        }
        solver.add_clause_reuse(&mut translated);
    }
    variables
}

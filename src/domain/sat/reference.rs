//! The embedded reference solver. Its models are verified before use, so it is trusted for "unsatisfiable" alone.

use std::time::{Duration, Instant};

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};

use super::{Formula, Literal, Model};

pub(crate) const DEFAULT_CONFLICTS: u64 = 50_000;
/// On a large formula conflicts are slow, so time bounds the search too: this much for each one allowed.
const TIME_PER_CONFLICT: Duration = Duration::from_micros(40);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Solution {
    Model(Model),
    Unsatisfiable,
    Undecided,
}

struct Allowance {
    conflicts: u64,
    deadline: Instant,
    late: bool,
}

impl Callbacks for Allowance {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            self.conflicts = self.conflicts.saturating_sub(1);
            self.late |= self.conflicts.is_multiple_of(16) && Instant::now() > self.deadline;
        }
    }

    fn stop(&self) -> bool {
        self.conflicts == 0 || self.late
    }
}

/// The solution, and the conflicts that it took.
pub(crate) fn solve(formula: &Formula, conflicts: u64) -> (Solution, u64) {
    if conflicts == 0 {
        return (Solution::Undecided, 0);
    }
    let patience = TIME_PER_CONFLICT * conflicts.clamp(DEFAULT_CONFLICTS, u32::MAX.into()) as u32;
    let mut solver =
        Solver::new(SolverOpts::default(), Allowance { conflicts, deadline: Instant::now() + patience, late: false });
    // Only variables that occur get one in the solver, so that a wide header costs nothing.
    let mut inner = vec![0u32; formula.variables as usize + 1];
    let mut outer = Vec::new();
    let mut translated = Vec::new();
    for clause in &formula.clauses {
        translated.clear();
        for &literal in clause {
            let slot = &mut inner[literal.unsigned_abs() as usize];
            if *slot == 0 {
                outer.push((literal.abs(), solver.new_var_default()));
                *slot = outer.len() as u32;
            }
            translated.push(Lit::new(outer[*slot as usize - 1].1, literal > 0));
        }
        solver.add_clause_reuse(&mut translated);
    }
    let result = solver.solve_limited(&[]);
    let solution = if result == lbool::TRUE {
        let literals = outer.iter().map(|&(name, variable)| -> Literal {
            if solver.value_var(variable) == lbool::TRUE { name } else { -name }
        });
        Model::new(literals, formula.variables)
            .ok()
            .filter(|model| formula.falsified(model).is_none())
            .map_or(Solution::Undecided, Solution::Model)
    } else if result == lbool::FALSE {
        Solution::Unsatisfiable
    } else {
        Solution::Undecided
    };
    (solution, solver.num_conflicts())
}

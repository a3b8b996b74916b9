//! The tests of the whole program. `scripts/test.sh` installs the solvers and tools that they use.

mod asp;
mod commands;
mod controls;
mod corpus;
mod count;
mod files;
mod init;
mod ipasir;
mod layers;
mod lies;
mod pcs;
mod real;
mod reduction;
mod reports;
mod resume;
mod sandbox;
mod scenarios;
mod search;
mod slow;
mod slurm;
mod smt;
mod style;
mod verdict;
mod wrappers;

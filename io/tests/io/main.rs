//! Tests of `hjbkit-io` through its public API.

mod claims;
mod claims_mangled;
mod claims_workbooks;
mod formulas;
mod mangled_problems;
mod overrides;
mod problem_files;
mod sweeps;

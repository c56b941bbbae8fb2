//! Tests of `hjbkit-io` through its public API.

mod formulas;
mod mangled_problems;
mod overrides;
mod problem_files;

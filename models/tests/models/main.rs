//! The models' closed forms against the papers, and the framework's solvers against the closed forms.

mod baselines;
mod cat_bond;
mod cat_bond_claims;
mod catalogue;
mod common;
mod draws;
mod hipp_vogt;
mod invest_reinsure;
mod invested_xl;
mod random_portfolios;
mod simulation;
mod worst_case;

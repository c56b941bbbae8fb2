//! Reinsurance and ruin models for [`hjbkit`].
//!
//! Each [`Model`] states a problem through the framework's public API, and keeps its closed form and
//! facts beside it. Build one with its own constructor, or by name from the [`catalogue`].

mod arguments;
mod baselines;
mod cat_bond;
mod cat_bond_claims;
mod catalogue;
mod classical;
mod dynamic_xl;
mod invest_reinsure;
mod invested_xl;
mod model;
mod portfolio;
mod search;
mod series;
mod worst_case;

pub use arguments::Arguments;
pub use baselines::{Baselines, ConstantRetention};
pub use cat_bond::{CatBond, RiskMix};
pub use cat_bond_claims::{Bond, CatBondClaims};
pub use catalogue::{ModelSpec, Parameter, catalogue};
pub use classical::Classical;
pub use dynamic_xl::DynamicXl;
pub use invest_reinsure::{Asymptote, InvestReinsure, ReinsurancePremium, TiltedDynamics};
pub use invested_xl::InvestedXl;
pub use model::{Fact, Findings, Model};
pub use portfolio::{Asset, Portfolio, Treaty};
pub use worst_case::{Sensitivities, WorstCase, WorstCaseStrategy};

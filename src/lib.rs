//! Stochastic optimal control.

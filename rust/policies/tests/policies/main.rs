//! The built-in policies on a store alone. One program holds them all, so that it is compiled once.

mod admission;
mod baselines;
mod described;
mod eviction;
mod support;

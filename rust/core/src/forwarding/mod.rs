//! The forwarder's pipelines, and the strategy that decides what a node sends.

pub mod data_pipeline;
pub mod forwarder;
pub mod interest_pipeline;
pub mod node;
pub mod nonces;
pub mod scheme;
pub mod stack;
pub mod strategy;
pub mod wrapper;

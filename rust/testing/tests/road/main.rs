//! The built-in schemes on the test road. One program holds them all, so that it is compiled once.

mod adaptive;
mod ages;
mod applications;
mod broadcast;
mod cellular;
mod cluster_properties;
mod clusters;
mod consistency;
mod cooperation;
mod demand;
mod groups;
mod own_schemes;
mod priorities;
mod regions;
mod strategies;
mod support;
mod systems;
mod transient;
mod wire;

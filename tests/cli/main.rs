//! The `roca-json` command, run as a user runs it.

mod cache;
mod files;
mod inspect;
mod keywords;
mod learn;
mod limits;
mod network;
mod reports;
mod sandbox;

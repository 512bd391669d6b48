//! The `roca-json` command, run as a user runs it.

mod blame;
mod cache;
mod delegation;
mod diff;
mod examples;
mod files;
mod gate;
mod inspect;
mod keywords;
mod large_files;
mod learn;
mod limits;
mod lint;
mod mistakes;
mod network;
mod references;
mod reports;
mod sandbox;
mod server;

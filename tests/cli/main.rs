//! End-to-end tests of the command line.

mod bms;
mod captures;
mod cics;
mod config;
mod crossing;
mod dumps;
mod exchanges;
mod filters;
mod ims;
mod limits;
mod masking;
mod packets;
mod page;
mod passwords;
mod pipes;
mod recognition;
mod reports;
mod samples;
mod screen;
mod support;
mod systems;
mod telnet;
mod tls;
mod triage;
mod unknown;

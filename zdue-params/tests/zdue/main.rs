//! Tests of `zdue-params`. Numbers in names are clauses of the ZDUE-PLUS-IV user manual, version 2.3.

mod calls;
mod classes;
mod client;
mod commands;
mod cuts;
mod dialogues;
mod entries;
mod firmware;
mod ini;
mod meters;
mod pulses;
mod released;
mod serde;
mod support;
mod tracing;
mod xmodem;

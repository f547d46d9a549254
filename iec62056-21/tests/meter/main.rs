//! Tests of the public API. Clause numbers are those of IEC 62056-21:2002 unless a manual is named.

mod brackets;
mod checks;
mod client;
mod damage;
mod decoder;
mod encrypted;
mod field;
mod framing;
mod odd_dialogues;
mod profiles;
mod programming;
mod properties;
mod reading;
mod server;
mod server_timers;
mod stored_meter;
mod support;
mod sweep;
mod values;
mod wire;

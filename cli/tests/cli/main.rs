//! The tool, run as a user runs it.

mod support;

mod cx1_modem;
mod cx1_network;
mod dsfg;
mod dsfg_gateway;
mod files;
mod iec103;
mod iec104;
mod iec62056;
mod iec62056_damage;
mod iec62056_dialogues;
mod iec62056_gateway;
mod iec62056_readings;
mod released;
mod simeas;
mod verbose;
mod zdue;

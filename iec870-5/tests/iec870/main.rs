//! The standards' clauses, as far as the vendors' manuals and other implementations show them.
//!
//! Frames, time tags and the link with one-octet addresses are tested in `iec870-5-103`.

mod support;

mod gateway_parts;
mod iec101;
mod iec104_centre;
mod iec104_frames;
mod iec104_station;
mod link_addresses;
mod queue;
mod stored_state;
mod system_commands;
mod telecontrol;

//! Reads a recording of a bus or of a class B connection.

mod event;
mod reader;

pub use event::Event;
pub use reader::Decoder;

//! Reads a recorded trace in whatever form it was saved, in bounded memory.
//!
//! | [`Form`] | Example |
//! |---|---|
//! | `Raw` | What `cat /dev/ttyUSB0` saves |
//! | `Hex` | `10 5A 01`, `105a01`, `{0x10, 0x5a}`, or the output of `xxd`, `hexdump -C`, `od -tx1` and Wireshark |
//! | `Names` | `<STX>1.8.0(12*kWh)<CR><LF>`, `<0x82>` |
//!
//! A line may start with a time and a direction such as `TX` or `<`. Text may be UTF-8, UTF-16 or
//! Windows-1252, with any line ends and a terminal's colour codes. A line may have 1 MiB.

mod hex;
mod lines;
mod names;
mod reader;

pub use hex::to_hex;
pub use names::to_names;
pub use reader::{Capture, Form, SkippedLine};

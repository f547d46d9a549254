//! Send and receive AMIS CX1 power-line frames with a microcontroller's DAC and ADC. This is the modem,
//! in fixed point: `no_std`, no heap, no floating point. Here it receives its own frame:
//!
//! ```
//! use cx1_phy::demodulator::Event;
//! use cx1_phy::{Demodulator, LinkLayer, Mode, Modulator};
//!
//! // A frame's length and CRCs belong to the layer above. `cx1_mac::wire::CrcForm` is the real one.
//! struct TenBytes;
//!
//! impl LinkLayer for TenBytes {
//!     fn field_len(&self, _: Mode, _: &[u8; 10]) -> Option<usize> {
//!         Some(10)
//!     }
//!     fn is_intact(&self, _: Mode, field: &[u8]) -> bool {
//!         field.is_ascii()
//!     }
//! }
//!
//! let mut modulator = Modulator::new(Mode::new(11).unwrap(), b"0123456789").unwrap();
//! let mut demodulator = Demodulator::new(TenBytes);
//! let mut dma = [0; 256];
//! let mut frames = 0;
//! while modulator.fill(&mut dma) > 0 {
//!     let mut samples = dma.as_slice();
//!     while let Some(event) = demodulator.decode(&mut samples) {
//!         if let Event::Frame(frame) = event {
//!             assert_eq!((frame.mode().number(), frame.start()), (11, 0));
//!             assert_eq!(frame.field(), b"0123456789");
//!             frames += 1;
//!         }
//!     }
//! }
//! assert_eq!(frames, 1);
//! ```
//!
//! The modem follows the Siemens AMIS CX1 profile, version 1.01, and has never met a real device.
//!
//! # Roles
//!
//! | Type | Does | RAM |
//! |---|---|---|
//! | [`Modulator`] | Makes the samples of one frame, in any of the 16 [`Mode`]s | 1.3 KiB |
//! | [`Demodulator`] | Finds frames in a stream, and reports their data, timing and quality | 10 KiB, and 5 KiB of stack |
//! | [`LinkLayer`] | Tells the demodulator a frame's length, and checks its CRCs | |
//!
//! # Timers
//!
//! There are none: time is the count of samples, which are `i16` at [`SAMPLE_RATE`]. A frame's event
//! comes before its last sample, so the whole pause of [`wire::PAUSE_SAMPLES`] is left to prepare a
//! repetition.
//!
//! # Limits
//!
//! - A data field has 10 to 139 bytes.
//! - One frame is received at a time.
//! - The call that completes a segment of a frame takes much longer than the others. Give the
//!   converter's DMA a ring of at least 2048 samples on a 64 MHz Cortex-M4.
//! - Build this crate with `opt-level = 3`. Armv7E-M and x86-64 have tuned kernels, which are its only
//!   `unsafe` code. Other targets run the safe ones, with the same results.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `sim` | `sim`: a calibrated line, and the textbook's receiver to compare with. Needs an allocator |
//! | `defmt`, `serde` | Their traits on the plain data types |
//! | `log`, `defmt` | Traces of each frame that begins, arrives or is lost, at the level `debug` |

#![no_std]
#![warn(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing)]

#[cfg(feature = "sim")]
extern crate alloc;

pub mod demodulator;
mod dsp;
mod link_layer;
pub mod modulator;
#[cfg(feature = "sim")]
pub mod sim;
pub mod wire;

#[doc(no_inline)]
pub use demodulator::Demodulator;
pub use link_layer::LinkLayer;
pub use meterwire_line as line;
#[doc(no_inline)]
pub use modulator::Modulator;
#[doc(no_inline)]
pub use wire::{Mode, SAMPLE_RATE};

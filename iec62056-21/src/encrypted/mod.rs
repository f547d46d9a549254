//! Encrypted P1 pushes, as in Luxembourg and Austria: a telegram under AES-128-GCM.
//!
//! ```
//! use iec62056_21::encrypted::{Decryptor, Key};
//! use iec62056_21::reading::{Reader, Reading};
//!
//! /// Call it with whatever the UART has received.
//! fn receive(decryptor: &mut Decryptor, reader: &mut Reader, mut bytes: &[u8], use_it: fn(&Reading)) {
//!     while let Some(push) = decryptor.decrypt(&mut bytes) {
//!         if let Ok(Ok(reading)) = push.map(|push| reader.read_decrypted(&push)) {
//!             use_it(reading);
//!         }
//!     }
//! }
//!
//! let key: Key = "000102030405060708090A0B0C0D0E0F".parse().unwrap();
//! let mut decryptor = Decryptor::new(key, Key::LUXEMBOURG_AUTHENTICATION);
//! receive(&mut decryptor, &mut Reader::default(), b"", |reading| println!("{reading:?}"));
//! ```
//!
//! # The frame
//!
//! | Bytes | Content |
//! |--:|---|
//! | 2 | `DB 08` |
//! | 8 | The meter's [`SystemTitle`] |
//! | 1 to 3 | The length of the rest, in BER: mostly `82 hh ll` |
//! | 1 | The security byte, `30` |
//! | 4 | The [`FrameCounter`], big-endian |
//! | any | The cipher text of an ordinary telegram with its CRC |
//! | 12 | The tag |
//!
//! The nonce is the title and the counter. The additional data are the security byte and the
//! authentication key.

mod cipher;
mod decryptor;
mod frame;
mod key;

pub use cipher::encrypt;
pub use decryptor::{Decrypted, Decryptor, Error};
pub use frame::{FrameCounter, Nonce, SystemTitle};
pub use key::{Key, ParseKeyError};

//! Finds frames in a stream, and decrypts them.

use core::fmt;
use core::ops::Range;

use meterwire_line::internal::trace;

use super::cipher::Cipher;
use super::frame::{FrameCounter, Header, NoHeader, Nonce, TAG_LEN};
use super::key::Key;
use crate::reading::Protection;
use crate::wire::is_printable;

/// So much of a frame is decrypted to tell a wrong key from a wrong tag.
const SAMPLE_LEN: usize = 16;

/// Why a frame was dropped. The next one is read as if nothing had happened.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The frame does not decrypt to a telegram. If others do, its header was damaged.
    #[error("the key is wrong: the push does not decrypt to a telegram")]
    WrongKey,
    /// The frame decrypts to the start of a telegram, but its tag does not hold.
    #[error("the tag does not hold: the authentication key is wrong, or the push is damaged")]
    BadTag,
    /// The frame is not newer than one that was accepted. Someone may be replaying it.
    #[error("the frame counter went back from {last} to {found}")]
    CounterWentBack {
        /// The counter of the last frame that was accepted.
        last: FrameCounter,
        /// That of this frame.
        found: FrameCounter,
    },
    /// The frame does not fit the buffer.
    #[error("the push has {len} bytes, and there is room for {limit}")]
    TooLong {
        /// The length that its header gives.
        len: usize,
        /// The buffer's.
        limit: usize,
    },
    /// The input ended within the frame, or bytes of it were lost.
    #[error("the push is cut short")]
    Truncated,
}

/// A decrypted push. Give it to [`Reader::read_decrypted`](crate::reading::Reader::read_decrypted).
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Decrypted<'a> {
    /// An ordinary telegram, with its CRC.
    pub telegram: &'a [u8],
    /// Its meter and its number.
    pub nonce: Nonce,
    /// Whether its tag held, or was ignored.
    pub protection: Protection,
}

/// Takes the bytes of a P1 port, and gives the telegram of each encrypted push whose tag holds.
///
/// A whole frame waits in a buffer of `N` bytes, so nothing is given out before its tag is checked.
/// A frame is 30 bytes longer than its telegram. The [module](super) has an example.
#[derive(Clone)]
pub struct Decryptor<const N: usize = 2048> {
    key: Key,
    /// `None` if tags are ignored.
    authentication: Option<Key>,
    last: Option<Nonce>,
    /// The bytes of `buffer` that are yet to be judged.
    pending: Range<usize>,
    buffer: [u8; N],
}

impl Decryptor {
    /// A decryptor for frames of up to 2048 bytes.
    pub const fn new(key: Key, authentication: Key) -> Self {
        Self::with_capacity(key, authentication)
    }
}

impl<const N: usize> Decryptor<N> {
    /// A decryptor for frames of up to `N` bytes.
    pub const fn with_capacity(key: Key, authentication: Key) -> Self {
        Self::with_keys(key, Some(authentication))
    }

    /// A decryptor that ignores tags, for a meter whose authentication key is not known.
    ///
    /// Its pushes are marked [`Protection::Unauthenticated`]. The telegram's CRC still finds damage,
    /// but someone on the line can change values and the CRC with them. Counters are not compared,
    /// since a forged one could lock the meter out.
    pub const fn without_authentication(key: Key) -> Self {
        Self::with_keys(key, None)
    }

    const fn with_keys(key: Key, authentication: Option<Key>) -> Self {
        const { assert!(N >= 64, "the buffer must hold at least 64 bytes") };
        Self { key, authentication, last: None, pending: 0..0, buffer: [0; N] }
    }

    /// The last frame whose tag held. Store it, to refuse replays across a restart.
    pub const fn last_accepted(&self) -> Option<Nonce> {
        self.last
    }

    /// Restores [`last_accepted`](Self::last_accepted). `None` accepts any counter next, as after the
    /// meter was reset.
    pub const fn set_last_accepted(&mut self, last: Option<Nonce>) {
        self.last = last;
    }

    /// Takes bytes from the front of `input` up to the end of the next frame. `None` means that all
    /// are taken. Bytes between frames are skipped.
    pub fn decrypt(&mut self, input: &mut &[u8]) -> Option<Result<Decrypted<'_>, Error>> {
        loop {
            let needed = match Header::parse(self.pending_bytes()) {
                Ok(header) if header.frame_len > N => {
                    return Some(Err(
                        self.reject(Error::TooLong { len: header.frame_len, limit: N })
                    ));
                }
                Ok(header) if header.frame_len <= self.pending.len() => {
                    return Some(self.open(&header));
                }
                Ok(header) => header.frame_len - self.pending.len(),
                Err(NoHeader::Incomplete) => 1,
                Err(NoHeader::Invalid) => {
                    self.pending.start += 1;
                    continue;
                }
            };
            if input.is_empty() {
                return None;
            }
            self.receive(input, needed);
        }
    }

    /// Ends the input, at the end of a file or after a silence. Call it until it returns `None`.
    pub fn finish(&mut self) -> Option<Result<Decrypted<'_>, Error>> {
        while !self.pending.is_empty() {
            match Header::parse(self.pending_bytes()) {
                Ok(header) if header.frame_len <= self.pending.len() => {
                    return Some(self.open(&header));
                }
                Ok(_) => return Some(Err(self.reject(Error::Truncated))),
                Err(_) => self.pending.start += 1,
            }
        }
        None
    }

    fn pending_bytes(&self) -> &[u8] {
        self.buffer.get(self.pending.clone()).unwrap_or_default()
    }

    /// Moves the pending bytes to the front of the buffer, and appends up to `needed` more.
    fn receive(&mut self, input: &mut &[u8], needed: usize) {
        if self.pending.start > 0 {
            // `copy_within` would link in a panic.
            for (to, from) in self.pending.clone().enumerate() {
                if let Some(&byte) = self.buffer.get(from)
                    && let Some(slot) = self.buffer.get_mut(to)
                {
                    *slot = byte;
                }
            }
            self.pending = 0..self.pending.len();
        }
        let (taken, rest) = input.split_at_checked(needed).unwrap_or((input, &[]));
        let room = self.buffer.iter_mut().skip(self.pending.end);
        room.zip(taken).for_each(|(slot, &byte)| *slot = byte);
        self.pending.end += taken.len();
        *input = rest;
    }

    /// Drops only the first byte of the frame. If bytes of it were lost, the next frame starts within it.
    fn reject(&mut self, error: Error) -> Error {
        trace!("decryptor: dropped a frame: {}", error);
        self.pending.start += 1;
        error
    }

    fn open(&mut self, header: &Header) -> Result<Decrypted<'_>, Error> {
        let start = self.pending.start;
        let body = start + header.len..start + header.frame_len;
        if let Err(error) = self.decrypt_body(header.nonce, body.clone()) {
            return Err(self.reject(error));
        }
        // An ignored tag is searched for a header, since its bytes may have been lost.
        self.pending.start = body.end - TAG_LEN;
        let mut protection = Protection::Unauthenticated;
        if self.authentication.is_some() {
            self.pending.start = body.end;
            self.check_counter(header.nonce)?;
            protection = Protection::Authenticated;
        }
        let telegram = self.buffer.get(body.start..body.end - TAG_LEN).unwrap_or_default();
        Ok(Decrypted { telegram, nonce: header.nonce, protection })
    }

    /// Decrypts in place. After an error, the cipher text is as it was.
    fn decrypt_body(&mut self, nonce: Nonce, body: Range<usize>) -> Result<(), Error> {
        let body = self.buffer.get_mut(body).and_then(<[u8]>::split_last_chunk_mut);
        let (text, tag) = body.ok_or(Error::Truncated)?;
        let cipher = Cipher::new(&self.key, nonce);
        let tag_holds =
            self.authentication.as_ref().is_some_and(|key| cipher.holds(tag, key, text));
        cipher.apply_key_stream(text);
        if tag_holds {
            return Ok(());
        }
        let error = if !is_text(text.iter().take(SAMPLE_LEN)) {
            Error::WrongKey
        } else if self.authentication.is_some() {
            Error::BadTag
        } else if !is_text(text.iter().rev().take(SAMPLE_LEN)) || !matches!(text, [.., b'\n' | 0]) {
            // After a lost byte, the rest decrypts to noise.
            Error::Truncated
        } else {
            return Ok(());
        };
        cipher.apply_key_stream(text);
        Err(error)
    }

    fn check_counter(&mut self, nonce: Nonce) -> Result<(), Error> {
        match self.last {
            Some(last) if last.title == nonce.title && last.counter >= nonce.counter => {
                let error = Error::CounterWentBack { last: last.counter, found: nonce.counter };
                trace!("decryptor: dropped a frame: {}", error);
                Err(error)
            }
            _ => {
                self.last = Some(nonce);
                Ok(())
            }
        }
    }
}

/// Whether the bytes are text but for one, which damage on the line may have changed.
fn is_text<'a>(bytes: impl Iterator<Item = &'a u8>) -> bool {
    bytes.filter(|&&byte| !is_printable(byte) && !matches!(byte, b'\r' | b'\n')).count() <= 1
}

/// Without the keys and the buffer.
impl<const N: usize> fmt::Debug for Decryptor<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decryptor").field("last_accepted", &self.last).finish_non_exhaustive()
    }
}

//! AES-128-GCM with a tag of 12 bytes, and the sending side.
//!
//! It is put together from its parts, since the crate `aes-gcm` links a path to a panic.

use aes::Aes128Enc;
use aes::cipher::{InnerIvInit, KeyInit, StreamCipher};
use ctr::{Ctr32BE, CtrCore};
use ghash::GHash;
use ghash::universal_hash::UniversalHash;
use zeroize::Zeroizing;

use super::frame::{COUNTED_HEADER_LEN, Nonce, SECURITY, START, TAG_LEN};
use super::key::Key;
use crate::wire::{EncodeError, Field, Writer};

/// It is made for each frame, so that its round keys take no RAM in between.
pub(super) struct Cipher {
    aes: Aes128Enc,
    nonce: [u8; 12],
}

impl Cipher {
    pub(super) fn new(key: &Key, nonce: Nonce) -> Self {
        Self { aes: Aes128Enc::new((&key.0).into()), nonce: nonce.bytes() }
    }

    /// Encrypts or decrypts. The key stream is XORed in, so a second call undoes the first.
    pub(super) fn apply_key_stream(&self, text: &mut [u8]) {
        self.apply_from(self.nonce, 2, text);
    }

    /// It compares every byte, wherever the first difference is.
    pub(super) fn holds(
        &self,
        tag: &[u8; TAG_LEN],
        authentication: &Key,
        cipher_text: &[u8],
    ) -> bool {
        let pairs = self.tag(authentication, cipher_text).into_iter().zip(tag);
        pairs.fold(0, |difference, (a, b)| core::hint::black_box(difference | (a ^ b))) == 0
    }

    /// NIST SP 800-38D, 7.1, steps 1, 5 and 6.
    fn tag(&self, authentication: &Key, cipher_text: &[u8]) -> [u8; TAG_LEN] {
        let mut hash_key = Zeroizing::new([0; 16]);
        self.apply_from([0; 12], 0, &mut *hash_key);
        let mut additional = Zeroizing::new([SECURITY; 17]);
        let [_, key @ ..] = &mut *additional;
        *key = authentication.0;
        let bit_lengths = (8 * additional.len() as u128) << 64 | (8 * cipher_text.len() as u128);

        let mut hash = GHash::new((&*hash_key).into());
        for part in [&*additional, cipher_text, &bit_lengths.to_be_bytes()] {
            hash.update_padded(part);
        }
        let [mut tag @ .., _, _, _, _]: [u8; 16] = hash.finalize().into();
        self.apply_from(self.nonce, 1, &mut tag);
        tag
    }

    /// XORs in the encrypted counter blocks from `prefix` and `counter` on.
    fn apply_from(&self, prefix: [u8; 12], counter: u8, text: &mut [u8]) {
        let mut block = [0; 16];
        let [start @ .., _, _, _, last] = &mut block;
        *start = prefix;
        *last = counter;
        let mut stream = Ctr32BE::from_core(CtrCore::inner_iv_init(&self.aes, &block.into()));
        // It fails only for gigabytes.
        _ = stream.try_apply_keystream(text);
    }
}

/// Writes `telegram` as an encrypted push, and returns the length: 30 bytes more.
///
/// **Never use a nonce twice with one key.** That gives away both telegrams, and lets others forge tags.
///
/// # Errors
///
/// The buffer is too short, or the telegram longer than 65,518 bytes.
pub fn encrypt(
    key: &Key,
    authentication: &Key,
    nonce: Nonce,
    telegram: &[u8],
    buffer: &mut [u8],
) -> Result<usize, EncodeError> {
    let overhead = COUNTED_HEADER_LEN + TAG_LEN;
    let limit = usize::from(u16::MAX) - overhead;
    let counted_len = u16::try_from(telegram.len() + overhead)
        .map_err(|_| EncodeError::TooLong { field: Field::Value, limit })?;
    let [len_high, len_low] = counted_len.to_be_bytes();
    let mut out = Writer::new(buffer);
    out.put(&START)?;
    out.put(&nonce.title.0)?;
    out.put(&[0x82, len_high, len_low, SECURITY])?;
    out.put(&nonce.counter.0.to_be_bytes())?;
    let header_len = out.len();
    // The tag's room is tried first, so that a failure leaves no plain text behind.
    let len = header_len + telegram.len() + TAG_LEN;
    let capacity = buffer.len();
    let body = buffer.get_mut(header_len..len).and_then(<[u8]>::split_last_chunk_mut);
    let (text, tag) = body.ok_or(EncodeError::BufferFull { capacity })?;
    text.iter_mut().zip(telegram).for_each(|(slot, &byte)| *slot = byte);
    let cipher = Cipher::new(key, nonce);
    cipher.apply_key_stream(text);
    *tag = cipher.tag(authentication, text);
    Ok(len)
}

//! The parameters in storage: two banks, of which the newer valid one is in force.
//!
//! Writes are staged in the other bank, and the commit is one write of its header. So a power cut
//! or a lost line leaves the whole old or the whole new set.

use super::storage::{Storage, StorageError};
use crate::params::{Class, ClassId, Model};
use crate::xmodem::crc16_digest;

const VERSION: u8 = 1;
/// The version, the model, the generation and the CRC.
const HEADER_LEN: usize = 8;
/// Classes of unknown layout that the LAN model keeps as they come, padded with zero bytes.
const OPAQUE: [ClassId; 2] = [ClassId::SECOND_SERVER, ClassId::LAN_DELAYS];

const fn bank_len(model: Model) -> usize {
    let opaque = if matches!(model, Model::Lan) { OPAQUE.len() * Class::MAX_LEN } else { 0 };
    HEADER_LEN + model.len_below(100) + opaque
}

pub(super) const fn len(model: Model) -> usize {
    2 * bank_len(model)
}

/// What was found in storage.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Found {
    Parameters,
    Nothing,
    /// There were parameters, and no bank of them is whole.
    Damage,
}

#[derive(Debug, Clone)]
pub(super) struct Store {
    model: Model,
    /// It counts the commits. Its lowest bit is the number of the bank in force.
    generation: u32,
    /// The other bank holds the parameters in force with some changes.
    staging: bool,
    checksum: u16,
}

impl Store {
    pub(super) fn open(
        storage: &mut dyn Storage,
        model: Model,
    ) -> Result<(Self, Found), StorageError> {
        let mut store = Self { model, generation: 0, staging: false, checksum: 0 };
        let mut found = Found::Nothing;
        for bank in 0..2 {
            let mut header = [0; HEADER_LEN];
            storage.read(store.bank_start(bank), &mut header)?;
            let [VERSION, _, a, b, c, d, ..] = header else { continue };
            let generation = u32::from_le_bytes([a, b, c, d]);
            let (expected, checksum) = store.header(storage, generation)?;
            if generation % 2 != bank || header != expected {
                found = if found == Found::Nothing { Found::Damage } else { found };
            } else if found != Found::Parameters || generation > store.generation {
                found = Found::Parameters;
                store.generation = generation;
                store.checksum = checksum;
            }
        }
        Ok((store, found))
    }

    /// A CRC of the parameters in force.
    pub(super) const fn checksum(&self) -> u16 {
        self.checksum
    }

    /// Whether the bank in force is still as it was committed.
    pub(super) fn is_intact(&self, storage: &mut dyn Storage) -> Result<bool, StorageError> {
        Ok(self.header(storage, self.generation)?.1 == self.checksum)
    }

    pub(super) fn holds(&self, id: ClassId) -> bool {
        self.place(id).is_some()
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = ClassId> + use<> {
        let model = self.model;
        model.classes().chain(OPAQUE.into_iter().filter(move |_| model == Model::Lan))
    }

    /// The class in force.
    pub(super) fn get(
        &self,
        storage: &mut dyn Storage,
        id: ClassId,
    ) -> Result<Class, StorageError> {
        self.read(storage, self.generation, id)
    }

    /// The class as it would be after a commit.
    pub(super) fn staged(
        &self,
        storage: &mut dyn Storage,
        id: ClassId,
    ) -> Result<Class, StorageError> {
        self.read(storage, self.generation.wrapping_add(self.staging.into()), id)
    }

    pub(super) fn stage(
        &mut self,
        storage: &mut dyn Storage,
        class: &Class,
    ) -> Result<(), StorageError> {
        if !self.staging {
            self.start_staging(storage)?;
            let copied = self.ids().try_for_each(|id| {
                let class = self.get(storage, id)?;
                self.write(storage, &class)
            });
            copied.inspect_err(|_| self.discard())?;
        }
        self.write(storage, class).inspect_err(|_| self.discard())
    }

    /// Stages every class anew, without reading the old ones.
    pub(super) fn stage_all(
        &mut self,
        storage: &mut dyn Storage,
        class: impl Fn(ClassId) -> Class,
    ) -> Result<(), StorageError> {
        self.start_staging(storage)?;
        self.ids()
            .try_for_each(|id| self.write(storage, &class(id)))
            .inspect_err(|_| self.discard())
    }

    pub(super) fn discard(&mut self) {
        self.staging = false;
    }

    pub(super) fn commit(&mut self, storage: &mut dyn Storage) -> Result<(), StorageError> {
        if core::mem::take(&mut self.staging) {
            let generation = self.generation.wrapping_add(1);
            let (header, checksum) = self.header(storage, generation)?;
            storage.write(self.bank_start(generation), &header)?;
            // The old bank must not come back if the new one is damaged: it may have an old
            // password.
            let _ = storage.write(self.bank_start(self.generation), &[0; HEADER_LEN]);
            self.generation = generation;
            self.checksum = checksum;
        }
        Ok(())
    }

    fn start_staging(&mut self, storage: &mut dyn Storage) -> Result<(), StorageError> {
        storage.write(self.bank_start(self.generation.wrapping_add(1)), &[0; HEADER_LEN])?;
        self.staging = true;
        Ok(())
    }

    const fn bank_start(&self, generation: u32) -> usize {
        (generation % 2) as usize * bank_len(self.model)
    }

    /// The offset of a class in a bank, and its length.
    fn place(&self, id: ClassId) -> Option<(usize, usize)> {
        if self.model.has(id) {
            return Some((HEADER_LEN + self.model.len_below(id.get()), id.wire_len()?));
        }
        let index = OPAQUE.iter().position(|&opaque| opaque == id && self.model == Model::Lan)?;
        Some((HEADER_LEN + self.model.len_below(100) + index * Class::MAX_LEN, Class::MAX_LEN))
    }

    fn read(
        &self,
        storage: &mut dyn Storage,
        generation: u32,
        id: ClassId,
    ) -> Result<Class, StorageError> {
        let (offset, len) = self.place(id).ok_or(StorageError)?;
        let mut buffer = [0; Class::MAX_LEN];
        let text = buffer.get_mut(..len).ok_or(StorageError)?;
        storage.read(self.bank_start(generation) + offset, text)?;
        Class::parse(id, text.split(|&byte| byte == 0).next().unwrap_or_default())
            .map_err(|_| StorageError)
    }

    fn write(&self, storage: &mut dyn Storage, class: &Class) -> Result<(), StorageError> {
        let (offset, len) = self.place(class.id()).ok_or(StorageError)?;
        let mut buffer = [0; Class::MAX_LEN];
        crate::bytes::copy(class.as_bytes(), &mut buffer);
        let start = self.bank_start(self.generation.wrapping_add(1));
        storage.write(start + offset, buffer.get(..len).ok_or(StorageError)?)
    }

    /// Computes the header that the bank of `generation` should have, and the CRC of its classes
    /// alone.
    fn header(
        &self,
        storage: &mut dyn Storage,
        generation: u32,
    ) -> Result<([u8; HEADER_LEN], u16), StorageError> {
        let (start, mut digest, mut buffer) =
            (self.bank_start(generation), crc16_digest(), [0; 64]);
        let end = start + bank_len(self.model);
        for offset in (start + HEADER_LEN..end).step_by(64) {
            let piece = buffer.get_mut(..(end - offset).min(64)).ok_or(StorageError)?;
            storage.read(offset, piece)?;
            digest.update(piece);
        }
        let checksum = digest.clone().finalize();
        let [a, b, c, d] = generation.to_le_bytes();
        digest.update(&[a, b, c, d]);
        let [high, low] = digest.finalize().to_be_bytes();
        Ok(([VERSION, self.model as u8, a, b, c, d, high, low], checksum))
    }
}

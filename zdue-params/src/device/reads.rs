//! The short answers: billing data, classes, the clock and the service commands (manual, 2.5.5
//! and 2.5.6).

use iec62056_21::value::TimestampForm;
use meterwire_line::Instant;
use meterwire_line::internal::div_rem;

use super::calendar::Moment;
use super::modem::Modem;
use super::storage::Storage;
use super::writes::{Denial, INVALID};
use crate::digits::{decimal, hex};
use crate::params::{Channel, Class, ClassId, Model};
use crate::wire::{ErrorCode, Label, Radio, billing, codes};

/// The text of a code or a value. The longest is one block of a class.
#[derive(Debug, Default)]
pub(super) struct Piece(pub(super) heapless::Vec<u8, { codes::CLASS_BLOCK_LEN }, u8>);

impl Piece {
    pub(super) fn of(text: impl AsRef<[u8]>) -> Self {
        Self::default().and(text)
    }

    /// Appends `text`, if it fits.
    pub(super) fn and(mut self, text: impl AsRef<[u8]>) -> Self {
        let _ = self.0.extend_from_slice(text.as_ref());
        self
    }

    pub(super) fn stamp(moment: Moment, form: TimestampForm) -> Self {
        let mut digits = [0; 13];
        let len = moment.timestamp().encode(form, &mut digits).unwrap_or(0);
        Self::of(digits.get(..len).unwrap_or_default())
    }

    fn without_season(self) -> Self {
        Self::of(self.0.get(1..).unwrap_or_default())
    }

    fn twenty_digits(number: u64) -> Self {
        const BILLION: u64 = 1_000_000_000;
        let (upper, low) = div_rem(number, BILLION);
        let (high, middle) = div_rem(upper, BILLION);
        Self::of(decimal::<2>(high as u32))
            .and(decimal::<9>(middle as u32))
            .and(decimal::<9>(low as u32))
    }
}

/// What comes next in an answer.
#[derive(Debug)]
pub(super) enum Part {
    Value { code: Piece, value: Piece, ends_line: bool },
    EndOfBlock,
    End,
}

impl<S: Storage> Modem<S> {
    /// Line `index` of the billing data of `moment`.
    pub(super) fn billing(&self, moment: Moment, index: usize) -> Part {
        let Some(code) = billing::CODES.get(index) else { return Part::End };
        let mut code = Piece::of(code);
        let label = |label: Label| Piece::of(label.as_bytes());
        let value = match index {
            0 => Piece::of(hex::<8>(self.status().error_status())),
            1 => Piece::of(self.parameters.settings.identity.property_number()),
            2 => label(Label::new(self.config.version)),
            3 => Piece::stamp(moment, TimestampForm::Time).without_season(),
            4 => Piece::stamp(moment, TimestampForm::Date).without_season(),
            5..8 => {
                let mut inputs = Channel::ALL.into_iter().zip(self.timekeeper.recorder.counts());
                let Some((channel, count)) = inputs.nth(index - 5) else { return Part::End };
                code = code
                    .and(self.parameters.settings.pulses.medium(channel))
                    .and(self.parameters.settings.pulses.code(channel));
                Piece::of(decimal::<10>(count))
            }
            8 if self.config.model == Model::Lan => {
                label(self.config.mac_digits().unwrap_or_default())
            }
            8 => label(self.module.report.imei),
            9 => label(self.module.report.imsi),
            10 => label(self.module.version),
            11 => self
                .module
                .report
                .radio
                .signal
                .map(|signal| Piece::of(signal.digits()))
                .unwrap_or_default(),
            _ => {
                let traffic =
                    self.module.traffic.and_then(|all| all.get((index - 12) / 2).copied());
                let bytes = traffic
                    .map(|span| if index.is_multiple_of(2) { span.sent } else { span.received });
                bytes.map(Piece::twenty_digits).unwrap_or_default()
            }
        };
        Part::Value { code, value, ends_line: true }
    }

    pub(super) fn class(&mut self, id: ClassId) -> Result<Class, Denial> {
        match self.config.general {
            Some(text) if id == ClassId::GENERAL => {
                Class::parse(id, text.as_bytes()).map_err(|_| INVALID)
            }
            _ if !self.parameters.store.holds(id) => Err(ErrorCode::INVALID_CLASS.into()),
            _ => {
                let class = self.parameters.store.get(&mut self.storage, id);
                Ok(self.parameters.note_failure(class)?)
            }
        }
    }

    /// Each block is one value, so `index` counts blocks.
    pub(super) fn class_block(
        &mut self,
        id: ClassId,
        index: usize,
        is_block_open: bool,
    ) -> Result<Part, Denial> {
        let class = self.class(id)?;
        let block = class.as_bytes().chunks(codes::CLASS_BLOCK_LEN).nth(index);
        Ok(match block {
            Some(_) if is_block_open => Part::EndOfBlock,
            None if is_block_open => Part::End,
            _ => Part::Value {
                code: Piece::of(hex::<4>((index * codes::CLASS_BLOCK_LEN) as u32)),
                value: Piece::of(block.unwrap_or_default()),
                ends_line: false,
            },
        })
    }

    /// Value `index` of the answer to `R5` of the time or the date.
    pub(super) fn clock_value(&mut self, now: Instant, code: &[u8], index: usize) -> Option<Piece> {
        let form = if code == codes::TIME { TimestampForm::Time } else { TimestampForm::Date };
        (index == 0).then(|| Piece::stamp(self.clock(now), form))
    }

    /// Value `index` of the answer to `R3` of a service code.
    pub(super) fn service_value(
        &mut self,
        now: Instant,
        code: &[u8],
        index: usize,
    ) -> Result<Option<Piece>, Denial> {
        self.catch_up(now);
        let value = match code {
            codes::RADIO => return Ok(self.radio_value(index)),
            _ if index > 0 => return Ok(None),
            codes::STATUS => Piece::of(self.status().encode()),
            codes::CHECKSUM => Piece::of(hex::<4>(self.parameters.checksum().into())),
            codes::INPUTS => {
                Piece::of(self.timekeeper.inputs.map(|input| b'0' + u8::from(input.is_closed())))
            }
            codes::FIRMWARE_VERSION => {
                let name = Piece::of(self.config.product).and("_V").and(self.config.version);
                Piece::of(Label::new(&name.0).as_bytes())
            }
            codes::MODULE_VERSION => Piece::of(self.module.version.as_bytes()),
            codes::LAST_PERIOD => {
                let counts = self
                    .timekeeper
                    .recorder
                    .newest(&mut self.storage)
                    .map_or([0; 3], |newest| newest.counts);
                Piece::of(counts.map(decimal::<8>).as_flattened())
            }
            _ => return Err(INVALID),
        };
        Ok(Some(value))
    }

    fn radio_value(&self, index: usize) -> Option<Piece> {
        let radio = &self.module.report.radio;
        let label = match index {
            0 => Label::new(radio.signal.map_or(*b" na", |signal| signal.digits())),
            1 => radio.operator,
            2 => Radio::encode_id(radio.area),
            3 => Radio::encode_id(radio.cell),
            4 => self.module.report.imei,
            5 => self.module.report.imsi,
            _ => return None,
        };
        Some(Piece::of(label.as_bytes()))
    }
}

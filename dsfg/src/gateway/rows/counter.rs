use iec870_5::telecontrol::{self, CounterGroup, PointAddress, RowFault, Value};
use iec870_5::wire::DateTime;
use meterwire_line::{Duration, Instant};

use super::monitored::Monitored;
use super::record::{join, take};
use super::source::{Schedule, Source, Unreported, Update, require};
use crate::gateway::batch::Answer;
use crate::{Address, Station};

const UNREAD: telecontrol::Counter = telecontrol::Counter::new(0).with_invalid(true);
const MINUTE: u64 = Duration::from_secs(60).as_micros();

/// Where a [`Counter`] starts again from zero, with the carry flag.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Overflow {
    /// At 2<sup>31</sup>.
    #[default]
    Bits31,
    /// At 2<sup>24</sup>.
    Bits24,
    /// After so many decimal digits, from 2 to 9.
    Decades(u8),
}

impl Overflow {
    fn modulus(self) -> Option<i64> {
        match self {
            Self::Bits31 => Some(1 << 31),
            Self::Bits24 => Some(1 << 24),
            Self::Decades(digits @ 2..=9) => Some(10_i64.pow(digits.into())),
            Self::Decades(_) => None,
        }
    }
}

/// A meter reading as a counter (TI 37).
///
/// It is frozen at each interval and by a counter interrogation that says so: the station is asked,
/// and the reading is sent spontaneously, with the next sequence number of its group and the time
/// at which it came. An interrogation that only reads gets the frozen value, or, until there is
/// one, the present value with the sequence number 0. A failed reading is the last value, marked
/// invalid. A count that its station marks as a substitute, fixed or held is sent as it is, and
/// marked invalid too.
///
/// The carry flag says that the count has passed its [`Overflow`] since the last good reading. A
/// count that has gone back is marked as adjusted, unless that looks like the station's own
/// overflow: a step forward of less than a tenth of the range.
#[derive(Debug, Clone)]
pub struct Counter {
    pub(in crate::gateway) source: Source,
    pub(in crate::gateway) group: CounterGroup,
    /// The interval. 0 stands for one that does not divide an hour, and is refused.
    minutes: Option<u8>,
    overflow: Overflow,
    decimals: i8,
    is_hex: bool,
    /// The sequence number of the latest freeze of any counter of its group.
    pub(in crate::gateway) group_sequence: u8,
    /// The sequence number of the latest freeze of this counter. 0 before the first.
    sequence: u8,
    /// The last good reading, before its overflow was taken off.
    count: Option<i64>,
    frozen: telecontrol::Counter,
}

impl Counter {
    /// That station's element in whole units, frozen only by interrogations.
    pub const fn new(point: PointAddress, station: Station, element: Address) -> Self {
        Self {
            source: Source::new(point, station, element, Schedule::OnDemand),
            group: CounterGroup::General,
            minutes: None,
            overflow: Overflow::Bits31,
            decimals: 0,
            is_hex: false,
            group_sequence: 0,
            sequence: 0,
            count: None,
            frozen: UNREAD,
        }
    }

    setters! {
        /// Puts it in a group. Default: it answers only general counter interrogations.
        with_group(group: CounterGroup);
        /// Default: 31 bits.
        with_overflow(overflow: Overflow);
        /// How many places after the point are counted, from -9 to 9. With 3, 1.2345 is 1234.
        with_decimals(decimals: i8);
        /// Says that the element is hexadecimal (type 6), and not of type 2, 3 or 4.
        with_hex(is_hex: bool);
    }

    /// Freezes it whenever the gateway's clock passes a multiple of `interval`, which is whole
    /// minutes that divide an hour.
    #[must_use]
    pub const fn with_interval(self, interval: Duration) -> Self {
        let micros = interval.as_micros();
        let fits = micros.is_multiple_of(MINUTE) && (60 * MINUTE).is_multiple_of(micros);
        Self { minutes: Some(if fits { (micros / MINUTE) as u8 } else { 0 }), ..self }
    }

    pub(in crate::gateway) fn has_interval(&self) -> bool {
        self.minutes.is_some()
    }

    /// Whether an interval ends within `elapsed` minutes after that minute of the day.
    pub(in crate::gateway) fn ends_interval(&self, minute: u16, elapsed: u16) -> bool {
        self.minutes
            .map(u16::from)
            .is_some_and(|span| minute.checked_rem(span).unwrap_or(0) + elapsed >= span)
    }

    /// Notes that counters of its group are being frozen.
    pub(in crate::gateway) fn advance_group(&mut self) {
        self.group_sequence = self.group_sequence % 31 + 1;
    }

    pub(in crate::gateway) fn freeze(&mut self, now: Instant) {
        self.sequence = self.group_sequence;
        self.source.await_reading(now);
    }

    pub(in crate::gateway) fn is_frozen(&self) -> bool {
        self.sequence != 0
    }

    /// The settings that give a count its meaning.
    fn identity(&self) -> [u8; 12] {
        let modulus = self.overflow.modulus().unwrap_or(0) as u32;
        let format = [self.decimals as u8, self.is_hex.into()];
        join(&[&self.source.identity(), &format, &modulus.to_le_bytes()])
    }

    /// Its stored state.
    pub(in crate::gateway) fn to_record(&self) -> [u8; 35] {
        let telecontrol::Counter { value, sequence, carry, adjusted, invalid, .. } = self.frozen;
        let is_freezing = self.is_frozen() && self.source.is_awaited;
        let is_unreported = self.source.unreported != Unreported::Nothing;
        let flags = [carry, adjusted, invalid, self.count.is_some(), is_freezing, is_unreported];
        let flags = flags.iter().rfold(0, |octet, &flag| octet << 1 | u8::from(flag));
        join(&[
            &self.identity(),
            &[self.group_sequence, self.sequence, sequence, flags],
            &self.count.unwrap_or(0).to_le_bytes(),
            &value.to_le_bytes(),
            &self.source.tag.to_bytes(),
        ])
    }

    /// `None`, and no change, if the record is of another element or was counted in another way.
    pub(in crate::gateway) fn restore(&mut self, record: &[u8]) -> Option<()> {
        let record = &mut record.strip_prefix(&self.identity())?;
        let [group_sequence, sequence, frozen_sequence, flags] = take(record)?;
        let [carry, adjusted, invalid, has_count, is_freezing, is_unreported] =
            core::array::from_fn(|bit| flags >> bit & 1 != 0);
        let count = i64::from_le_bytes(take(record)?);
        let value = i32::from_le_bytes(take(record)?);
        self.source.tag = DateTime::from_bytes(take(record)?);
        self.group_sequence = group_sequence % 32;
        self.sequence = sequence % 32;
        self.count = has_count.then_some(count);
        self.frozen = telecontrol::Counter::new(value)
            .with_sequence(frozen_sequence)
            .with_carry(carry)
            .with_adjusted(adjusted)
            .with_invalid(invalid);
        if is_freezing {
            self.source.await_reading(Instant::ZERO);
        }
        if is_unreported {
            self.source.unreported = Unreported::Change;
        }
        Some(())
    }
}

impl Monitored for Counter {
    fn source(&mut self) -> &mut Source {
        &mut self.source
    }

    fn prepare(&mut self) -> Result<(), RowFault> {
        self.source.reset();
        self.group_sequence = 0;
        self.sequence = 0;
        self.count = None;
        self.frozen = UNREAD;
        self.source.check()?;
        require(self.minutes != Some(0), "interval")?;
        require(self.overflow.modulus().is_some(), "overflow")?;
        if (-9..=9).contains(&self.decimals) { Ok(()) } else { Err(RowFault::ImpossibleScale) }
    }

    fn read(&mut self, answer: &Answer<'_>) -> Option<Update> {
        let reading = answer.get(self.source.element)?;
        let count = reading.number(self.is_hex)?.truncated(-self.decimals)?;
        let (modulus, before) = (self.overflow.modulus()?, self.count.unwrap_or(count));
        let (value, value_before) = (count.checked_rem(modulus)?, before.checked_rem(modulus)?);
        let has_gone_back = count < before;
        let carry = if has_gone_back {
            (1..modulus / 10).contains(&(value + modulus - value_before))
        } else {
            count - value != before - value_before
        };
        let frozen = telecontrol::Counter::new(value as i32).with_sequence(self.sequence);
        // A counter has no flag for a substitute, and one must not be billed as if it were counted.
        self.frozen = if reading.quality.is_empty() {
            self.count = Some(count);
            frozen.with_carry(carry).with_adjusted(has_gone_back && !carry)
        } else {
            frozen.with_invalid(true)
        };
        Some(Update { must_report: self.is_frozen(), tag: answer.tag_of(reading) })
    }

    fn mark_not_topical(&mut self) -> bool {
        let last = telecontrol::Counter::new(self.frozen.value);
        self.frozen = last.with_sequence(self.sequence).with_invalid(true);
        self.is_frozen()
    }

    fn value(&self) -> Value {
        Value::Counter(self.frozen)
    }
}

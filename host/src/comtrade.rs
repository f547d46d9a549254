//! A disturbance record in the ASCII form of COMTRADE (IEEE C37.111-1999).
//!
//! The samples are written as they were recorded, with the factor that makes them secondary values.
//! The format has no quoting. So in a name, whatever could end a field or a line, or start a
//! spreadsheet's formula, becomes `_`.
//!
//! ```
//! use meterwire_host::comtrade::{AnalogueChannel, Record};
//! use meterwire_line::Duration;
//! use time::macros::datetime;
//!
//! let start = datetime!(2026-03-01 12:00);
//! let mut record = Record::new(start, Duration::from_millis(1), 3).with_names("Feeder 4", "1");
//! record.add_analogue(AnalogueChannel::new("IL1", "A", 0.01, vec![0, 310, 588])).unwrap();
//! record.add_digital("Trip", [false, false, true]).unwrap();
//!
//! assert!(record.cfg_file().starts_with("Feeder 4,1,1999\r\n2,1A,1D\r\n"));
//! assert_eq!(record.dat_file(), "1,0,0,0\r\n2,1000,310,0\r\n3,2000,588,1\r\n");
//! ```

use std::fmt::Write;

use meterwire_line::Duration;
use time::PrimitiveDateTime;

/// A channel does not have as many samples as its record.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("a channel has {found} samples, and the record has {expected}")]
#[non_exhaustive]
pub struct LengthError {
    /// The samples of the channel.
    pub found: usize,
    /// The samples of the record.
    pub expected: usize,
}

/// The samples of one current or voltage.
#[derive(Debug, Clone)]
pub struct AnalogueChannel {
    name: String,
    phase: String,
    unit: String,
    step: f64,
    rated_primary: f32,
    rated_secondary: f32,
    samples: Vec<i16>,
}

impl AnalogueChannel {
    /// `step` is the secondary value, in `unit`, of a sample of 1. `unit` may be empty.
    pub fn new(name: &str, unit: &str, step: f64, samples: Vec<i16>) -> Self {
        Self {
            name: field(name),
            phase: String::new(),
            unit: field(if unit.is_empty() { "NONE" } else { unit }),
            step,
            rated_primary: 1.0,
            rated_secondary: 1.0,
            samples,
        }
    }

    /// The conductor, such as `L1` or `N`. Default: none.
    #[must_use]
    pub fn with_phase(self, phase: &str) -> Self {
        Self { phase: field(phase), ..self }
    }

    /// The rated values of the instrument transformer. The ratio is 1:1 by default, and stays so if
    /// a value is zero or not finite.
    #[must_use]
    pub fn with_ratio(self, rated_primary: f32, rated_secondary: f32) -> Self {
        if rated_primary.is_normal() && rated_secondary.is_normal() {
            Self { rated_primary, rated_secondary, ..self }
        } else {
            self
        }
    }
}

#[derive(Debug, Clone)]
struct DigitalChannel {
    name: String,
    states: Vec<bool>,
}

/// Channels that were sampled together, at one rate.
#[derive(Debug, Clone)]
pub struct Record {
    station: String,
    device: String,
    grid_hertz: f32,
    start: PrimitiveDateTime,
    trigger: PrimitiveDateTime,
    interval: Duration,
    len: usize,
    analogue: Vec<AnalogueChannel>,
    digital: Vec<DigitalChannel>,
}

impl Record {
    /// A record without channels, of `len` samples that are `interval` apart from `start` on.
    /// The format counts in microseconds, so an interval of zero counts as 1 µs.
    pub fn new(start: PrimitiveDateTime, interval: Duration, len: usize) -> Self {
        Self {
            station: String::new(),
            device: String::new(),
            grid_hertz: 50.0,
            start,
            trigger: start,
            interval: interval.max(Duration::from_micros(1)),
            len,
            analogue: Vec::new(),
            digital: Vec::new(),
        }
    }

    /// The name of the station, and the name or number of the recording device. Default: empty.
    #[must_use]
    pub fn with_names(self, station: &str, device: &str) -> Self {
        Self { station: field(station), device: field(device), ..self }
    }

    /// When the recording was triggered. Default: at the first sample.
    #[must_use]
    pub fn with_trigger(self, trigger: PrimitiveDateTime) -> Self {
        Self { trigger, ..self }
    }

    /// The nominal frequency of the grid. Default: 50 Hz.
    #[must_use]
    pub fn with_grid_frequency(self, hertz: f32) -> Self {
        Self { grid_hertz: hertz, ..self }
    }

    /// Adds a current or voltage.
    pub fn add_analogue(&mut self, channel: AnalogueChannel) -> Result<(), LengthError> {
        self.check_len(channel.samples.len())?;
        self.analogue.push(channel);
        Ok(())
    }

    /// Adds a binary signal, with its state at each sample.
    pub fn add_digital(
        &mut self,
        name: &str,
        states: impl IntoIterator<Item = bool>,
    ) -> Result<(), LengthError> {
        let states: Vec<_> = states.into_iter().collect();
        self.check_len(states.len())?;
        self.digital.push(DigitalChannel { name: field(name), states });
        Ok(())
    }

    fn check_len(&self, found: usize) -> Result<(), LengthError> {
        if found == self.len { Ok(()) } else { Err(LengthError { found, expected: self.len }) }
    }

    /// The text of `NAME.cfg`, which describes the channels.
    pub fn cfg_file(&self) -> String {
        let analogue = self.analogue.len();
        let digital = self.digital.len();
        let mut lines = vec![
            format!("{},{},1999", self.station, self.device),
            format!("{},{analogue}A,{digital}D", analogue + digital),
        ];
        for (channel, number) in self.analogue.iter().zip(1..) {
            let AnalogueChannel { name, phase, unit, step, .. } = channel;
            // No offset, no skew, the range of an i16, and `S` for secondary values.
            lines.push(format!(
                "{number},{name},{phase},,{unit},{step:E},0,0,-32768,32767,{},{},S",
                channel.rated_primary, channel.rated_secondary
            ));
        }
        for (channel, number) in self.digital.iter().zip(1..) {
            lines.push(format!("{number},{},,,0", channel.name));
        }
        let samples_a_second = 1e6 / self.interval.as_micros() as f64;
        lines.extend([
            self.grid_hertz.to_string(),
            "1".to_owned(), // The number of sampling rates.
            format!("{samples_a_second},{}", self.len),
            time_stamp(self.start),
            time_stamp(self.trigger),
            "ASCII".to_owned(),
            "1".to_owned(), // The times of the samples are in whole microseconds.
        ]);
        lines.join("\r\n") + "\r\n"
    }

    /// The text of `NAME.dat`, which has a line for each sample.
    pub fn dat_file(&self) -> String {
        let mut text = String::new();
        for index in 0..self.len {
            let micros = self.interval.as_micros().saturating_mul(index as u64);
            let _ = write!(text, "{},{micros}", index + 1);
            let analogue = self.analogue.iter().map(|channel| channel.samples[index]);
            let digital = self.digital.iter().map(|channel| channel.states[index].into());
            for value in analogue.chain(digital) {
                let _ = write!(text, ",{value}");
            }
            text += "\r\n";
        }
        text
    }
}

/// `text`, with `_` for each character that is not harmless in a field.
fn field(text: &str) -> String {
    let is_plain =
        |character: char| character.is_ascii_alphanumeric() || " ./>()".contains(character);
    let keep = |(at, character)| {
        if is_plain(character) || (at > 0 && character == '-') { character } else { '_' }
    };
    text.char_indices().map(keep).collect()
}

fn time_stamp(time: PrimitiveDateTime) -> String {
    let (year, month, day) = time.to_calendar_date();
    let month = u8::from(month);
    let (hour, minute, second, micros) = time.as_hms_micro();
    format!("{day:02}/{month:02}/{year},{hour:02}:{minute:02}:{second:02}.{micros:06}")
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_from_the_relay_stays_one_field() {
        assert_eq!(super::field("=A,B\r\n\u{1a}-1"), "_A_B___-1");
    }
}

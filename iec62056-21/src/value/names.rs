//! English names for the common codes. They take flash only in firmware that asks for them.

use core::fmt;

use super::obis::{BillingPeriod, Obis};

/// What a code stands for, such as "Active energy import, tariff 1". Show it with `Display`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Name {
    subject: &'static str,
    phase: Option<u8>,
    processing: Option<&'static str>,
    tariff: Option<u8>,
    period: Option<BillingPeriod>,
}

impl Obis {
    /// A name for the code, if it is a common one of electricity meters or DSMR.
    pub fn name(self) -> Option<Name> {
        let name = |subject| Name {
            subject,
            phase: None,
            processing: None,
            tariff: None,
            period: self.previous_period(),
        };
        if let Some(subject) = self.general_subject() {
            return Some(name(subject));
        }
        if let Some((subject, phase)) = self.voltage_event() {
            return Some(Name { phase: Some(phase), ..name(subject) });
        }
        // Heat meters send 6.8 for their energy, and use the groups 8 and 9 in their own way too.
        let may_be_heat =
            self.medium.is_none() && self.tariff.is_none() && matches!(self.quantity, 6 | 8 | 9);
        if self.medium.is_some_and(|medium| medium != 1) || may_be_heat || self.quantity > 80 {
            return None;
        }
        let phase = self.quantity.checked_sub(1)? / 20;
        let (power, energy) = electrical_subject(self.quantity - 20 * phase)?;
        let (subject, processing) = match self.processing {
            1 => (power, Some("cumulative minimum")),
            2 => (power, Some("cumulative maximum")),
            3 => (power, Some("minimum")),
            4 => (power, Some("current average")),
            5 => (power, Some("last average")),
            6 => (power, Some("maximum")),
            7 if self.tariff.unwrap_or(0) == 0 => (power, None),
            8 => (energy?, None),
            9 => (energy?, Some("in the billing period")),
            10 => (energy?, Some("time integral 3")),
            // The same six kinds, for the second and the third measuring period.
            11 => (power, Some("cumulative minimum 2")),
            12 => (power, Some("cumulative maximum 2")),
            13 => (power, Some("minimum 2")),
            14 => (power, Some("current average 2")),
            15 => (power, Some("last average 2")),
            16 => (power, Some("maximum 2")),
            21 => (power, Some("cumulative minimum 3")),
            22 => (power, Some("cumulative maximum 3")),
            23 => (power, Some("minimum 3")),
            24 => (power, Some("current average 3")),
            25 => (power, Some("last average 3")),
            26 => (power, Some("maximum 3")),
            29 => (energy?, Some("in the interval")),
            55 => (power, Some("test average")),
            58 => (energy?, Some("test time integral")),
            _ => return None,
        };
        let phase = (phase > 0).then_some(phase);
        let tariff = self.tariff.filter(|&tariff| tariff > 0);
        Some(Name { phase, processing, tariff, ..name(subject) })
    }

    /// The name and the phase of a count of sags or swells.
    fn voltage_event(self) -> Option<(&'static str, u8)> {
        let subject = match (self.processing, self.tariff.unwrap_or(0)) {
            (32, 0) => "Voltage sags",
            (36, 0) => "Voltage swells",
            _ => return None,
        };
        matches!(self.quantity, 32 | 52 | 72).then_some((subject, self.quantity / 20))
    }

    fn general_subject(self) -> Option<&'static str> {
        let is_abstract = self.medium == Some(0);
        Some(match (self.quantity, self.processing, self.tariff.unwrap_or(0)) {
            (0, 0, 0) => "Device address",
            (0, 0, 1..=9) => "Identification number",
            (0, 1, 0) => "Billing counter",
            (0, 1, 2) => "Time of the billing reset",
            (0, 2, 0) => "Firmware version",
            (0, 2, 1) => "Parameter set",
            (0, 2, 2) => "Time switch programme",
            (0, 2, 3) => "Ripple control programme",
            (0, 2, 4) => "Connection diagram number",
            (0, 2, 8) if self.channel == Some(3) => "DSMR version",
            (0, 8, 0) => "Measuring period",
            (0, 9, 0) => "Time since the billing reset",
            (0, 9, 1) => "Time",
            (0, 9, 2) => "Date",
            (0, 9, 3) => "Day of the week and week number",
            (0, 9, 4) => "Measuring time of the test value",
            (0, 9, 5) => "Day of the week",
            (1, 0, 0) if is_abstract => "Date and time",
            (17, 0, 0) if is_abstract => "Power limit",
            (24, 1, 0) if is_abstract => "M-Bus device type",
            (24, 2, 1 | 3) | (24, 3, 0) if is_abstract => "M-Bus reading",
            (24, 4, 0) if is_abstract => "Valve position",
            // Belgium's P1 port. By the general scheme, and without `1-0:`, it is an average current.
            (31, 4, 0) if self.medium == Some(1) && self.channel == Some(0) => "Fuse threshold",
            (96, 1, 0 | 1) => "Serial number",
            (96, 2, 0) => "Parameter changes",
            (96, 2, 1) => "Time of the last parameter change",
            (96, 2, 2) => "Time of the last change of the time switch programme",
            (96, 2, 3) => "Time of the last change of the ripple control programme",
            (96, 3, 0) => "Input and output signals",
            (96, 3, 10) => "Breaker position",
            (96, 4, 0) => "Internal control signals",
            (96, 5, 0 | 5) => "Operating status",
            (96, 6, 0) => "Battery hours",
            (96, 6, 1) => "Battery charge",
            (96, 6, 3) => "Battery voltage",
            (96, 7, 0 | 21) => "Power failures",
            (96, 7, 1) => "Power failures L1",
            (96, 7, 2) => "Power failures L2",
            (96, 7, 3) => "Power failures L3",
            (96, 7, 9) => "Long power failures",
            (96, 13, 0 | 1) => "Message",
            (96, 14, 0) => "Active tariff",
            (97, 97, 0) => "Error register",
            (98, 1, 0) => "Billing history",
            (99, 1, 0) => "Load profile",
            (99, 97, 0) => "Power failure log",
            (99, 98, 0) => "Logbook",
            _ => return None,
        })
    }
}

/// The name of a quantity, and of its time integral.
fn electrical_subject(quantity: u8) -> Option<(&'static str, Option<&'static str>)> {
    Some(match quantity {
        1 => ("Active power import", Some("Active energy import")),
        2 => ("Active power export", Some("Active energy export")),
        3 => ("Reactive power import", Some("Reactive energy import")),
        4 => ("Reactive power export", Some("Reactive energy export")),
        5 => ("Reactive power QI", Some("Reactive energy QI")),
        6 => ("Reactive power QII", Some("Reactive energy QII")),
        7 => ("Reactive power QIII", Some("Reactive energy QIII")),
        8 => ("Reactive power QIV", Some("Reactive energy QIV")),
        9 => ("Apparent power import", Some("Apparent energy import")),
        10 => ("Apparent power export", Some("Apparent energy export")),
        11 => ("Current", None),
        12 => ("Voltage", None),
        13 => ("Power factor", None),
        14 => ("Frequency", None),
        15 => ("Absolute active power", Some("Absolute active energy")),
        16 => ("Net active power", Some("Net active energy")),
        _ => return None,
    })
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.subject)?;
        self.phase.map_or(Ok(()), |phase| write!(f, " L{phase}"))?;
        self.processing.map_or(Ok(()), |processing| write!(f, ", {processing}"))?;
        self.tariff.map_or(Ok(()), |tariff| write!(f, ", tariff {tariff}"))?;
        self.period.map_or(Ok(()), |period| write!(f, ", period {}", period.number()))
    }
}

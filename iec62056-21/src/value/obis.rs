use core::fmt;
use core::str::FromStr;

use super::error::ValueError;

/// An OBIS or EDIS code, `A-B:C.D.E*F`. Only C and D are always there.
///
/// ```
/// use iec62056_21::Obis;
///
/// const ENERGY_IMPORT: Obis = Obis::new(1, 8, 0);
/// assert!("1-0:1.8.0*255".parse::<Obis>()?.matches(ENERGY_IMPORT));
/// assert!(!"1-0:1.8.0*03".parse::<Obis>()?.matches(ENERGY_IMPORT)); // a previous value
/// # Ok::<(), iec62056_21::ValueError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[doc(alias = "EDIS")]
#[non_exhaustive]
pub struct Obis {
    /// Group A: 1 electricity, 6 heat, 7 gas, 8 water, 0 none.
    pub medium: Option<u8>,
    /// Group B.
    pub channel: Option<u8>,
    /// Group C: what is measured. The letters C, F, L and P are 96 to 99.
    pub quantity: u8,
    /// Group D: how, such as 8 for a time integral.
    pub processing: u8,
    /// Group E: mostly the tariff.
    pub tariff: Option<u8>,
    /// Group F.
    pub period: Option<BillingPeriod>,
}

/// Group F of a code: which billing period a value belongs to.
///
/// Up to 99 the number follows the meter's billing counter, 101 to 125 count back from now, 126
/// is any number of periods, and 255 is the current value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum BillingPeriod {
    /// `*F`: closed by the clock.
    Automatic(u8),
    /// `&F`: closed by hand.
    Manual(u8),
}

impl BillingPeriod {
    /// The number, however the period was closed.
    pub const fn number(self) -> u8 {
        let (Self::Automatic(number) | Self::Manual(number)) = self;
        number
    }
}

impl Obis {
    /// The code `C.D.E`.
    pub const fn new(quantity: u8, processing: u8, tariff: u8) -> Self {
        Self {
            medium: None,
            channel: None,
            quantity,
            processing,
            tariff: Some(tariff),
            period: None,
        }
    }

    /// The same code with `A-B:` before it.
    #[must_use]
    pub const fn with_source(self, medium: u8, channel: u8) -> Self {
        Self { medium: Some(medium), channel: Some(channel), ..self }
    }

    /// The same code with group F.
    #[must_use]
    pub const fn with_period(self, period: BillingPeriod) -> Self {
        Self { period: Some(period), ..self }
    }

    /// Reads a code. A point may stand for the `*`, as in `C.60.5.1`.
    pub fn parse(text: &[u8]) -> Result<Self, ValueError> {
        let unexpected = |rest: &[u8]| ValueError::Unexpected { position: text.len() - rest.len() };
        let mut code = Self { tariff: None, ..Self::new(0, 0, 0) };
        let mut expected = Group::AToC;
        let mut rest = text;
        loop {
            let (number, after) = group(rest).map_err(unexpected)?;
            let Some((mark, after_mark)) = after.split_first() else {
                match expected {
                    Group::AToC | Group::BOrC | Group::C => return Err(unexpected(after)),
                    Group::D => code.processing = number,
                    Group::E => code.tariff = Some(number),
                    Group::F => code.period = Some(BillingPeriod::Automatic(number)),
                    Group::ManualF => code.period = Some(BillingPeriod::Manual(number)),
                }
                return Ok(code);
            };
            expected = match (mark, expected) {
                (b'-', Group::AToC) => {
                    code.medium = Some(number);
                    Group::BOrC
                }
                (b':', Group::AToC | Group::BOrC) => {
                    code.channel = Some(number);
                    Group::C
                }
                (b'.', Group::AToC | Group::BOrC | Group::C) => {
                    code.quantity = number;
                    Group::D
                }
                (b'.' | b'*' | b'&', Group::D) => {
                    code.processing = number;
                    if *mark == b'.' { Group::E } else { Group::period_after(*mark) }
                }
                (b'.' | b'*' | b'&', Group::E) => {
                    code.tariff = Some(number);
                    Group::period_after(*mark)
                }
                _ => return Err(unexpected(after)),
            };
            rest = after_mark;
        }
    }

    /// The billing period, unless this is the current value.
    pub fn previous_period(self) -> Option<BillingPeriod> {
        self.period.filter(|period| period.number() != 255)
    }

    /// Whether this code is the register `wanted`, however fully either is spelt.
    ///
    /// A and B must agree where both have them, and a missing E is 0. The current value matches
    /// only the current value. Heat meters' short codes look like electricity's: check the unit.
    pub fn matches(self, wanted: Self) -> bool {
        let agree = |a: Option<u8>, b: Option<u8>| a.zip(b).is_none_or(|(a, b)| a == b);
        let register = |code: Self| {
            let period = code.previous_period().map(BillingPeriod::number);
            (code.quantity, code.processing, code.tariff.unwrap_or(0), period)
        };
        register(self) == register(wanted)
            && agree(self.medium, wanted.medium)
            && agree(self.channel, wanted.channel)
    }
}

/// The group that the next number of a code is. Only the mark after it tells A, B and C apart.
#[derive(Clone, Copy)]
enum Group {
    AToC,
    BOrC,
    C,
    D,
    E,
    F,
    ManualF,
}

impl Group {
    fn period_after(mark: u8) -> Self {
        if mark == b'&' { Self::ManualF } else { Self::F }
    }
}

/// A number of up to three digits or a letter, and the text after it. The error is the text from the
/// character that does not fit.
fn group(text: &[u8]) -> Result<(u8, &[u8]), &[u8]> {
    let [first @ b'0'..=b'9', rest @ ..] = text else {
        return match text {
            [b'C', rest @ ..] => Ok((96, rest)),
            [b'F', rest @ ..] => Ok((97, rest)),
            [b'L', rest @ ..] => Ok((98, rest)),
            [b'P', rest @ ..] => Ok((99, rest)),
            _ => Err(text),
        };
    };
    let [second @ b'0'..=b'9', rest @ ..] = rest else { return Ok((first - b'0', rest)) };
    let number = (first - b'0') * 10 + (second - b'0');
    let [third @ b'0'..=b'9', after @ ..] = rest else { return Ok((number, rest)) };
    let number = u8::try_from(u32::from(number) * 10 + u32::from(third - b'0'));
    Ok((number.map_err(|_| rest)?, after))
}

impl FromStr for Obis {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        Self::parse(text.as_bytes())
    }
}

/// The groups that are there, as numbers.
impl fmt::Display for Obis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.medium.map_or(Ok(()), |medium| write!(f, "{medium}-"))?;
        self.channel.map_or(Ok(()), |channel| write!(f, "{channel}:"))?;
        write!(f, "{}.{}", self.quantity, self.processing)?;
        self.tariff.map_or(Ok(()), |tariff| write!(f, ".{tariff}"))?;
        match self.period {
            Some(BillingPeriod::Automatic(number)) => write!(f, "*{number:02}"),
            Some(BillingPeriod::Manual(number)) => write!(f, "&{number:02}"),
            None => Ok(()),
        }
    }
}

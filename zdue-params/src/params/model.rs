//! The models, their classes, and where their factory settings differ.

use core::fmt;

use time::{Date, Month};

use super::kind::{Kind, Raw};
use super::{ClassId, Switch};

/// A member of the ZDUE-PLUS-IV family.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Model {
    /// ZDUE-GSM-PLUS-IV: classes 51 to 58.
    #[default]
    Gsm,
    /// The GSM model with four-wire RS-485, which has other factory settings and no current loop.
    GsmFourWire,
    /// ZDUE-GPRS-PLUS-IV: classes 51 to 58 and 60 to 70.
    Gprs,
    /// ZDUE-LAN-PLUS-IV: classes 52 to 58, 75 and 77.
    Lan,
}

/// A factory setting that differs from the GSM model's: the first and the last class that it holds
/// for, its key, and its value.
type Deviation = (u8, u8, &'static str, &'static str);

/// Manual, 2.8.2.
const FOUR_WIRE: &[Deviation] = &[
    (51, 51, "BAUDRATE", "9600"),
    (51, 51, "DATAFORMAT", "8N1"),
    (52, 52, "TRANSFER_TO", "0"),
    (53, 53, "IEC_IDENT", "1KGL922920R0012"),
    (53, 53, "EXT_IF", "RS232"),
    (55, 57, "BAUDRATE", "9600"),
    (55, 57, "DATAFORMAT", "8E1"),
    (55, 57, "BREAK", "NO"),
    (55, 57, "MODE", "TRANSPARENT"),
];

const GPRS: &[Deviation] = &[(53, 53, "IEC_IDENT", "1KGL922920R0102")];
const LAN: &[Deviation] = &[(53, 53, "IEC_IDENT", "1KGL923370R0002")];

/// Manual, 3.2.5.
const PROVIDERS: &[Deviation] = &[
    (60, 63, "USER", "gast"),
    (60, 63, "PASSWORD", "gast"),
    (60, 63, "DIAL", "*99***1#"),
    (60, 60, "PROVIDER", "T-D1"),
    (60, 60, "GSMNETID", "26201"),
    (60, 60, "PDP_CONTEXT", r#"1,"IP","internet.t-d1.de","0.0.0.0",0,0"#),
    (60, 60, "DNS1", "193.254.160.1"),
    (60, 60, "DNS2", "194.25.2.131"),
    (61, 61, "PROVIDER", "VODAFONE"),
    (61, 61, "GSMNETID", "26202"),
    (61, 61, "PDP_CONTEXT", r#"1,"IP","web.vodafone.de","0.0.0.0",0,0"#),
    (61, 61, "DNS1", "139.7.30.125"),
    (61, 61, "DNS2", "139.7.30.126"),
    (62, 62, "PROVIDER", "Eplus"),
    (62, 62, "GSMNETID", "26203"),
    (62, 62, "PDP_CONTEXT", r#"1,"IP","internet.eplus.de","0.0.0.0",0,0"#),
    (62, 62, "DNS1", "212.23.97.2"),
    (62, 62, "DNS2", "212.23.97.3"),
    (63, 63, "PROVIDER", "O2"),
    (63, 63, "GSMNETID", "26207"),
    (63, 63, "PDP_CONTEXT", r#"1,"IP","internet","0.0.0.0",0,0"#),
    (63, 63, "DNS1", "195.182.96.28"),
    (63, 63, "DNS2", "195.182.96.61"),
];

impl Model {
    /// Whether it has class `id`, and that class has known fields.
    pub const fn has(self, id: ClassId) -> bool {
        match id.get() {
            51 => !matches!(self, Self::Lan),
            52..=58 => true,
            60..=70 => matches!(self, Self::Gprs),
            75 | 77 => matches!(self, Self::Lan),
            _ => false,
        }
    }

    /// Its classes with known fields, in rising order, which is also the order in which to write
    /// them.
    pub fn classes(self) -> impl Iterator<Item = ClassId> + Clone {
        (51..=77).filter_map(ClassId::new).filter(move |&id| self.has(id))
    }

    /// Tells the model by asking whether the modem `has` one class or another. The four-wire model
    /// has the same classes as [`Gsm`](Self::Gsm), and is taken for it.
    ///
    /// # Errors
    ///
    /// Those of `has`.
    pub fn detect<E>(mut has: impl FnMut(ClassId) -> Result<bool, E>) -> Result<Self, E> {
        Ok(if has(ClassId::GPRS)? {
            Self::Gprs
        } else if has(ClassId::LAN_SERVER)? {
            Self::Lan
        } else {
            Self::Gsm
        })
    }

    /// The total length on the wire of its classes below `number`.
    pub(crate) const fn len_below(self, number: u8) -> usize {
        let (mut earlier, mut len) = (51, 0);
        while earlier < number {
            if let Some(id) = ClassId::new(earlier)
                && let Some(own) = id.wire_len()
                && self.has(id)
            {
                len += own;
            }
            earlier += 1;
        }
        len
    }

    pub(super) fn write_factory(self, id: ClassId, text: &mut [u8]) {
        let deviations = match self {
            _ if id.provider_slot().is_some() => PROVIDERS,
            Self::Gsm => &[],
            Self::GsmFourWire if id == ClassId::CURRENT_LOOP => &[],
            Self::GsmFourWire => FOUR_WIRE,
            Self::Gprs => GPRS,
            Self::Lan => LAN,
        };
        let table_start = Date::from_calendar_date(2001, Month::October, 1).unwrap_or(Date::MIN);
        let mut switches = Switch::eu_rule(table_start);
        text.fill(b'0');
        for field in id.fields() {
            let deviation = deviations.iter().find(|&&(first, last, key, _)| {
                (first..=last).contains(&id.get()) && field.key_name().is(key.as_bytes())
            });
            let raw = match field.kind() {
                Kind::Switch => switches.next().map(|switch| Raw::Number(switch.digits())),
                kind => kind.parse(deviation.map_or(field.factory(), |own| own.3).as_bytes()),
            };
            let written = field.set(text, raw);
            debug_assert!(written.is_ok(), "a factory value is not allowed");
        }
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Gsm => "GSM",
            Self::GsmFourWire => "four-wire GSM",
            Self::Gprs => "GPRS",
            Self::Lan => "LAN",
        })
    }
}

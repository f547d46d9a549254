use super::finding::{Finding, Problem};
use super::format;
use super::syntax::{self, Line};
use crate::params::{ClassError, ClassId, Field, Kind, Parameters, Raw};

/// Keys of the manual's files that no class with known fields carries (2.5.2, 3.2.5, 3.3.5).
const NOT_IN_ANY_CLASS: [(&str, &[&str]); 6] = [
    ("MOBILE_CONFIG", &["SIMSTATE", "NEW_SIMPIN", "STEADY_IMSI_CHECK"]),
    ("GPRS_CONFIG", &["PROVIDER"]),
    ("IP_CONFIG", &["IP2", "DESTPORT2", "SOURCEPORT2", "DELAY_TIME"]),
    ("SERVER", &["USER2", "PASSWORD2"]),
    ("LAN", &["DHCP_TIME", "ETH0_MAC"]),
    (
        "GENERAL",
        &[
            "PAR_STATUS",
            "PAR_VERSION",
            "SAISON",
            "PLATFORM",
            "PRODUCT_CODE",
            "REBOOT_TIME",
            "LOG_UART_FILTER",
            "LOG_FILE_FILTER",
        ],
    ),
];

/// Names that the manual spells in two ways: its other spelling, and ours.
const SYNONYMS: [(&str, &str); 4] = [
    ("PPPOE_ENABLED", "PPPOE_ENABLE"),
    ("PDPCONTEXT", "PDP_CONTEXT"),
    ("ENABLE", "ENABLED"),
    ("SERVER_CONFIG", "SERVER"),
];

/// Reads `text` over `base`: a field that the file does not name keeps its value, and so does every
/// reserve.
///
/// Every line that is not taken over goes to `report`. Rules that span fields are left to
/// [`Parameters::validate`].
///
/// # Errors
///
/// The first finding that [is an error](Finding::is_error).
pub fn read<'a>(
    base: &Parameters,
    text: &'a [u8],
    mut report: impl FnMut(Finding<'a>),
) -> Result<Parameters, Finding<'a>> {
    let mut reader =
        Reader { parameters: base.clone(), section: None, given: [0; 8], formats: [None; 4] };
    let mut first_error = None;
    let mut note = |line, problem| {
        let finding = Finding { line, problem };
        first_error = first_error.or(Some(finding).filter(Finding::is_error));
        report(finding);
    };
    for (number, line) in syntax::lines(text) {
        if let Err(problem) = reader.line(number, line) {
            note(number, problem);
            if problem == Problem::NotText {
                break;
            }
        }
    }
    for format in reader.formats.into_iter().flatten() {
        if let Err(error) = format.finish(&mut reader.parameters) {
            note(format.line, Problem::Value(error));
        }
    }
    first_error.map_or(Ok(reader.parameters), Err)
}

struct Reader<'a> {
    parameters: Parameters,
    section: Option<&'a [u8]>,
    /// A bit for each field of the model, set once the file has given it.
    given: [u32; 8],
    formats: [Option<GivenFormat>; 4],
}

/// The parts of a character format, which only make sense together.
#[derive(Clone, Copy)]
struct GivenFormat {
    field: Field,
    line: u32,
    parts: [Option<u8>; 4],
}

impl GivenFormat {
    fn finish(self, parameters: &mut Parameters) -> Result<(), ClassError> {
        let Kind::Format(formats) = self.field.kind() else { return Ok(()) };
        let mut parts = format::parts(formats, parameters.raw(self.field).number());
        // A file names the emulation only where it is on.
        parts[3] = b' ';
        parts.iter_mut().zip(self.parts).for_each(|(part, given)| *part = given.unwrap_or(*part));
        let raw = format::code(formats, parts).map(Raw::Number);
        self.field.set(parameters.text_mut(self.field.class()), raw)
    }
}

fn is(text: &[u8], name: &str) -> bool {
    text.eq_ignore_ascii_case(name.as_bytes())
}

fn our_spelling(name: &[u8]) -> &[u8] {
    SYNONYMS.iter().find(|synonym| is(name, synonym.0)).map_or(name, |synonym| synonym.1.as_bytes())
}

impl<'a> Reader<'a> {
    fn line(&mut self, number: u32, line: &'a [u8]) -> Result<(), Problem<'a>> {
        match Line::parse(line)? {
            Line::Blank => {}
            Line::Section(name) => self.section = Some(name),
            Line::Entry { key, rest } => {
                let (place, field) = self.find(key)?;
                let value = syntax::value(field, rest)?;
                match format::part(key) {
                    Some(part) => self.set_part(number, field, part, &value)?,
                    None => self.set(place, field, &value)?,
                }
            }
        }
        Ok(())
    }

    fn find(&self, key: &'a [u8]) -> Result<(usize, Field), Problem<'a>> {
        let section = self.section.ok_or(Problem::NoSection(key.into()))?;
        let (our_section, our_key) = (our_spelling(section), our_spelling(key));
        let model = self.parameters.model();
        let is_part = format::part(key).is_some();
        let found = model.classes().flat_map(ClassId::fields).enumerate().find(|(_, field)| {
            let has_key = match field.kind() {
                Kind::Format(_) => is_part,
                _ => field.key_name().is(our_key),
            };
            has_key && field.section_name().is(our_section)
        });
        found.ok_or_else(|| {
            let is_listed = NOT_IN_ANY_CLASS.iter().any(|(name, keys)| {
                is(our_section, name) && keys.iter().any(|listed| is(key, listed))
            });
            if is_listed {
                Problem::NotInAnyClass(key.into())
            } else {
                Problem::UnknownKey { section: section.into(), key: key.into(), model }
            }
        })
    }

    fn set(&mut self, place: usize, field: Field, value: &[u8]) -> Result<(), Problem<'a>> {
        let raw = field.kind().parse(value);
        if let Some(given) = self.given.get_mut(place / 32) {
            let bit = 1 << (place % 32);
            if *given & bit != 0 && raw != Some(self.parameters.raw(field)) {
                return Err(Problem::Repeated(field));
            }
            *given |= bit;
        }
        field.set(self.parameters.text_mut(field.class()), raw).map_err(Problem::Value)
    }

    fn set_part(
        &mut self,
        line: u32,
        field: Field,
        (place, kind): (usize, Kind),
        value: &[u8],
    ) -> Result<(), Problem<'a>> {
        let not_allowed = Problem::Value(ClassError::Value(field));
        let part = kind.parse(value).ok_or(not_allowed)?.number() as u8;
        let mut slots = self.formats.iter_mut();
        let slot = slots.find(|slot| slot.is_none_or(|format| format.field == field));
        let format =
            slot.ok_or(not_allowed)?.get_or_insert(GivenFormat { field, line, parts: [None; 4] });
        match format.parts.get_mut(place).and_then(|given| given.replace(part)) {
            Some(earlier) if earlier != part => Err(Problem::Repeated(field)),
            _ => Ok(()),
        }
    }
}

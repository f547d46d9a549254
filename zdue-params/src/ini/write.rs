use core::fmt::{self, Write};

use super::{format, syntax};
use crate::params::{Kind, Parameters, Setting, name_of};

/// Parameters as the text of `para.ini`: ASCII, with CR LF. Write it with `Display`, to a file or
/// into any `core::fmt::Write`.
#[derive(Debug, Clone, Copy)]
pub struct Ini<'a> {
    parameters: &'a Parameters,
    masked: bool,
}

impl<'a> Ini<'a> {
    /// The whole file, passwords included.
    pub const fn new(parameters: &'a Parameters) -> Self {
        Self { parameters, masked: false }
    }

    /// Whether passwords and the PIN are masked. [`read`](super::read()) refuses a mask.
    #[must_use]
    pub const fn with_masked(self, masked: bool) -> Self {
        Self { masked, ..self }
    }

    fn write_setting(&self, setting: Setting<'_>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Kind::Format(formats) = setting.field.kind() {
            let parts = format::parts(formats, setting.raw.number());
            let mut given = format::KEYS.iter().zip(parts).filter(|&(_, part)| part != b' ');
            return given.try_for_each(|(&(key, options), part)| {
                write!(f, "{key}={}\r\n", name_of(options, part.into()).unwrap_or_default())
            });
        }
        write!(f, "{}=", setting.field.key())?;
        if self.masked && setting.is_masked() {
            write!(f, "{setting}")?;
        } else if syntax::needs_quotes(setting.raw.text()) {
            f.write_char('"')?;
            setting.raw.text().iter().try_for_each(|&byte| match byte {
                b'"' => f.write_str("\"\""),
                _ => f.write_char(byte.into()),
            })?;
            f.write_char('"')?;
        } else {
            write!(f, "{}", setting.expose())?;
        }
        f.write_str("\r\n")
    }
}

impl fmt::Display for Ini<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "; ZDUE-PLUS-IV, {} model\r\n", self.parameters.model())?;
        // A section's fields are spread over the classes, and each section is to stand once.
        let mut written = heapless::Vec::<_, 32>::new();
        for section in self.parameters.settings().map(|setting| setting.field.section_name()) {
            if !written.contains(&section) {
                written.push(section).map_err(|_| fmt::Error)?;
                write!(f, "\r\n[{section}]\r\n")?;
                self.parameters
                    .settings()
                    .filter(|setting| setting.field.section_name() == section)
                    .try_for_each(|setting| self.write_setting(setting, f))?;
            }
        }
        Ok(())
    }
}

//! The one description of a field, from which its wire form and its INI form follow.

use core::fmt;
use core::ops::Range;

use super::id::ClassId;
use super::kind::{Kind, Raw};

/// A field, or a numbered series of equal fields.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Spec {
    section: &'static str,
    key: &'static str,
    kind: Kind,
    /// The factory setting, as it is written in `para.ini`.
    factory: &'static str,
    count: u8,
    alternates_with_next: bool,
    secret: bool,
    offset: u16,
    stride: u16,
}

pub(super) const fn field(
    section: &'static str,
    key: &'static str,
    kind: Kind,
    factory: &'static str,
) -> Spec {
    Spec {
        section,
        key,
        kind,
        factory,
        count: 1,
        alternates_with_next: false,
        secret: false,
        offset: 0,
        stride: kind.width() as u16,
    }
}

impl Spec {
    pub(super) const fn times(self, count: u8) -> Self {
        Self { count, ..self }
    }

    /// On the wire, the fields of this series alternate with those of the next series.
    pub(super) const fn alternating(self) -> Self {
        Self { alternates_with_next: true, ..self }
    }

    pub(super) const fn secret(self) -> Self {
        Self { secret: true, ..self }
    }

    pub(super) const fn count(&self) -> u8 {
        self.count
    }
}

/// Places the fields one after the other, and proves that with `reserve` they make `len`.
#[expect(clippy::indexing_slicing, reason = "it only runs at compile time")]
pub(super) const fn lay_out<const N: usize>(
    mut specs: [Spec; N],
    reserve: u16,
    len: usize,
) -> [Spec; N] {
    let (mut index, mut offset) = (0, 0);
    while index < N {
        specs[index].offset = offset;
        if specs[index].alternates_with_next {
            specs[index + 1].offset = offset + specs[index].stride;
            specs[index].stride += specs[index + 1].stride;
            specs[index + 1].stride = specs[index].stride;
            index += 1;
        }
        offset += specs[index].stride * specs[index].count as u16;
        index += 1;
    }
    assert!((offset + reserve) as usize == len, "the fields do not add up to the class");
    specs
}

/// One field of one class. `Display` gives its place in `para.ini`, as in `[LS] TRANSFER_TO`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Field {
    pub(super) class: ClassId,
    pub(super) spec: &'static Spec,
    pub(super) index: u8,
}

/// A name in `para.ini`, perhaps with a number at its end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Name(&'static str, Option<u8>);

impl Name {
    pub(crate) fn is(self, text: &[u8]) -> bool {
        text.split_at_checked(self.0.len()).is_some_and(|(stem, number)| {
            stem.eq_ignore_ascii_case(self.0.as_bytes())
                && self.1.map_or(number.is_empty(), |own| {
                    crate::digits::parse(number) == Some(own.into())
                })
        })
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)?;
        self.1.map_or(Ok(()), |number| write!(f, "{number}"))
    }
}

impl Field {
    /// The class that holds it.
    pub const fn class(self) -> ClassId {
        self.class
    }

    /// Its section in `para.ini`, without the brackets.
    pub fn section(self) -> impl fmt::Display {
        self.section_name()
    }

    /// Its key in `para.ini`. The character format, which has several, is called `DATAFORMAT`.
    pub fn key(self) -> impl fmt::Display {
        self.key_name()
    }

    /// What it may hold, in words.
    pub fn allowed(self) -> impl fmt::Display {
        self.spec.kind
    }

    /// Whether it is a password or a PIN.
    pub const fn is_secret(self) -> bool {
        self.spec.secret
    }

    pub(crate) fn section_name(self) -> Name {
        Name(self.spec.section, self.class.provider_slot())
    }

    pub(crate) fn key_name(self) -> Name {
        Name(self.spec.key, (self.spec.count > 1).then_some(self.index + 1))
    }

    pub(crate) const fn kind(self) -> Kind {
        self.spec.kind
    }

    pub(super) const fn factory(self) -> &'static str {
        self.spec.factory
    }

    pub(super) fn range(self) -> Range<usize> {
        let start = usize::from(self.spec.offset + self.spec.stride * u16::from(self.index));
        start..start + self.spec.kind.width()
    }

    /// Its content in the text of a valid class.
    pub(crate) fn get(self, class: &[u8]) -> Raw<'_> {
        class.get(self.range()).and_then(|slot| self.kind().read(slot)).unwrap_or(Raw::Number(0))
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}] {}", self.section(), self.key())
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Field {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{}", defmt::Display2Format(self));
    }
}

/// A field with its value. `Display` gives the value as in `para.ini`, and masks a secret.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Setting<'a> {
    pub(crate) field: Field,
    pub(crate) raw: Raw<'a>,
}

impl Setting<'_> {
    /// The field.
    pub const fn field(&self) -> Field {
        self.field
    }

    /// The value, even if it is a secret.
    pub fn expose(&self) -> impl fmt::Display {
        Exposed(*self)
    }

    pub(crate) fn is_masked(&self) -> bool {
        self.field.is_secret() && !self.raw.text().is_empty()
    }
}

struct Exposed<'a>(Setting<'a>);

impl fmt::Display for Exposed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.field.kind().show(self.0.raw, f)
    }
}

/// No field may hold brackets, so a masked file cannot be applied by mistake.
pub(crate) const MASK: &str = "(hidden)";

impl fmt::Display for Setting<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_masked() { f.write_str(MASK) } else { self.expose().fmt(f) }
    }
}

impl fmt::Debug for Setting<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={self}", self.field)
    }
}

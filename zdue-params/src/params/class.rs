//! Any class, by its number and its text on the wire.

use core::fmt;

use super::field::{Field, Setting};
use super::id::ClassId;
use super::kind::Raw;
use super::model::Model;

/// Why a class or a set of them is refused. No message repeats a value, which may be a password.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ClassError {
    /// A field does not allow the value.
    #[error("{class}, {0}: expected {allowed}", class = .0.class(), allowed = .0.allowed())]
    Value(Field),
    /// The text ends before the end of this field.
    #[error("{class} ends before {0}: expected {len} characters",
        class = .0.class(), len = .0.class().wire_len().unwrap_or(0))]
    Truncated(Field),
    /// The reserve, or a class of unknown layout, cannot be carried in a telegram.
    #[error("{0}: expected up to {max} printable ASCII characters other than ( )",
        max = Class::MAX_LEN)]
    Text(ClassId),
    /// The model has no such class.
    #[error("the {1} model has no {0} with known fields")]
    NotInModel(ClassId, Model),
    /// Calls are protected by an empty password.
    #[error("class 52, [LS] PASSWORD: expected 1 to 16 characters unless PROTECTION is NO")]
    NoCallPassword,
    /// There is no number to call back.
    #[error("class 51, [CSD_CONFIG] CSD_DIAL_STRING: expected a number, as PROTECTION is CALLBACK")]
    NoCallbackNumber,
    /// Only the GSM models call back.
    #[error(
        "class 52, [LS] PROTECTION: expected NO or PASSWORD, as the {0} model cannot call back"
    )]
    NoCallback(Model),
    /// This entry of the summer-time table is not later than the one before it.
    #[error("class 54, {0}: expected a time after the entry before it")]
    SwitchOrder(Field),
}

/// A valid class of any number. It is opaque text if its layout is not known.
///
/// Two are equal if they mean the same: the padding of texts does not count, and the reserve does.
///
/// ```
/// use zdue_params::params::{Class, ClassId, Rs232};
///
/// let class = Class::parse(ClassId::RS232, b"6010300000000000000")?;
/// let mut port: Rs232 = class.typed().unwrap();
/// assert_eq!(port.baud().get(), 19200);
/// port.set_sends_break(false)?;
/// assert_eq!(Class::from(port).as_bytes(), b"6000300000000000000");
/// # Ok::<(), zdue_params::params::ClassError>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Class {
    id: ClassId,
    text: heapless::Vec<u8, { Self::MAX_LEN }, u16>,
}

impl Class {
    /// The length of the longest class, and the limit for one of unknown layout.
    pub const MAX_LEN: usize = ClassId::PROVIDER.wire_len().unwrap();

    /// Reads and checks the text of a class. Its reserve may be shorter or longer than the manual
    /// says; it is kept as far as the stated length goes.
    ///
    /// # Errors
    ///
    /// A field is missing or has a value that is not allowed, or the text cannot stand in a
    /// telegram.
    pub fn parse(id: ClassId, text: &[u8]) -> Result<Self, ClassError> {
        let len = id.wire_len().unwrap_or(text.len());
        let mut class = Self::from_valid(id, text.get(..len).unwrap_or(text));
        class.text.resize(len, b'0').map_err(|_| ClassError::Text(id))?;
        for field in id.fields() {
            let slot = text.get(field.range()).ok_or(ClassError::Truncated(field))?;
            field.set(&mut class.text, field.kind().read(slot))?;
        }
        let is_text = class.text.iter().all(|&byte| super::kind::Charset::Printable.allows(byte));
        if is_text { Ok(class) } else { Err(ClassError::Text(id)) }
    }

    /// The factory settings of class `id` in `model`. Empty if its layout is not known.
    pub fn factory(model: Model, id: ClassId) -> Self {
        let mut class = Self::from_valid(id, &[]);
        let _ = class.text.resize(id.wire_len().unwrap_or(0), b'0');
        model.write_factory(id, &mut class.text);
        class
    }

    pub(crate) fn from_valid(id: ClassId, text: &[u8]) -> Self {
        Self { id, text: heapless::Vec::from_slice(text).unwrap_or_default() }
    }

    /// Its number.
    pub const fn id(&self) -> ClassId {
        self.id
    }

    /// Its text on the wire, passwords included.
    pub fn as_bytes(&self) -> &[u8] {
        &self.text
    }

    /// The class as its own type, if that is `T`.
    pub fn typed<T: TypedClass>(&self) -> Option<T> {
        T::from_class(self)
    }

    /// Its fields with their values.
    pub fn settings(&self) -> impl Iterator<Item = Setting<'_>> {
        self.id.fields().map(|field| Setting { field, raw: field.get(&self.text) })
    }
}

impl fmt::Debug for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ", self.id)?;
        f.debug_set().entries(self.settings()).finish()
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Class {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{}", defmt::Debug2Format(self));
    }
}

/// The type of a class with a known layout, such as [`Identity`](super::Identity).
pub trait TypedClass: Sized + Into<Class> + sealed::Sealed {
    /// The number of the class. For [`Provider`](super::Provider), that of the first.
    const ID: ClassId;

    /// `class` as this type, if it is one.
    fn from_class(class: &Class) -> Option<Self>;
}

pub(super) mod sealed {
    pub trait Sealed {}
}

impl Field {
    /// Checks `raw`, and writes it into the text of a class. `None` stands for a value that could
    /// not be read, and is refused.
    pub(crate) fn set(self, class: &mut [u8], raw: Option<Raw<'_>>) -> Result<(), ClassError> {
        let raw = raw.filter(|&raw| self.kind().allows(raw));
        let (raw, slot) = raw.zip(class.get_mut(self.range())).ok_or(ClassError::Value(self))?;
        self.kind().write(raw, slot);
        Ok(())
    }
}

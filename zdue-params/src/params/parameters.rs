//! All classes of one modem.

use core::fmt;
use core::ops::Range;

use super::kind::{Kind, Raw};
use super::{
    Access, Class, ClassError, ClassId, Field, Mobile, Model, Protection, Setting, TypedClass,
};

const MAX_LEN: usize = Model::Gprs.len_below(100);

/// Every class of one [`Model`]. It takes 4 KB, as the GPRS model needs.
///
/// ```
/// use zdue_params::params::{ClassId, Identity, Model, Parameters};
///
/// let old = Parameters::factory(Model::Gsm);
/// let mut new = old.clone();
/// new.update(|identity: &mut Identity| identity.set_address("4711"))?;
/// new.validate()?;
/// assert!(new.changed_classes(&old).map(|class| class.id()).eq([ClassId::IDENTITY]));
/// # Ok::<(), zdue_params::params::ClassError>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Parameters {
    model: Model,
    text: [u8; MAX_LEN],
}

impl Parameters {
    /// The factory settings of `model`.
    pub fn factory(model: Model) -> Self {
        let mut parameters = Self { model, text: [0; MAX_LEN] };
        for id in model.classes() {
            model.write_factory(id, parameters.text_mut(id));
        }
        parameters
    }

    /// The model.
    pub const fn model(&self) -> Model {
        self.model
    }

    /// Class `id`, if the model has it.
    pub fn class(&self, id: ClassId) -> Option<Class> {
        self.model.has(id).then(|| Class::from_valid(id, self.text(id)))
    }

    /// Every class, in rising order.
    pub fn classes(&self) -> impl Iterator<Item = Class> {
        self.model.classes().filter_map(|id| self.class(id))
    }

    /// The class of type `T`, if the model has it.
    pub fn get<T: TypedClass>(&self) -> Option<T> {
        self.class(T::ID)?.typed()
    }

    /// Replaces a class.
    ///
    /// # Errors
    ///
    /// The model has no such class.
    pub fn set(&mut self, class: impl Into<Class>) -> Result<(), ClassError> {
        let class = class.into();
        if !self.model.has(class.id()) {
            return Err(ClassError::NotInModel(class.id(), self.model));
        }
        crate::bytes::copy(class.as_bytes(), self.text_mut(class.id()));
        Ok(())
    }

    /// Changes the class of type `T`. After an error it is as it was.
    ///
    /// # Errors
    ///
    /// The model has no such class, or `change` fails.
    pub fn update<T: TypedClass>(
        &mut self,
        change: impl FnOnce(&mut T) -> Result<(), ClassError>,
    ) -> Result<(), ClassError> {
        let mut class = self.get().ok_or(ClassError::NotInModel(T::ID, self.model))?;
        change(&mut class)?;
        self.set(class)
    }

    /// Sets a field from its text in `para.ini`, without quotes or a comment. The character format
    /// is given as a whole, such as `8N1`.
    ///
    /// # Errors
    ///
    /// The model has no such field, or it does not allow the value.
    pub fn set_field(&mut self, field: Field, text: &[u8]) -> Result<(), ClassError> {
        if !self.model.has(field.class()) {
            return Err(ClassError::NotInModel(field.class(), self.model));
        }
        field.set(self.text_mut(field.class()), field.kind().parse(text))
    }

    /// Every field with its value.
    pub fn settings(&self) -> impl Iterator<Item = Setting<'_>> + Clone {
        self.model.classes().flat_map(move |id| {
            let text = self.text(id);
            id.fields().map(move |field| Setting { field, raw: field.get(text) })
        })
    }

    /// The classes that `old` does not have in the same form: those to write, in that order.
    pub fn changed_classes(&self, old: &Self) -> impl Iterator<Item = Class> {
        self.classes().filter(|class| class.as_bytes() != old.text(class.id()))
    }

    /// The fields that differ from `old`, each with its old and its new value.
    pub fn changes<'a>(
        &'a self,
        old: &'a Self,
    ) -> impl Iterator<Item = (Setting<'a>, Setting<'a>)> {
        let shared = self.settings().filter(|new| old.model.has(new.field.class()));
        shared
            .map(|new| (Setting { raw: old.raw(new.field), ..new }, new))
            .filter(|(old, new)| old.raw != new.raw)
    }

    /// Checks the rules that span fields: those of call protection, which a modem enforces, and
    /// the order of the summer-time table, which it does not.
    ///
    /// # Errors
    ///
    /// The first rule that is broken.
    pub fn validate(&self) -> Result<(), ClassError> {
        let has_number =
            self.get().is_some_and(|mobile: Mobile| !mobile.callback_number().is_empty());
        check_protection(self.model, &self.get().unwrap_or_default(), has_number)?;
        let mut previous = 0;
        for field in ClassId::CLOCK.fields().filter(|field| field.kind() == Kind::Switch) {
            match self.raw(field).number() {
                0 => {}
                digits if digits > previous => previous = digits,
                _ => return Err(ClassError::SwitchOrder(field)),
            }
        }
        Ok(())
    }

    pub(crate) fn raw(&self, field: Field) -> Raw<'_> {
        field.get(self.text(field.class()))
    }

    fn range(&self, id: ClassId) -> Range<usize> {
        let start = self.model.len_below(id.get());
        start..start + id.wire_len().filter(|_| self.model.has(id)).unwrap_or(0)
    }

    fn text(&self, id: ClassId) -> &[u8] {
        self.text.get(self.range(id)).unwrap_or_default()
    }

    pub(crate) fn text_mut(&mut self, id: ClassId) -> &mut [u8] {
        let range = self.range(id);
        self.text.get_mut(range).unwrap_or_default()
    }
}

/// Manual, 2.5.4.2 and 3.2.4.
pub(crate) fn check_protection(
    model: Model,
    access: &Access,
    has_callback_number: bool,
) -> Result<(), ClassError> {
    match access.protection() {
        Protection::None => Ok(()),
        _ if access.password().is_empty() => Err(ClassError::NoCallPassword),
        Protection::Password => Ok(()),
        _ if matches!(model, Model::Gprs | Model::Lan) => Err(ClassError::NoCallback(model)),
        _ if has_callback_number => Ok(()),
        _ => Err(ClassError::NoCallbackNumber),
    }
}

impl fmt::Debug for Parameters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ", self.model)?;
        f.debug_set().entries(self.settings()).finish()
    }
}

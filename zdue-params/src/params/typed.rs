//! Makes a class's type, its accessors and its layout from one list of fields.

use super::convert::RATES;
use super::kind::{Charset, Kind, Unit};

pub(super) const YES_NO: Kind = Kind::Choice(&[(0, "NO"), (1, "YES")]);

pub(super) const fn number(min: u16, max: u16, unit: Unit) -> Kind {
    Kind::Number { min, max, unit, zero: None }
}

/// A number, or 0 under the name `zero`.
pub(super) const fn number_or(min: u16, max: u16, unit: Unit, zero: &'static str) -> Kind {
    Kind::Number { min, max, unit, zero: Some(zero) }
}

pub(super) const fn text(min: u8, max: u8, charset: Charset) -> Kind {
    Kind::Text { min, max, charset }
}

/// The rates with the codes `first` to `last`.
pub(super) const fn rates(first: usize, last: usize) -> Kind {
    Kind::Choice(RATES.split_at(last + 1).0.split_at(first).1)
}

/// `getter, setter: Type = spec;` describes a field, and `getter, setter[Index]: ...` a series.
macro_rules! class {
    (
        $(#[$doc:meta])*
        $name:ident: $id:ident, $len:literal with a reserve of $reserve:literal;
        $(
            $(#[$field_doc:meta])*
            $get:ident, $set:ident $([$index:ty])?: $type:ty = $spec:expr;
        )*
    ) => {
        $(#[$doc])*
        ///
        /// `Default` gives the factory settings. Every setter checks its value, and `Debug` masks
        /// passwords.
        #[derive(Clone, PartialEq, Eq)]
        pub struct $name {
            pub(super) id: ClassId,
            text: [u8; $len],
        }

        const _: () = {
            use $crate::params::convert::Convert;
            use $crate::params::field::{Field, Spec, lay_out};
            use $crate::params::class::{TypedClass, sealed::Sealed};
            use $crate::params::{Class, ClassError, Model};

            #[allow(non_camel_case_types)]
            enum Place { $($get),* }

            static SPECS: [Spec; [$(Place::$get),*].len()] = lay_out([$($spec),*], $reserve, $len);

            impl $name {
                /// Its characters on the wire.
                pub const LEN: usize = $len;

                pub(in $crate::params) fn specs() -> &'static [Spec] {
                    &SPECS
                }

                $(class!(@accessors $(#[$field_doc])* $get, $set $([$index])?: $type);)*
            }

            impl Sealed for $name {}

            impl TypedClass for $name {
                const ID: ClassId = ClassId::$id;

                fn from_class(class: &Class) -> Option<Self> {
                    let text = class.as_bytes().try_into().ok()?;
                    (class.id().layout() == Self::ID).then_some(Self { id: class.id(), text })
                }
            }

            impl From<$name> for Class {
                fn from(typed: $name) -> Self {
                    Self::from_valid(typed.id, &typed.text)
                }
            }

            impl Default for $name {
                fn default() -> Self {
                    let mut text = [0; $len];
                    Model::Gsm.write_factory(Self::ID, &mut text);
                    Self { id: Self::ID, text }
                }
            }

            impl core::fmt::Debug for $name {
                fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                    Class::from(self.clone()).fmt(f)
                }
            }
        };
    };
    (@accessors $(#[$doc:meta])* $get:ident, $set:ident: $type:ty) => {
        $(#[$doc])*
        #[allow(clippy::needless_lifetimes, reason = "only some types borrow")]
        pub fn $get<'a>(&'a self) -> $type {
            let field = class!(@field self, $get, 0);
            Convert::from_raw(field.get(&self.text), field.kind())
        }

        #[doc = concat!("Sets [`", stringify!($get), "`](Self::", stringify!($get), ").")]
        ///
        /// # Errors
        ///
        /// [`ClassError::Value`] if the field does not allow the value.
        #[allow(clippy::extra_unused_lifetimes, clippy::needless_lifetimes, reason = "as above")]
        pub fn $set<'a>(&mut self, value: $type) -> Result<(), ClassError> {
            let field = class!(@field self, $get, 0);
            field.set(&mut self.text, value.to_raw(field.kind()))
        }
    };
    (@accessors $(#[$doc:meta])* $get:ident, $set:ident [$index:ty]: $type:ty) => {
        $(#[$doc])*
        #[allow(clippy::needless_lifetimes, reason = "only some types borrow")]
        pub fn $get<'a>(&'a self, index: $index) -> $type {
            let field = class!(@field self, $get, index.into());
            Convert::from_raw(field.get(&self.text), field.kind())
        }

        #[doc = concat!("Sets [`", stringify!($get), "`](Self::", stringify!($get), ").")]
        ///
        /// # Errors
        ///
        /// [`ClassError::Value`] if the field does not allow the value.
        #[allow(clippy::extra_unused_lifetimes, clippy::needless_lifetimes, reason = "as above")]
        pub fn $set<'a>(&mut self, index: $index, value: $type) -> Result<(), ClassError> {
            let field = class!(@field self, $get, index.into());
            field.set(&mut self.text, value.to_raw(field.kind()))
        }
    };
    (@field $self:ident, $get:ident, $index:expr) => {{
        #[allow(clippy::indexing_slicing, reason = "a constant index, checked by the compiler")]
        let spec = &SPECS[Place::$get as usize];
        Field { class: $self.id, spec, index: $index }
    }};
}

pub(super) use class;

//! Macros that declare the types of the wire format.

pub(crate) use iec870_5::{code, transparent};

/// A struct whose fields follow each other on the wire in the order of their declaration.
macro_rules! record {
    ($(#[$meta:meta])* $name:ident { $($(#[$field_meta:meta])* $field:ident: $type:ty,)* }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$field_meta])* pub $field: $type,)*
        }

        impl $name {
            /// The fields in their order on the wire.
            pub const fn new($($field: $type),*) -> Self {
                Self { $($field),* }
            }
        }

        impl iec870_5::field::Field<'_> for $name {
            const SIZE: usize = 0 $(+ <$type as iec870_5::field::Field>::SIZE)*;

            #[inline]
            fn read(reader: &mut iec870_5::field::Reader<'_>) -> Self {
                Self { $($field: reader.get()),* }
            }

            fn write(&self, writer: &mut iec870_5::field::Writer<'_>) {
                $(writer.put(&self.$field);)*
            }
        }
    };
}

pub(crate) use record;

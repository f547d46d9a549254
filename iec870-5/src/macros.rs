//! Macros that declare the numbers of the wire formats.

/// A number with a meaning of its own. With a list, its standard values get constants and names.
#[doc(hidden)]
#[macro_export]
macro_rules! code {
    ($(#[$meta:meta])* $name:ident($raw:ty);) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        pub struct $name($raw);

        impl $name {
            /// Any value, standard or not.
            pub const fn new(number: $raw) -> Self {
                Self(number)
            }

            /// The number on the wire.
            pub const fn get(self) -> $raw {
                self.0
            }
        }

        impl core::fmt::Display for $name {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                self.0.fmt(f)
            }
        }

        $crate::transparent!($name($raw));
    };
    ($(#[$meta:meta])* $name:ident { $($constant:ident = $number:literal $text:literal,)* }) => {
        $crate::code! { $(#[$meta])* $name(u8); }

        $crate::line::internal::code_table! {
            impl $name {
                /// What a standard value means, in a few English words.
                pub const fn name;
                $($constant = $number $text,)*
            }
        }
    };
}

/// Puts a newtype on the wire as what it wraps.
#[doc(hidden)]
#[macro_export]
macro_rules! transparent {
    ($name:ident($raw:ty)) => {
        impl $crate::field::Field<'_> for $name {
            const SIZE: usize = size_of::<$raw>();

            #[inline]
            fn read(reader: &mut $crate::field::Reader<'_>) -> Self {
                Self(reader.get())
            }

            fn write(&self, writer: &mut $crate::field::Writer<'_>) {
                writer.put(&self.0);
            }
        }
    };
}

pub(crate) use {code, transparent};

//! Choices that travel as a small number.

/// Declares a table of codes as an enum with `ALL`. A variant's label is its `Display`, and its
/// name in `serde`.
macro_rules! coded {
    ($(#[$meta:meta])* $name:ident {
        $($(#[$variant_meta:meta])* $variant:ident = $code:literal, $label:literal;)*
    }) => {
        meterwire_line::internal::code_table! {
            #[derive(PartialOrd, Ord)]
            $(#[$meta])*
            pub enum $name {$(
                #[doc = concat!("`", $label, "`.")]
                $(#[$variant_meta])*
                #[cfg_attr(feature = "serde", serde(rename = $label))]
                $variant = $code $label,
            )*}
        }

        impl $name {
            /// Every variant, in the order of the codes.
            pub const ALL: [Self; [$($code),*].len()] = [$(Self::$variant),*];
        }

        impl core::fmt::Display for $name {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.pad(meterwire_line::internal::Coded::label(*self))
            }
        }
    };
}

pub(crate) use coded;

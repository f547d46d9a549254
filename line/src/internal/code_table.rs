//! Tables that give each code on the wire a name and a text.

/// An enum with a number on the wire and a label for each variant. `code_table!` implements it.
pub trait Coded: Copy + 'static {
    /// Every variant, in the order of the table.
    const VARIANTS: &'static [Self];

    /// Every code with its label, in the order of the table.
    const LABELS: &'static [(u8, &'static str)];

    /// The number on the wire.
    fn code(self) -> u8;

    /// The variant with that number.
    fn from_code(code: u8) -> Option<Self>;

    /// Its text in the table.
    fn label(self) -> &'static str;
}

/// Declares a table whose rows are `Name = code "text",`. The three forms differ in what becomes of
/// a code that is not in the table.
///
/// ```
/// use meterwire_line::internal::{Coded, code_table};
///
/// // A newtype holds any code. The table gives it constants, and a function that finds the text.
/// pub struct Cause(u16);
/// code_table! {
///     impl Cause {
///         /// What a known cause means.
///         pub const fn name;
///         TIME_SET = 402 "time set",
///     }
/// }
/// assert_eq!((Cause::TIME_SET.name(), Cause(7).name()), (Some("time set"), None));
///
/// // A closed enum refuses other codes. It implements `Coded`.
/// code_table! {
///     pub enum Parity {
///         Even = 0 "even",
///         Odd = 2 "odd",
///     }
/// }
/// assert_eq!((Parity::from_code(2), Parity::from_code(1)), (Some(Parity::Odd), None));
///
/// // An enum of letters keeps any other in `Other`. It has `from_letter`, `letter` and `Display`.
/// code_table! {
///     pub enum Kind: letter {
///         Query = 'A' "query",
///     }
/// }
/// assert_eq!(Kind::from_letter(b'?'), Kind::Other(b'?'));
/// assert_eq!(Kind::Other(b'?').to_string(), "unknown code ?");
/// ```
///
/// The enums derive the traits of `defmt` and `serde` under the calling crate's features.
#[doc(hidden)]
#[macro_export]
macro_rules! __code_table {
    (impl $name:ident {
        $(#[$lookup_meta:meta])* $visibility:vis const fn $lookup:ident;
        $($constant:ident = $code:literal $text:literal,)*
    }) => {
        impl $name {
            $(
                #[doc = concat!(stringify!($code), ": ", $text, ".")]
                pub const $constant: Self = Self($code);
            )*

            $(#[$lookup_meta])*
            $visibility const fn $lookup(self) -> Option<&'static str> {
                match self.0 {
                    $($code => Some($text),)*
                    _ => None,
                }
            }
        }
    };

    ($(#[$meta:meta])* pub enum $name:ident {
        $($(#[$variant_meta:meta])* $variant:ident = $code:literal $text:literal,)*
    }) => {
        $crate::__code_table! {
            @declare $(#[$meta])* $name { $($(#[$variant_meta])* $variant = $code,)* }
        }

        impl $crate::internal::Coded for $name {
            const VARIANTS: &'static [Self] = &[$(Self::$variant),*];
            const LABELS: &'static [(u8, &'static str)] = &[$(($code, $text)),*];

            fn code(self) -> u8 {
                self as u8
            }

            fn from_code(code: u8) -> Option<Self> {
                match code {
                    $($code => Some(Self::$variant),)*
                    _ => None,
                }
            }

            fn label(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }
        }
    };

    ($(#[$meta:meta])* pub enum $name:ident: letter {
        $($variant:ident = $letter:literal $text:literal,)*
    }) => {
        $crate::__code_table! {
            @declare $(#[$meta])* #[non_exhaustive] $name {
                $(#[doc = concat!("`", $letter, "`: ", $text, ".")] $variant,)*
                /// Any other character.
                Other(u8),
            }
        }

        impl $name {
            /// The meaning of a character on the wire.
            pub const fn from_letter(letter: u8) -> Self {
                match letter as char {
                    $($letter => Self::$variant,)*
                    _ => Self::Other(letter),
                }
            }

            /// The character on the wire.
            pub const fn letter(self) -> u8 {
                match self {
                    $(Self::$variant => $letter as u32 as u8,)*
                    Self::Other(letter) => letter,
                }
            }
        }

        impl ::core::fmt::Display for $name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                match self {
                    $(Self::$variant => f.write_str($text),)*
                    Self::Other(letter) => write!(f, "unknown code {}", letter.escape_ascii()),
                }
            }
        }
    };

    (@declare $(#[$meta:meta])* $name:ident { $($variants:tt)* }) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        $(#[$meta])*
        pub enum $name { $($variants)* }
    };
}

//! Who may write.

/// The access right of an element. Every write also needs the [`Credentials`] that the store has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Access {
    /// `L`.
    ReadOnly,
    /// `C`: the value is never sent.
    WriteOnly,
    /// `S`.
    ReadWrite,
    /// `E`: written only while the calibration switch is open.
    Calibration,
    /// `B`: written only while the user switch is open.
    User,
}

/// The secrets that a write carries, or that a store demands. An empty one is not demanded.
#[derive(Clone, Copy, Default)]
pub struct Credentials<'a> {
    pub(crate) codes: [&'a [u8]; 2],
    pub(crate) password: &'a [u8],
}

debug_without_secrets!([] Credentials<'_> {});

impl<'a> Credentials<'a> {
    /// None at all.
    pub const NONE: Self = Self { codes: [&[]; 2], password: &[] };

    /// The access codes 1 and 2, which are sent as the elements `add` and `ade`.
    pub const fn codes(first: &'a [u8], second: &'a [u8]) -> Self {
        Self { codes: [first, second], password: &[] }
    }

    setters! {
        /// Adds a password of up to 15 characters, which is sent in the header's PAS field.
        with_password(password: &'a [u8]);
    }
}

/// What guards a store's elements at this moment.
#[derive(Debug, Clone, Copy, Default)]
pub struct Protection<'a> {
    credentials: Credentials<'a>,
    calibration_is_open: bool,
    user_is_open: bool,
}

impl<'a> Protection<'a> {
    /// No credentials, and both switches closed.
    pub const fn new() -> Self {
        Self { credentials: Credentials::NONE, calibration_is_open: false, user_is_open: false }
    }

    setters! {
        /// What every write must carry.
        with_credentials(credentials: Credentials<'a>);
        /// Allows writes to elements of [`Access::Calibration`].
        with_calibration_switch_open(calibration_is_open: bool);
        /// Allows writes to elements of [`Access::User`]. Always pass `true` where the access codes
        /// alone are the user's lock.
        with_user_switch_open(user_is_open: bool);
    }

    pub(super) fn admits(&self, offered: &Credentials<'_>) -> bool {
        let holds = |secret: &[u8], offered| secret.is_empty() | is_same_secret(secret, offered);
        let Credentials { codes: [first, second], password } = self.credentials;
        let [offered_first, offered_second] = offered.codes;
        holds(first, offered_first)
            & holds(second, offered_second)
            & holds(password, offered.password)
    }

    pub(super) fn allows_writing(&self, access: Access) -> bool {
        match access {
            Access::ReadOnly => false,
            Access::WriteOnly | Access::ReadWrite => true,
            Access::Calibration => self.calibration_is_open,
            Access::User => self.user_is_open,
        }
    }
}

/// Compares every character, so that the time taken does not tell how many were right.
pub(crate) fn is_same_secret(secret: &[u8], offered: &[u8]) -> bool {
    let difference = secret.iter().zip(offered).fold(0, |bits, (a, b)| bits | (a ^ b));
    (core::hint::black_box(difference) == 0) & (secret.len() == offered.len())
}

//! The calls that are due for a station.

/// Why a station is called.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(in crate::gateway) enum Purpose {
    /// An archive query needs the previous values in its readout.
    PreviousValues,
    /// An archive query needs a row of its load profile.
    Profile,
    /// No meter has the time of an archive query, so the next and the oldest row are looked for.
    Search,
    /// A counter interrogation.
    Interrogation,
    Clock,
    /// A readout out of turn.
    Request,
    Cycle,
}

impl Purpose {
    /// An archive's values wait in the counters' rows, so no readout may come between its parts.
    pub(in crate::gateway) const BY_URGENCY: [Self; 7] = [
        Self::PreviousValues,
        Self::Profile,
        Self::Search,
        Self::Interrogation,
        Self::Clock,
        Self::Request,
        Self::Cycle,
    ];

    const fn bit(self) -> u8 {
        1 << self as u8
    }
}

/// A set of purposes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::gateway) struct Agenda(u8);

impl Agenda {
    pub(in crate::gateway) const EMPTY: Self = Self(0);

    pub(in crate::gateway) const fn has(self, purpose: Purpose) -> bool {
        self.0 & purpose.bit() != 0
    }

    pub(in crate::gateway) const fn add(&mut self, purpose: Purpose) {
        self.0 |= purpose.bit();
    }

    pub(in crate::gateway) const fn remove(&mut self, purpose: Purpose) {
        self.0 &= !purpose.bit();
    }

    pub(in crate::gateway) const fn keep_only(&mut self, purpose: Purpose) {
        self.0 &= purpose.bit();
    }
}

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
    /// A counter interrogation that freezes.
    Freeze,
    /// An answer to the control centre waits for the station's values. Any readout of it will do, so
    /// this stays on the agenda until one has been reported.
    Refresh,
    Clock,
    /// A readout out of turn.
    Request,
    Cycle,
    /// The meter pushes, and nothing else is due. It is never on an agenda.
    Push,
}

impl Purpose {
    pub(in crate::gateway) const BY_URGENCY: [Self; 9] = [
        Self::PreviousValues,
        Self::Profile,
        Self::Search,
        Self::Interrogation,
        Self::Freeze,
        Self::Refresh,
        Self::Clock,
        Self::Request,
        Self::Cycle,
    ];

    /// Whether the call only brings values that the control centre has asked for in bulk.
    pub(in crate::gateway) const fn is_for_bulk_answer(self) -> bool {
        matches!(self, Self::PreviousValues | Self::Profile | Self::Search | Self::Interrogation)
    }

    const fn bit(self) -> u16 {
        1 << self as u8
    }
}

/// A set of purposes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::gateway) struct Agenda(u16);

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

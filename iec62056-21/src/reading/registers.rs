//! The registers that hold one number each.

use super::packed::PackedNumber;
use crate::value::{Obis, Quantity, Unit, Value};

/// Which way energy flows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Direction {
    /// From the grid to the customer.
    #[doc(alias = "consumption")]
    Import,
    /// From the customer to the grid.
    #[doc(alias = "production")]
    Export,
}

/// The tariff of an energy register. In the Netherlands 1 is the low tariff, and in Belgium the normal one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Tariff {
    /// All tariffs together, where the meter sends that. It is never added up here.
    Total,
    /// Tariff 1.
    T1,
    /// Tariff 2.
    T2,
    /// Tariff 3.
    T3,
    /// Tariff 4.
    T4,
}

/// A phase of the supply.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Phase {
    /// The first phase, and the only one of a single-phase meter.
    L1,
    /// The second phase.
    L2,
    /// The third phase.
    L3,
}

impl Phase {
    /// What a phase adds to group C of a code.
    pub(super) const fn offset(self) -> u8 {
        20 * (self as u8 + 1)
    }
}

/// Groups C, D and E of a code.
pub(super) type Code = [u8; 3];

/// Registers that differ only in their tariff, or only in their phase.
struct Family {
    /// Of the first: that of the total, or of L1.
    code: Code,
    kind: Kind,
    unit: Option<Unit>,
}

#[derive(Clone, Copy)]
enum Kind {
    Single,
    /// The total and four tariffs.
    Tariffs,
    /// L1 to L3.
    Phases,
    /// The total and L1 to L3.
    TotalAndPhases,
}

impl Kind {
    const fn len(self) -> u8 {
        match self {
            Self::Single => 1,
            Self::Tariffs => 5,
            Self::Phases => 3,
            Self::TotalAndPhases => 4,
        }
    }
}

const fn family(code: Code, kind: Kind, unit: Option<Unit>) -> Family {
    Family { code, kind, unit }
}

pub(super) const FUSE_THRESHOLD: Code = [31, 4, 0];

const FAMILIES: &[Family] = &[
    family([1, 8, 0], Kind::Tariffs, Some(Unit::WattHour)),
    family([2, 8, 0], Kind::Tariffs, Some(Unit::WattHour)),
    family([3, 8, 0], Kind::Tariffs, Some(Unit::VarHour)),
    family([4, 8, 0], Kind::Tariffs, Some(Unit::VarHour)),
    family([1, 7, 0], Kind::TotalAndPhases, Some(Unit::Watt)),
    family([2, 7, 0], Kind::TotalAndPhases, Some(Unit::Watt)),
    family([3, 7, 0], Kind::TotalAndPhases, Some(Unit::Var)),
    family([4, 7, 0], Kind::TotalAndPhases, Some(Unit::Var)),
    family([16, 7, 0], Kind::TotalAndPhases, Some(Unit::Watt)),
    family([31, 7, 0], Kind::Phases, Some(Unit::Ampere)),
    family([32, 7, 0], Kind::Phases, Some(Unit::Volt)),
    family([14, 7, 0], Kind::Single, Some(Unit::Hertz)),
    family([1, 4, 0], Kind::Single, Some(Unit::Watt)),
    family([1, 6, 0], Kind::Single, Some(Unit::Watt)),
    family(FUSE_THRESHOLD, Kind::Phases, Some(Unit::Ampere)),
    family([32, 32, 0], Kind::Phases, None),
    family([32, 36, 0], Kind::Phases, None),
    family([96, 7, 21], Kind::Single, None),
    family([96, 7, 9], Kind::Single, None),
    family([96, 14, 0], Kind::Single, None),
];

const COUNT: usize = {
    let (mut count, mut families) = (0, FAMILIES);
    while let [family, rest @ ..] = families {
        count += family.kind.len() as usize;
        families = rest;
    }
    count
};

/// The place and the unit of a register.
fn find([c, d, e]: Code) -> Option<(usize, Option<Unit>)> {
    let mut start = 0;
    for family in FAMILIES {
        let [first_c, first_d, first_e] = family.code;
        let phase = c.wrapping_sub(first_c);
        let member = match family.kind {
            _ if d != first_d => None,
            Kind::Tariffs => (c == first_c).then_some(e),
            _ => (e == first_e && phase % 20 == 0).then_some(phase / 20),
        };
        if let Some(member) = member.filter(|&member| member < family.kind.len()) {
            return Some((start + usize::from(member), family.unit));
        }
        start += usize::from(family.kind.len());
    }
    None
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Registers([PackedNumber; COUNT]);

impl Registers {
    pub(super) const EMPTY: Self = Self([PackedNumber::ABSENT; COUNT]);

    pub(super) fn get(&self, code: Code) -> Option<Quantity> {
        let (place, unit) = find(code)?;
        Some(Quantity { value: self.0.get(place)?.get()?, unit })
    }

    /// Keeps `value` if `code` is a register with that unit. Returns `false` if such a value is lost.
    pub(super) fn set(&mut self, code: Code, value: &Value<'_>) -> bool {
        let Some((place, unit)) = find(code) else { return true };
        match (value.quantity(), self.0.get_mut(place)) {
            (Ok(quantity), Some(slot)) if quantity.unit == unit => slot.set(quantity.value),
            // With another unit, the code means something else in this meter. With none, it is unused.
            (Ok(_), _) => true,
            (Err(_), _) => value.unit().is_none(),
        }
    }

    pub(super) fn remove(&mut self, code: Code) {
        if let Some(slot) = find(code).and_then(|(place, _)| self.0.get_mut(place)) {
            *slot = PackedNumber::ABSENT;
        }
    }
}

pub(super) fn code_of(code: Obis) -> Code {
    [code.quantity, code.processing, code.tariff.unwrap_or(0)]
}

//! Sets of modes, ordered by speed.

use cx1_phy::Mode;

/// Bit `n` stands for mode `n`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct ModeSet(pub(super) u16);

/// All modes by rising bit rate.
const BY_SPEED: [u8; 16] = [0, 4, 1, 5, 2, 6, 8, 12, 3, 7, 9, 13, 10, 14, 11, 15];

fn by_speed() -> impl DoubleEndedIterator<Item = Mode> + Clone {
    BY_SPEED.into_iter().filter_map(Mode::new)
}

impl ModeSet {
    pub(super) const EMPTY: Self = Self(0);
    /// 600, 1200, 1800 and 3000 bit/s, on four different lists of carriers.
    pub(super) const DEFAULT: Self = Self(1 | 1 << 2 | 1 << 9 | 1 << 15);

    pub(super) const fn contains(self, mode: Mode) -> bool {
        self.0 >> mode.number() & 1 != 0
    }

    pub(super) const fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(super) const fn insert(&mut self, mode: Mode) {
        self.0 |= 1 << mode.number();
    }

    pub(super) const fn remove(&mut self, mode: Mode) {
        self.0 &= !(1 << mode.number());
    }

    /// The slowest first.
    pub(super) fn iter(self) -> impl Iterator<Item = Mode> + Clone {
        by_speed().filter(move |&mode| self.contains(mode))
    }

    pub(super) fn slowest(self) -> Mode {
        self.iter().next().unwrap_or(Mode::BASE)
    }

    pub(super) fn faster_than(self, mode: Mode) -> Option<Mode> {
        self.first_after(by_speed(), mode)
    }

    pub(super) fn slower_than(self, mode: Mode) -> Option<Mode> {
        self.first_after(by_speed().rev(), mode)
    }

    fn first_after(self, order: impl Iterator<Item = Mode>, mode: Mode) -> Option<Mode> {
        order.skip_while(|&other| other != mode).skip(1).find(|&other| self.contains(other))
    }

    /// A small set with at least one mode from each of `sets` (3.4.2.4). Each step adds the mode that
    /// is in most of the sets not yet covered, and the fastest if several are.
    pub(super) fn cover(sets: impl Iterator<Item = Self> + Clone) -> Self {
        let mut cover = Self::EMPTY;
        loop {
            let mut counts = [0_u16; 16];
            for set in sets.clone().filter(|set| !set.overlaps(cover)) {
                counts.iter_mut().enumerate().for_each(|(bit, count)| *count += set.0 >> bit & 1);
            }
            let count = |mode: &Mode| counts.get(usize::from(mode.number())).copied().unwrap_or(0);
            match by_speed().max_by_key(count).filter(|best| count(best) > 0) {
                Some(best) => cover.insert(best),
                None => return cover,
            }
        }
    }
}

impl FromIterator<Mode> for ModeSet {
    fn from_iter<I: IntoIterator<Item = Mode>>(modes: I) -> Self {
        Self(modes.into_iter().fold(0, |bits, mode| bits | 1 << mode.number()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_is_that_of_the_bit_rates() {
        assert!(by_speed().map(Mode::nominal_bit_rate).is_sorted());
        assert_eq!(by_speed().collect::<ModeSet>(), ModeSet(0xFFFF));
    }

    #[test]
    fn clause_3_4_2_4_the_modes_that_reach_most_come_first() {
        let cover = |sets: &[u16]| ModeSet::cover(sets.iter().copied().map(ModeSet)).0;
        assert_eq!(cover(&[0b001, 0b011, 0b111]), 0b001);
        assert_eq!(cover(&[0b011, 0b110, 0b010, 0b1000]), 0b1010);
        assert_eq!(cover(&[0x8001, 0x8001]), 0x8000);
        assert_eq!(cover(&[]), 0);
    }
}

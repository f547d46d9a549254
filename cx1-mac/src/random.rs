//! Seeded random numbers for temporary addresses and pauses. Not for secrets.

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Random(u32);

impl Random {
    /// Stations with the same `seed` and different `station_id`s get different numbers.
    pub(crate) const fn new(seed: u64, station_id: u64) -> Self {
        let mixed = seed.rotate_left(24) ^ station_id;
        Self(scramble(scramble(mixed as u32) ^ (mixed >> 32) as u32))
    }

    /// Mixes in something that differs between stations or runs, such as a time.
    pub(crate) fn mix_in(&mut self, value: u64) {
        self.0 = scramble(self.0) ^ value as u32;
    }

    /// A number below `bound`, or zero if that is zero.
    pub(crate) fn below(&mut self, bound: u32) -> u32 {
        self.0 = self.0.wrapping_add(0x9E37_79B9);
        ((u64::from(scramble(self.0)) * u64::from(bound)) >> 32) as u32
    }
}

/// The finaliser of MurmurHash3.
const fn scramble(value: u32) -> u32 {
    let value = (value ^ value >> 16).wrapping_mul(0x85EB_CA6B);
    let value = (value ^ value >> 13).wrapping_mul(0xC2B2_AE35);
    value ^ value >> 16
}

/// The values in each half of a block: one SSE2 register, or four Arm registers.
pub(crate) const LANES: usize = 8;
/// The blocks of the longest pulse, and the most that `correlate` takes.
pub(crate) const MAX_BLOCKS: usize = 11;

/// Eight places of a folded window, or the filter taps for them. The outermost place comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(C, align(16))] // The assembly kernels depend on this order and alignment.
pub(crate) struct Block {
    pub(crate) even: [i16; LANES],
    pub(crate) odd: [i16; LANES],
}

impl Block {
    pub(crate) const ZERO: Self = Self { even: [0; LANES], odd: [0; LANES] };
}

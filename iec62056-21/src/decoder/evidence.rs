//! Which check a meter uses, by what it has shown.
//!
//! A message that fails one block check fits the other by chance, once in 64. So the other check is
//! never a fallback: it takes over only when the meter's messages agree on it.

use meterwire_line::internal::trace;

use crate::wire::{BlockCheck, Checks};

/// So many messages in a row overturn a check that a meter has shown. No line damages them all
/// alike, and a meter that was misjudged or replaced must not be lost for good.
const MESSAGES_TO_OVERTURN: u8 = 64;

/// What is known about the check of the meter that named itself last.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct CheckEvidence {
    /// The CRC of its identification.
    meter: u16,
    /// The block check that its messages are judged by.
    check: BlockCheck,
    proof: Proof,
    /// A CRC of this meter has held, so a push without one has lost it.
    has_sent_crc: bool,
    /// Messages in a row that fit only the other block check.
    dissent: u8,
    /// One flipped bit could not explain one of those.
    is_dissent_firm: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Proof {
    /// No block has held yet.
    None,
    /// Every block so far has fitted both checks.
    FitsBoth,
    /// A block has fitted this check and not the other.
    Shown,
}

impl CheckEvidence {
    pub(crate) const NONE: Self = Self {
        meter: 0,
        check: BlockCheck::Xor,
        proof: Proof::None,
        has_sent_crc: false,
        dissent: 0,
        is_dissent_firm: false,
    };

    pub(super) const fn block_check(&self) -> BlockCheck {
        self.check
    }

    pub(super) const fn has_sent_crc(&self) -> bool {
        self.has_sent_crc
    }

    /// Whether the last block fitted only the other check, and another such block would be believed.
    pub(super) fn is_in_doubt(&self) -> bool {
        self.dissent > 0 && self.proof != Proof::Shown
    }

    /// `start` is the `/` and the maker's letters. Another meter starts without evidence.
    pub(super) fn note_identification(&mut self, crc: u16, start: [u8; 4]) {
        if self.meter != crc {
            let [_, x, y, z] = start;
            // The additive check has been seen from Kamstrup's and Energomera's meters.
            let is_additive = matches!(&[x, y, z.to_ascii_uppercase()], b"KAM" | b"EKT" | b"EMR");
            let check = if is_additive { BlockCheck::Sum } else { BlockCheck::Xor };
            *self = Self { meter: crc, check, ..Self::NONE };
        }
    }

    pub(super) fn note_crc(&mut self) {
        self.has_sent_crc = true;
    }

    /// The meter has answered a command with NAK. If its blocks have fitted both checks, the command
    /// may have had the wrong one, and the repeat gets the other.
    pub(crate) fn note_nak(&mut self) {
        if self.proof == Proof::FitsBoth {
            self.check = other(self.check);
        }
    }

    /// Weighs a block that came without a line error. `sent` is its check character.
    pub(super) fn note_block(&mut self, sent: u8, checks: &Checks, is_well_framed: bool) {
        let computed = checks.block(self.check);
        let fits = computed == sent;
        let fits_other = checks.block(other(self.check)) == sent;
        if fits_other && !fits {
            self.dissent = self.dissent.saturating_add(1);
            self.is_dissent_firm |= is_well_framed && !is_one_bit_apart(self.check, sent, computed);
            if !self.is_overturned() {
                return;
            }
            self.check = other(self.check);
            trace!("decoder: the meter's messages agree on the block check {:?}", self.check);
        }
        self.dissent = 0;
        self.is_dissent_firm = false;
        if fits != fits_other {
            self.proof = Proof::Shown;
        } else if fits && self.proof == Proof::None {
            self.proof = Proof::FitsBoth;
        }
    }

    fn is_overturned(&self) -> bool {
        match (self.proof, self.check) {
            (Proof::Shown, _) => self.dissent >= MESSAGES_TO_OVERTURN && self.is_dissent_firm,
            // A fault that flips the same bit twice must not pass for a sum.
            (_, BlockCheck::Xor) => self.dissent >= 2 && self.is_dissent_firm,
            // Only the maker's letters spoke for the sum, and the XOR is the standard.
            (_, BlockCheck::Sum) => self.dissent >= 2 || self.is_dissent_firm,
        }
    }
}

const fn other(check: BlockCheck) -> BlockCheck {
    match check {
        BlockCheck::Xor => BlockCheck::Sum,
        BlockCheck::Sum => BlockCheck::Xor,
    }
}

/// Whether one flipped bit in a block could make its check `computed` in place of `sent`.
fn is_one_bit_apart(check: BlockCheck, sent: u8, computed: u8) -> bool {
    let difference = |a: u8, b: u8| a.wrapping_sub(b) & 0x7F;
    match check {
        BlockCheck::Xor => (sent ^ computed).is_power_of_two(),
        BlockCheck::Sum => {
            difference(sent, computed).is_power_of_two()
                || difference(computed, sent).is_power_of_two()
        }
    }
}

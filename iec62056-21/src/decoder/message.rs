//! What is known of the message being received, and the verdict that follows from it.

use meterwire_line::internal::trace;

use super::event::{End, Verdict};
use super::evidence::CheckEvidence;
use crate::wire::{BlockCheck, CheckKind, Checks, STX};

/// How far a message has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) enum Stage {
    Idle,
    /// An identification has come. Echoes and the noise of a change of rate may follow.
    Announced,
    /// STX or the empty line of a push has come, but no data.
    Opened,
    /// Data have come.
    Running,
}

/// Which check a message will end with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// It has had neither STX nor the empty line of a push, and may end with any check or none.
    Bare,
    Block,
    Push,
}

bitflags::bitflags! {
    /// What has been noticed in a message, and bears on its verdict.
    #[derive(Debug, Clone, Copy)]
    pub(super) struct Signs: u8 {
        /// Its start or its end is missing.
        const CUT = 1 << 0;
        /// The UART lost a character. No check outweighs that, since a block check misses pairs.
        const LINE_ERROR = 1 << 1;
        /// It holds something odd. That is damage unless a check holds.
        const ODD = 1 << 2;
        /// A NUL has spoilt a data set. That is damage unless a CRC holds.
        const NUL = 1 << 3;
        /// A value has lost its `)`.
        const UNCLOSED_VALUE = 1 << 4;
        /// Data sets were reported under their own codes, and have turned out to be nested.
        const MISREAD_GROUP = 1 << 5;
        /// A `!` came before the ETX.
        const TRAILER = 1 << 6;
        /// EOT came in place of ETX.
        const MORE_BLOCKS = 1 << 7;
    }
}

#[derive(Debug, Clone)]
pub(super) struct Message {
    pub(super) stage: Stage,
    pub(super) form: Form,
    /// It follows an identification, and no option select has asked for anything but a readout.
    pub(super) is_readout: bool,
    /// Its start interrupted another message, so it may be the rest of that one.
    pub(super) follows_cut: bool,
    signs: Signs,
    /// Characters with bit 7 set, other than the degree sign of `°C`.
    pub(super) eight_bit_count: u8,
    malformed: u16,
    pub(super) skipped: u32,
    pub(super) checks: Checks,
}

impl Message {
    pub(super) const fn new() -> Self {
        Self {
            stage: Stage::Idle,
            form: Form::Bare,
            is_readout: false,
            follows_cut: false,
            signs: Signs::empty(),
            eight_bit_count: 0,
            malformed: 0,
            skipped: 0,
            checks: Checks::new(),
        }
    }

    pub(super) fn has(&self, any_of: Signs) -> bool {
        self.signs.intersects(any_of)
    }

    pub(super) fn note(&mut self, sign: Signs) {
        self.signs |= sign;
    }

    pub(super) fn note_if(&mut self, condition: bool, sign: Signs) {
        if condition {
            self.note(sign);
        }
    }

    /// Something odd on a line before any message says nothing about the next.
    pub(super) fn end_line(&mut self) {
        if self.stage == Stage::Idle {
            self.signs -= Signs::ODD;
        }
    }

    /// Whether it would have to end before another can start.
    pub(super) fn is_open(&self) -> bool {
        self.stage >= Stage::Opened || self.is_readout
    }

    /// Some meters send an empty line after their identification and then wait all the same.
    pub(super) fn may_get_option_select(&self) -> bool {
        matches!((self.stage, self.form), (Stage::Announced, _) | (Stage::Opened, Form::Push))
    }

    /// Nothing before this point is part of the message.
    pub(super) fn start(&mut self, stage: Stage, form: Form) {
        self.stage = stage;
        self.form = form;
        self.signs = Signs::empty();
        self.eight_bit_count = 0;
    }

    /// An STX has ended the message before this one. `may_be_rest` says that it may be damage which
    /// the block check would miss.
    pub(super) fn note_interruption(&mut self, may_be_rest: bool) {
        self.follows_cut = true;
        self.note_if(may_be_rest, Signs::CUT);
    }

    /// An STX starts the block, or starts it again before its first data set.
    pub(super) fn start_block(&mut self, may_be_rest: bool) {
        let is_cut = if self.form == Form::Block {
            self.follows_cut = true;
            may_be_rest
        } else {
            self.follows_cut && !self.is_readout && self.has(Signs::CUT)
        };
        self.start(Stage::Opened, Form::Block);
        self.note_if(is_cut, Signs::CUT);
    }

    /// Without an STX, the block check counts from the first character of the data.
    pub(super) fn start_block_without_stx(&mut self) {
        if self.stage < Stage::Opened {
            self.checks.restart_block();
            self.eight_bit_count = 0;
        }
    }

    /// Adds `characters` to the checks that the message may end with.
    pub(super) fn cover(&mut self, characters: &[u8]) {
        if self.form != Form::Push {
            self.checks.update_block(characters);
        }
        if self.form != Form::Block {
            self.checks.update_crc(characters);
        }
    }

    /// Like `cover`, for any character. The CRC does not cover what follows the `!`.
    pub(super) fn cover_character(&mut self, character: u8, is_in_trailer: bool) {
        self.eight_bit_count = self.eight_bit_count.saturating_add(character >> 7);
        if is_in_trailer {
            self.checks.update_block(&[character]);
        } else {
            self.cover(&[character]);
        }
    }

    pub(super) fn note_degree_sign(&mut self) {
        self.eight_bit_count = self.eight_bit_count.saturating_sub(1);
    }

    pub(super) fn note_malformed(&mut self) {
        self.malformed = self.malformed.saturating_add(1);
        self.signs |= Signs::ODD;
    }

    pub(super) fn skip(&mut self, count: usize) {
        // Only the number is traced, since the bytes may be part of a password.
        trace!("decoder: skipped {} bytes that belong to no message", count);
        self.skipped = self.skipped.saturating_add(count as u32);
    }

    /// Whether the STX just covered may be a damaged character, with a block check that would not notice.
    ///
    /// One flipped bit makes STX of LF, `"` or `B`. The check restarts there, and still holds at the
    /// end if the data up to that character have a check of zero.
    pub(super) fn may_hide_damaged_stx(&self, check: BlockCheck) -> bool {
        let with_stx = self.checks.block(check);
        let restored = |original: u8| match check {
            BlockCheck::Xor => with_stx ^ STX ^ original,
            BlockCheck::Sum => with_stx.wrapping_sub(STX).wrapping_add(original) & 0x7F,
        };
        self.form != Form::Push && b"\n\"B".iter().any(|&original| restored(original) == 0)
    }

    /// Whether the block has all its marks. If not, one flipped bit may have moved its start or end.
    fn is_well_framed(&self) -> bool {
        self.form == Form::Block
            && !self.follows_cut
            && (self.has(Signs::TRAILER) || !self.is_readout)
    }

    pub(super) fn judge_block(
        &self,
        sent: u8,
        pinned: Option<CheckKind>,
        evidence: &mut CheckEvidence,
    ) -> Verdict {
        let check = match pinned {
            Some(kind) if kind.is_crc() => return self.judge_unchecked(true),
            Some(kind) => kind.block_check(),
            None => {
                if !self.has(Signs::LINE_ERROR | Signs::CUT) {
                    evidence.note_block(sent & 0x7F, &self.checks, self.is_well_framed());
                }
                evidence.block_check()
            }
        };
        let is_ascii = self.eight_bit_count == 0;
        let computed = self.checks.block(check);
        let verdict = match check {
            BlockCheck::Xor if is_ascii && sent.is_ascii() => {
                self.compare(CheckKind::Xor, sent.into(), computed.into())
            }
            BlockCheck::Xor => {
                self.compare(CheckKind::Xor, sent.into(), self.checks.xor_of_8_bits().into())
            }
            BlockCheck::Sum => self.compare(CheckKind::Sum, (sent & 0x7F).into(), computed.into()),
        };
        // No block check sees a NUL, and the sum does not see bit 7.
        let has_unseen_damage = self.has(Signs::NUL) || (check == BlockCheck::Sum && !is_ascii);
        if verdict.is_verified() && has_unseen_damage { Verdict::Damaged } else { verdict }
    }

    pub(super) fn judge_crc(&self, sent: u16, pinned: Option<CheckKind>) -> Verdict {
        match pinned.unwrap_or(CheckKind::Crc16) {
            _ if !self.is_readout || self.has(Signs::CUT) => Verdict::Truncated,
            kind if kind.is_crc() => self.compare(kind, sent, self.checks.crc()),
            _ => self.judge_unchecked(true),
        }
    }

    pub(super) fn judge_unchecked(&self, expects_check: bool) -> Verdict {
        if self.has(Signs::CUT) {
            Verdict::Truncated
        } else if self.has(Signs::LINE_ERROR | Signs::ODD) {
            Verdict::Damaged
        } else if self.form == Form::Block || expects_check {
            Verdict::CheckMissing
        } else {
            Verdict::Absent
        }
    }

    #[inline(never)]
    fn compare(&self, kind: CheckKind, sent: u16, computed: u16) -> Verdict {
        if self.has(Signs::LINE_ERROR) {
            Verdict::Damaged
        } else if sent != computed {
            Verdict::Mismatch { kind, sent, computed }
        } else if self.has(Signs::CUT) {
            Verdict::Truncated
        } else if self.has(Signs::MISREAD_GROUP) {
            Verdict::Damaged
        } else {
            Verdict::Verified(kind)
        }
    }

    pub(super) fn end(&mut self, verdict: Verdict) -> End {
        let end = End {
            verdict,
            more_blocks: self.has(Signs::MORE_BLOCKS),
            is_push: self.form == Form::Push,
            malformed: self.malformed,
            skipped: self.skipped,
            fits_other_check: false,
        };
        self.start(Stage::Idle, Form::Bare);
        self.is_readout = false;
        self.follows_cut = false;
        self.malformed = 0;
        self.skipped = 0;
        end
    }
}

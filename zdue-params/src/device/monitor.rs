//! Watches an exchange between the control centre and a meter, to follow its change of rate and to
//! say how it ended (manual, 2.4.3 and 2.6.1). It changes no byte and checks no checksum.

use iec62056_21::wire::{ACK, EOT, ETX, OptionSelect, SOH, STX, Selection};
use meterwire_line::Baud;
use meterwire_line::internal::trace;

use crate::wire::Cause;

/// What the interface must do once the byte that was just seen has left the wire.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Change {
    To(Baud),
    /// Return to the opening rate.
    Back,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Stage {
    #[default]
    Idle,
    Requested,
    /// The meter's `/` has come.
    Identifying,
    Identified,
    /// The option select has gone out, and the meter has not answered.
    Selected,
    Readout,
    Programming,
}

/// The last bytes in one direction.
#[derive(Debug, Clone, Copy, Default)]
struct Tail([u8; 6]);

impl Tail {
    fn push(&mut self, byte: u8) -> [u8; 6] {
        let [_, b, c, d, e, f] = self.0;
        // On a line without parity, a meter's parity shows in bit 7.
        self.0 = [b, c, d, e, f, byte & 0x7F];
        self.0
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Monitor {
    stage: Stage,
    to_meter: Tail,
    from_meter: Tail,
    is_manufacturer_mode: bool,
    /// In programming mode: the meter's message is a command, such as its `P0`.
    in_command: bool,
    /// What the logbook gets if the call ends now.
    cause: Option<Cause>,
}

impl Monitor {
    /// How the last exchange ended, or how far it has come.
    pub(super) fn take_cause(&mut self) -> Option<Cause> {
        self.cause.take()
    }

    /// Whether silence ends the exchange. In programming mode only a break does.
    pub(super) fn can_time_out(&self) -> bool {
        self.stage == Stage::Readout || (self.stage == Stage::Selected && !self.expects_commands())
    }

    pub(super) fn end(&mut self) -> Change {
        self.set_stage(Stage::Idle);
        Change::Back
    }

    pub(super) fn request_starts(&mut self) {
        self.enter(Stage::Requested, Cause::AFTER_REQUEST);
    }

    pub(super) fn sent(&mut self, byte: u8) -> Option<Change> {
        match (self.stage, self.to_meter.push(byte)) {
            (Stage::Identified, line @ [ACK, _, _, _, b'\r', b'\n']) => {
                let option = OptionSelect::parse(&line).ok()?;
                let cause = match option.selection {
                    Selection::READOUT => Cause::READOUT_BROKEN_OFF,
                    Selection::PROGRAMMING => Cause::PROGRAMMING_BROKEN_OFF,
                    _ => Cause::MANUFACTURER_BROKEN_OFF,
                };
                self.is_manufacturer_mode = cause == Cause::MANUFACTURER_BROKEN_OFF;
                self.enter(Stage::Selected, cause);
                option.baud.baud().map(Change::To)
            }
            (_, [_, SOH, b'B', _, ETX, _]) => Some(self.end()),
            _ => None,
        }
    }

    pub(super) fn received(&mut self, byte: u8) -> Option<Change> {
        match (self.stage, self.from_meter.push(byte)) {
            (Stage::Requested, [.., b'/']) => self.set_stage(Stage::Identifying),
            (Stage::Identifying, [.., b'\n']) => {
                self.enter(Stage::Identified, Cause::AFTER_IDENTIFICATION);
            }
            // Mode A, or a mode C meter that has given up on the option select.
            (Stage::Identified, [.., STX]) => {
                self.is_manufacturer_mode = false;
                self.enter(Stage::Readout, Cause::READOUT_BROKEN_OFF);
            }
            (Stage::Selected, [.., SOH]) => {
                self.set_stage(Stage::Programming);
                self.in_command = true;
            }
            (Stage::Selected, [.., STX | b' '..=b'~']) if !self.expects_commands() => {
                self.set_stage(Stage::Readout);
            }
            (Stage::Readout, [.., b'\r', b'\n', ETX, _]) => {
                self.succeed(Cause::METER_READOUT);
                return Some(self.end());
            }
            (Stage::Programming, [_, SOH, b'B', _, ETX, _]) => return Some(self.end()),
            (Stage::Programming, [.., ETX | EOT, _]) => {
                if !core::mem::take(&mut self.in_command) {
                    self.succeed(Cause::METER_PROGRAMMING);
                }
                // A check character may look like the end of a block, and must not count as one.
                self.from_meter = Tail::default();
            }
            (Stage::Programming, [.., SOH]) => self.in_command = true,
            _ => {}
        }
        None
    }

    fn expects_commands(&self) -> bool {
        self.cause == Some(Cause::PROGRAMMING_BROKEN_OFF)
    }

    fn set_stage(&mut self, stage: Stage) {
        trace!("device: the meter's exchange {:?} -> {:?}", self.stage, stage);
        self.stage = stage;
    }

    /// `cause` is what the logbook gets if the exchange goes no further.
    fn enter(&mut self, stage: Stage, cause: Cause) {
        self.set_stage(stage);
        self.cause = Some(cause);
    }

    fn succeed(&mut self, cause: Cause) {
        self.cause =
            Some(if self.is_manufacturer_mode { Cause::METER_MANUFACTURER } else { cause });
    }
}

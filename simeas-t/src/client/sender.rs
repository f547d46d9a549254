//! Puts the client's commands on the line, at the right rate and time.

use meterwire_line::{Duration, Instant};

use crate::Firmware;
use crate::bus::switch;
use crate::outbox::Outbox;
use crate::settings::Rate;
use crate::wire::{Address, Command, EncodeError, FieldError, MAX_COMMAND_LEN};

/// The time that a transducer gets to change its rate or mode.
const SWITCHING_TIME: Duration = Duration::from_millis(100);

#[derive(Debug, Clone)]
pub(super) struct Sender {
    pub(super) outbox: Outbox<MAX_COMMAND_LEN>,
    /// The next message is not sent before this.
    pause_until: Option<Instant>,
}

impl Sender {
    pub(super) const fn new(rate: Rate) -> Self {
        Self { outbox: Outbox::new(rate.basic_line()), pause_until: None }
    }

    pub(super) fn pause_until(&mut self, end: Instant) {
        self.pause_until = Some(end);
    }

    /// The transducer hears nothing while it changes its rate or mode.
    pub(super) fn pause_for_switching(&mut self, now: Instant) {
        self.pause_until(now + SWITCHING_TIME);
    }

    /// Fails, and sends nothing, if a value does not fit the telegram of this firmware.
    pub(super) fn send_command(
        &mut self,
        command: &Command,
        address: Address,
        rate: Rate,
        firmware: Firmware,
    ) -> Result<(), FieldError> {
        let len = match command.encode(address, firmware, &mut self.outbox.buffer) {
            Ok(len) => len,
            Err(EncodeError::Field(error)) => return Err(error),
            Err(EncodeError::BufferTooSmall { needed }) => {
                return Err(FieldError::Length { found: needed });
            }
        };
        self.outbox.set_line(rate.basic_line());
        self.outbox.send(len, self.pause_until.take());
        Ok(())
    }

    /// Sends the bus frame that switches every transducer to the basic mode.
    pub(super) fn send_switch(&mut self, rate: Rate) {
        self.outbox.buffer.iter_mut().zip(switch::REQUEST).for_each(|(to, from)| *to = from);
        self.outbox.set_line(rate.bus_line());
        self.outbox.send(switch::REQUEST.len(), self.pause_until.take());
    }

    /// When a reply of `reply_len` bytes is overdue, if it may take `timeout` to start.
    pub(super) fn reply_deadline(&self, timeout: Duration, reply_len: usize) -> Instant {
        self.outbox.timer.end() + timeout + self.outbox.line().wire_time(reply_len)
    }
}

use iec62056_21::wire::{ACK, EOT, NAK, STX};
use meterwire_line::internal::trace;
use meterwire_line::{Duration, Instant, LineError, LineSettings, Machine, Output};

use super::error::Error;
use super::frame::{
    BLOCK_LEN, CAN, CANCEL, FRAME_LEN, HEADER_LEN, PADDING, TRIES, WANT_CRC, crc16,
};
use super::outbox::Outbox;

const START_TIMEOUT: Duration = Duration::from_secs(60);
/// Longer than the receiver's, so that its NAK and our repeat do not cross.
const REPLY_TIMEOUT: Duration = Duration::from_secs(15);
/// A `C` within this time after the first block has crossed that block on the line, and is ignored.
const STALE_START: Duration = Duration::from_millis(900);

/// What a [`Sender`] reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum SenderEvent {
    /// Call [`Sender::supply`] with the file from `offset` on, within 15 s.
    DataWanted {
        /// The bytes that have been acknowledged.
        offset: u32,
    },
    /// The transfer is over. After `Ok`, the receiver has the whole file.
    Finished(Result<(), Error>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum State {
    AwaitingStart,
    AwaitingData,
    AwaitingReply,
    Over,
}

/// Sends one file, in blocks of 1024 bytes only.
#[derive(Debug, Clone)]
pub struct Sender {
    outbox: Outbox,
    state: State,
    event: Option<SenderEvent>,
    frame: heapless::Vec<u8, FRAME_LEN, u16>,
    offset: u32,
    /// The data bytes in the block that is being sent. 0 for EOT.
    len: u16,
    number: u8,
    tries: u8,
    /// The last byte was CAN, which counts only when it comes twice.
    heard_cancel: bool,
    /// When the wait for the start or for data began.
    since: Instant,
}

impl Sender {
    /// Waits for a receiver on a line with eight data bits.
    pub const fn new(now: Instant, line: LineSettings) -> Self {
        Self {
            outbox: Outbox::new(line),
            state: State::AwaitingStart,
            event: None,
            frame: heapless::Vec::new(),
            offset: 0,
            len: 0,
            number: 0,
            tries: 0,
            heard_cancel: false,
            since: now,
        }
    }

    /// Answers [`SenderEvent::DataWanted`], and returns how many bytes were taken: up to 1024, or
    /// none if no data are wanted. Fewer than 1024 are the end of the file.
    pub fn supply(&mut self, data: &[u8]) -> usize {
        if self.state != State::AwaitingData {
            return 0;
        }
        let data = data.get(..BLOCK_LEN).unwrap_or(data);
        self.enter(State::AwaitingReply);
        self.event = None;
        self.len = data.len() as u16;
        if data.is_empty() {
            self.send(&[EOT]);
            return 0;
        }
        self.number = self.number.wrapping_add(1);
        self.send(&[STX, self.number, !self.number]);
        // The frame has room for exactly these.
        let _ = self.frame.extend_from_slice(data);
        let _ = self.frame.resize(HEADER_LEN + BLOCK_LEN, PADDING);
        let crc = crc16(self.frame.get(HEADER_LEN..).unwrap_or_default());
        let _ = self.frame.extend_from_slice(&crc.to_be_bytes());
        data.len()
    }

    /// Gives up, and tells the receiver.
    pub fn cancel(&mut self) {
        if self.state != State::Over {
            self.end(CANCEL, Err(Error::Aborted));
        }
    }

    fn enter(&mut self, state: State) {
        trace!("xmodem sender: {:?} -> {:?}", self.state, state);
        self.state = state;
    }

    fn send(&mut self, start: &[u8]) {
        self.frame.clear();
        let _ = self.frame.extend_from_slice(start);
        self.outbox.sent = 0;
        self.tries = 1;
    }

    fn end(&mut self, message: &[u8], result: Result<(), Error>) {
        self.send(message);
        self.enter(State::Over);
        self.event = Some(SenderEvent::Finished(result));
    }

    fn want_data(&mut self, now: Instant) {
        self.enter(State::AwaitingData);
        self.since = now;
        self.event = Some(SenderEvent::DataWanted { offset: self.offset });
    }

    fn repeat(&mut self) {
        if self.tries < TRIES {
            self.outbox.sent = 0;
            self.tries += 1;
        } else {
            self.end(CANCEL, Err(Error::TooManyTries { offset: self.offset }));
        }
    }

    fn acknowledged(&mut self, now: Instant) {
        self.outbox.timer.answered(now);
        let Some(offset) = self.offset.checked_add(self.len.into()) else { return self.cancel() };
        self.offset = offset;
        match self.len.into() {
            0 => self.end(&[], Ok(())),
            BLOCK_LEN => self.want_data(now),
            _ => {
                self.len = 0;
                self.send(&[EOT]);
            }
        }
    }

    fn receive(&mut self, now: Instant, byte: u8) {
        let heard_cancel = core::mem::replace(&mut self.heard_cancel, byte == CAN);
        match (self.state, byte) {
            (State::Over, _) => {}
            (_, CAN) if heard_cancel => self.end(&[], Err(Error::Cancelled)),
            // The line may still be at seven bits and even parity, which sets bit 7 of a `C`.
            (State::AwaitingStart, _) if byte & 0x7F == WANT_CRC => self.want_data(now),
            (State::AwaitingReply, ACK) => self.acknowledged(now),
            (State::AwaitingReply, NAK) => self.repeat(),
            (State::AwaitingReply, WANT_CRC)
                if self.offset == 0 && now >= self.outbox.timer.end() + STALE_START =>
            {
                self.repeat();
            }
            _ => trace!("xmodem sender: dropped a byte in {:?}", self.state),
        }
    }

    fn has_output(&self) -> bool {
        self.event.is_some() || self.outbox.sent < self.frame.len()
    }

    fn deadline(&self) -> Option<Instant> {
        match self.state {
            State::AwaitingStart => Some(self.since + START_TIMEOUT),
            State::AwaitingData => Some(self.since + REPLY_TIMEOUT),
            State::AwaitingReply => Some(self.outbox.timer.end() + REPLY_TIMEOUT),
            State::Over => None,
        }
    }
}

impl Machine for Sender {
    type Event<'a> = SenderEvent;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        let mut taken = 0;
        while let Some(&byte) = bytes.get(taken).filter(|_| !self.has_output()) {
            self.receive(now, byte);
            taken += 1;
        }
        taken
    }

    /// A damaged reply is ignored. The block is repeated when the receiver asks or the timer runs
    /// out.
    fn handle_line_error(&mut self, _: Instant, _: LineError) {
        self.heard_cancel = false;
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.outbox.timer.done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        if !self.has_output() && self.deadline().is_some_and(|deadline| deadline <= now) {
            trace!("xmodem sender: timed out in {:?}", self.state);
            match self.state {
                State::AwaitingStart => self.end(&[], Err(Error::NotStarted)),
                State::AwaitingReply => self.repeat(),
                State::AwaitingData | State::Over => self.cancel(),
            }
        }
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<SenderEvent> {
        let output = self.outbox.poll(now, &self.frame, tx);
        output
            .or_else(|| self.event.take().map(Output::Event))
            .unwrap_or(Output::Wait(self.deadline()))
    }
}

use iec62056_21::wire::{ACK, EOT, NAK, SOH, STX};
use meterwire_line::internal::trace;
use meterwire_line::{Duration, Instant, LineError, LineSettings, Machine, Output};

use super::error::Error;
use super::frame::{
    BLOCK_LEN, CAN, CANCEL, FRAME_LEN, HEADER_LEN, SHORT_BLOCK_LEN, TRIES, WANT_CRC, crc16,
};
use super::outbox::Outbox;

const START_DELAY: Duration = Duration::from_millis(250);
const START_INTERVAL: Duration = Duration::from_secs(4);
const BLOCK_TIMEOUT: Duration = Duration::from_secs(10);
/// A packet network can pause for seconds within a block.
const GAP_TIMEOUT: Duration = Duration::from_secs(3);
const QUIET_TIME: Duration = Duration::from_secs(1);
const END_SILENCE: Duration = Duration::from_millis(100);
/// After so many bytes without a pause, a damaged block counts as over.
const MOST_SKIPPED: u16 = 4 * FRAME_LEN as u16;

/// What a [`Receiver`] reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ReceiverEvent<'a> {
    /// The next 1024 or 128 bytes, with a good CRC. They are acknowledged at the next `poll`, so
    /// there is time to store them. The file is whole only after [`Finished`](Self::Finished).
    Block {
        /// Where in the file they belong.
        offset: u32,
        /// The bytes.
        data: &'a [u8],
    },
    /// The transfer is over: the length of the file with its padding, or why it is not whole.
    Finished(Result<u32, Error>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum State {
    /// The first `C` waits until the sender has had time to change its line.
    Starting,
    /// Holds the last byte if it was EOT or CAN. Either counts only when it comes twice, since
    /// noise makes single ones.
    BetweenBlocks(Option<u8>),
    /// Two EOTs have come. They end the file only if silence follows, since block 4 with a damaged
    /// start also begins with two EOTs.
    Confirming,
    InBlock,
    /// The rest of a damaged block is dropped. It holds how many bytes have been.
    Skipping(u16),
    /// A good block is not reported yet.
    Delivering,
    /// The result is not reported yet.
    Ending(Result<(), Error>),
    Over,
}

/// Receives one file.
#[derive(Debug, Clone)]
pub struct Receiver {
    outbox: Outbox,
    reply: &'static [u8],
    state: State,
    frame: heapless::Vec<u8, FRAME_LEN, u16>,
    next_number: u8,
    offset: u32,
    tries: u8,
    last_heard: Instant,
}

impl Receiver {
    /// Starts to receive on a line with eight data bits.
    pub const fn new(now: Instant, line: LineSettings) -> Self {
        Self {
            outbox: Outbox::new(line),
            reply: &[],
            state: State::Starting,
            frame: heapless::Vec::new(),
            next_number: 1,
            offset: 0,
            tries: 0,
            last_heard: now,
        }
    }

    /// Gives up, as when a block cannot be stored, and tells the sender.
    pub fn cancel(&mut self) {
        if !matches!(self.state, State::Ending(_) | State::Over) {
            self.end(CANCEL, Err(Error::Aborted));
        }
    }

    fn enter(&mut self, state: State) {
        trace!("xmodem receiver: {:?} -> {:?}", self.state, state);
        self.state = state;
    }

    fn send(&mut self, reply: &'static [u8], state: State) {
        self.reply = reply;
        self.outbox.sent = 0;
        self.enter(state);
    }

    fn end(&mut self, reply: &'static [u8], result: Result<(), Error>) {
        self.send(reply, State::Ending(result));
    }

    fn try_again(&mut self, reply: &'static [u8], state: State) {
        self.tries += 1;
        match self.offset {
            _ if self.tries <= TRIES => self.send(reply, state),
            0 => self.end(CANCEL, Err(Error::NotStarted)),
            offset => self.end(CANCEL, Err(Error::TooManyTries { offset })),
        }
    }

    fn ask_again(&mut self) {
        // Before the first block, a NAK would ask for the variant without CRC.
        let reply: &[u8] = if self.offset == 0 { &[WANT_CRC] } else { &[NAK] };
        self.try_again(reply, State::BetweenBlocks(None));
    }

    fn has_output(&self) -> bool {
        self.outbox.sent < self.reply.len()
            || matches!(self.state, State::Delivering | State::Ending(_))
    }

    fn data_len(&self) -> usize {
        if self.frame.first() == Some(&SOH) { SHORT_BLOCK_LEN } else { BLOCK_LEN }
    }

    /// Takes at least one byte.
    fn receive(&mut self, bytes: &[u8]) -> usize {
        match (self.state, bytes) {
            (State::InBlock, _) => {
                let missing = HEADER_LEN + self.data_len() + 2 - self.frame.len();
                let taken = bytes.get(..missing).unwrap_or(bytes);
                let _ = self.frame.extend_from_slice(taken);
                if taken.len() == missing {
                    self.check_block();
                }
                return taken.len();
            }
            (State::BetweenBlocks(_), [start @ (SOH | STX), ..]) => {
                self.frame.clear();
                let _ = self.frame.push(*start);
                self.enter(State::InBlock);
            }
            (State::BetweenBlocks(Some(EOT)), [EOT, ..]) => self.enter(State::Confirming),
            (State::BetweenBlocks(_), [EOT, ..]) => {
                self.try_again(&[NAK], State::BetweenBlocks(Some(EOT)));
            }
            (State::BetweenBlocks(Some(CAN)), [CAN, ..]) => self.end(&[], Err(Error::Cancelled)),
            (State::BetweenBlocks(_), [CAN, ..]) => self.enter(State::BetweenBlocks(Some(CAN))),
            _ => self.skip(),
        }
        1
    }

    fn skip(&mut self) {
        match self.state {
            State::Skipping(MOST_SKIPPED..) => self.ask_again(),
            State::Skipping(count) => self.state = State::Skipping(count + 1),
            State::BetweenBlocks(_) | State::Confirming | State::InBlock => {
                self.enter(State::Skipping(0))
            }
            _ => {}
        }
    }

    fn check_block(&mut self) {
        // The CRC over the data and their CRC is zero.
        match *self.frame {
            [_, found, complement, ref rest @ ..] if found == !complement && crc16(rest) == 0 => {
                let expected = self.next_number;
                if found == expected {
                    self.enter(State::Delivering);
                } else if found == expected.wrapping_sub(1) && self.offset > 0 {
                    self.try_again(&[ACK], State::BetweenBlocks(None));
                } else {
                    self.end(CANCEL, Err(Error::OutOfSequence { expected, found }));
                }
            }
            _ => {
                trace!("xmodem receiver: dropped a block with a bad number or CRC");
                self.skip();
            }
        }
    }

    /// Whether the next block has begun and never came whole. A sender goes on to EOT in that case
    /// if it has mistaken a second ACK of the block before for this block's.
    fn lacks_block(&self) -> bool {
        self.frame.get(1..HEADER_LEN) == Some(&[self.next_number, !self.next_number])
    }

    fn deliver(&mut self) -> ReceiverEvent<'_> {
        let (offset, len) = (self.offset, self.data_len());
        self.next_number = self.next_number.wrapping_add(1);
        self.tries = 0;
        self.send(&[ACK], State::BetweenBlocks(None));
        match offset.checked_add(len as u32) {
            Some(next) => self.offset = next,
            None => self.cancel(),
        }
        ReceiverEvent::Block { offset, data: self.block() }
    }

    /// The data of the block that was just delivered.
    pub(crate) fn block(&self) -> &[u8] {
        self.frame.get(HEADER_LEN..HEADER_LEN + self.data_len()).unwrap_or_default()
    }

    fn deadline(&self) -> Option<Instant> {
        let sent = self.outbox.timer.end();
        match self.state {
            State::Starting => Some(self.last_heard + START_DELAY),
            State::BetweenBlocks(_) if self.offset == 0 => Some(sent + START_INTERVAL),
            State::BetweenBlocks(_) => Some(sent + BLOCK_TIMEOUT),
            State::Confirming => Some(self.last_heard + END_SILENCE),
            State::InBlock => Some(self.last_heard + GAP_TIMEOUT),
            State::Skipping(_) => Some(self.last_heard + QUIET_TIME),
            State::Delivering | State::Ending(_) | State::Over => None,
        }
    }
}

impl Machine for Receiver {
    type Event<'a> = ReceiverEvent<'a>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        if matches!(self.state, State::Starting | State::Over) {
            return bytes.len();
        }
        let mut taken = 0;
        while let Some(rest @ [_, ..]) = bytes.get(taken..).filter(|_| !self.has_output()) {
            self.last_heard = now;
            taken += self.receive(rest);
        }
        taken
    }

    fn handle_line_error(&mut self, now: Instant, _: LineError) {
        if self.state != State::Starting {
            self.last_heard = now;
            self.skip();
        }
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.outbox.timer.done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        if !self.has_output() && self.deadline().is_some_and(|deadline| deadline <= now) {
            trace!("xmodem receiver: timed out in {:?}", self.state);
            match self.state {
                State::Confirming if self.lacks_block() => {
                    self.end(CANCEL, Err(Error::Incomplete { offset: self.offset }));
                }
                State::Confirming => self.end(&[ACK], Ok(())),
                _ => self.ask_again(),
            }
        }
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<ReceiverEvent<'_>> {
        if let Some(output) = self.outbox.poll(now, self.reply, tx) {
            return output;
        }
        match self.state {
            State::Delivering => Output::Event(self.deliver()),
            State::Ending(result) => {
                self.enter(State::Over);
                Output::Event(ReceiverEvent::Finished(result.map(|()| self.offset)))
            }
            _ => Output::Wait(self.deadline()),
        }
    }
}

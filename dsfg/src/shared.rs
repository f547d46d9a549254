//! Two machines on one UART.

use core::ops::Range;

use meterwire_line::{Instant, LineError, LineSettings, Machine, Output, TxTimer};

/// The most bytes that are sent or taken at a time, and so have to be held for the other machine.
const PIECE: usize = 32;

/// An event of one of the two machines of a [`Shared`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Either<A, B> {
    /// Of the first.
    First(A),
    /// Of the second.
    Second(B),
}

/// Runs two machines on one UART: the master and an instance in the same device, or a converter and
/// its recorder. Each hears the line, and what the other sends. Give both the same
/// [`link::Config`](crate::link::Config), and nest it for more than two.
#[derive(Debug, Clone)]
pub struct Shared<A, B> {
    first: A,
    second: B,
    relay: Relay,
}

/// Bytes that one machine has sent or taken, and the other has not yet.
#[derive(Clone)]
struct Relay {
    bytes: [u8; PIECE],
    unread: Range<usize>,
    is_for_second: bool,
    heard_at: Instant,
    has_echo: bool,
    settings: Option<LineSettings>,
    wire: TxTimer,
    /// The second machine has handed out part of a message, which the first must not interrupt.
    second_is_mid_message: bool,
}

debug_without_secrets!([] Relay { unread, has_echo });

impl Relay {
    fn hold(&mut self, bytes: &[u8], is_for_second: bool, heard_at: Instant) {
        self.bytes.iter_mut().zip(bytes).for_each(|(slot, &byte)| *slot = byte);
        self.unread = 0..bytes.len().min(PIECE);
        self.is_for_second = is_for_second;
        self.heard_at = heard_at;
    }

    /// Looks at a machine's output, and holds what it transmits for the other machine.
    fn note_output<E>(&mut self, now: Instant, output: &Output<E>, tx: &[u8], is_from_first: bool) {
        match (output, self.settings) {
            (&Output::SetLine(settings), _) => self.settings = Some(settings),
            (&Output::Transmit { len, last }, Some(settings)) => {
                self.second_is_mid_message = !is_from_first && !last;
                // The other machine hears the bytes when they will have left the wire.
                self.wire.sent(now, settings, len);
                self.wire.done(now);
                if !self.has_echo {
                    self.hold(tx.get(..len).unwrap_or_default(), is_from_first, self.wire.end());
                }
            }
            _ => {}
        }
    }
}

impl<A: Machine, B: Machine> Shared<A, B> {
    /// For a UART that does not hear itself.
    pub const fn new(first: A, second: B) -> Self {
        let relay = Relay {
            bytes: [0; PIECE],
            unread: 0..0,
            is_for_second: false,
            heard_at: Instant::ZERO,
            has_echo: false,
            settings: None,
            wire: TxTimer::new(),
            second_is_mid_message: false,
        };
        Self { first, second, relay }
    }

    setters! {
        /// Says that the UART hears itself, so that the machines hear each other on the line.
        with_echo(relay.has_echo: bool);
    }

    /// The first machine, to give it a command.
    pub const fn first(&mut self) -> &mut A {
        &mut self.first
    }

    /// The second machine.
    pub const fn second(&mut self) -> &mut B {
        &mut self.second
    }

    /// Both machines, to look at them.
    pub const fn machines(&self) -> (&A, &B) {
        (&self.first, &self.second)
    }

    /// Gives the held bytes to the machine that they are for. `false` if it has refused some,
    /// because it has an output to be polled first.
    fn deliver_held_bytes(&mut self) -> bool {
        let relay = &mut self.relay;
        while let Some(bytes @ [_, ..]) = relay.bytes.get(relay.unread.clone()) {
            let taken = if relay.is_for_second {
                self.second.handle_input(relay.heard_at, bytes)
            } else {
                self.first.handle_input(relay.heard_at, bytes)
            };
            if taken == 0 {
                return false;
            }
            relay.unread.start += taken;
        }
        true
    }
}

impl<A: Machine, B: Machine> Machine for Shared<A, B> {
    type Event<'a> = Either<A::Event<'a>, B::Event<'a>>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        if !self.deliver_held_bytes() {
            return 0;
        }
        self.relay.wire.answered(now);
        let taken = self.first.handle_input(now, bytes.get(..PIECE).unwrap_or(bytes));
        self.relay.hold(bytes.get(..taken).unwrap_or_default(), true, now);
        self.deliver_held_bytes();
        taken
    }

    fn handle_line_error(&mut self, now: Instant, error: LineError) {
        self.first.handle_line_error(now, error);
        self.second.handle_line_error(now, error);
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.first.handle_tx_done(now);
        self.second.handle_tx_done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        if self.deliver_held_bytes() {
            self.first.handle_timeout(now);
            self.second.handle_timeout(now);
        }
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Self::Event<'_>> {
        let second_goes_first = if self.deliver_held_bytes() {
            self.relay.second_is_mid_message
        } else {
            self.relay.is_for_second
        };
        let len = tx.len().min(PIECE);
        let tx = tx.get_mut(..len).unwrap_or_default();
        let first =
            if second_goes_first { Output::Wait(Some(now)) } else { self.first.poll(now, tx) };
        let Output::Wait(deadline) = first else {
            self.relay.note_output(now, &first, tx, true);
            return first.map_event(Either::First);
        };
        let second = self.second.poll(now, tx);
        self.relay.note_output(now, &second, tx, false);
        match second {
            Output::Wait(other) => Output::Wait(Instant::earliest(deadline, other)),
            output => output.map_event(Either::Second),
        }
    }
}

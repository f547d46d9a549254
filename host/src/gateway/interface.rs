//! What a server needs of a gateway.

use iec870_5::telecontrol::{Asdu, Kind, Message, Refusal};
use iec870_5::wire::DateTime;
use meterwire_line::{Instant, Machine};

/// A machine that polls devices and turns their values into ASDUs, as a [`Server`](super::Server)
/// needs it.
pub trait Gateway {
    /// What works the field port.
    type Machine: Machine;

    /// That machine. While the port is lost it runs on, and gets no input.
    fn machine(&mut self) -> &mut Self::Machine;

    /// What to do about one of its events.
    fn report(event: <Self::Machine as Machine>::Event<'_>) -> Report;

    /// Takes an ASDU of the centre. The machine is polled before the next one comes.
    ///
    /// # Errors
    ///
    /// The refusal that the centre is to get.
    fn handle_asdu(&mut self, now: Instant, asdu: &Asdu<'_>) -> Result<(), Refusal>;

    /// Says, before each `poll`, whether the queue lacks
    /// [room for answers](iec870_5::telecontrol::Queue::room_for_answers). The values of an
    /// interrogation must then wait, while all other work goes on.
    fn hold_answers(&mut self, is_held: bool);

    /// Gives the [PC's time](super::Server::with_clock).
    fn set_clock(&mut self, now: Instant, time: DateTime);

    /// The state that must outlast a restart. It is asked for when the machine waits after it has given
    /// messages, and is saved together with those.
    fn store(&self) -> Vec<u8>;

    /// Takes back what [`store`](Self::store) gave, before the first `poll`.
    ///
    /// # Errors
    ///
    /// Why it cannot be used. The server then does not start, and leaves the file alone.
    fn restore(&mut self, now: Instant, stored: &[u8]) -> Result<(), Box<dyn std::error::Error>>;
}

/// What an event of a [`Gateway`] calls for.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Report {
    /// Queue this for the centre.
    Message(Message, Kind),
    /// Tell the operator.
    Note(String),
    /// Nothing.
    Nothing,
}

/// With the kind that goes with its type and cause.
impl From<Message> for Report {
    fn from(message: Message) -> Self {
        Self::Message(message, Kind::of(&message))
    }
}

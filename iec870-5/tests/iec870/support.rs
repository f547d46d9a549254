use iec870_5::line::{Instant, Machine, Output};
use iec870_5::telecontrol::{Asdu, Cause, Counter, Message, PointAddress, Quality, Value};
use iec870_5::wire::{DateTime, TimeOfDay};

pub(crate) fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect()
}

/// Friday 6 March 2026, 13:45:12.345: `39 30 2D 0D A6 03 1A` on the wire.
pub(crate) fn friday() -> DateTime {
    DateTime::new(2026, 3, 6, TimeOfDay::new(13, 45, 12_345).unwrap()).unwrap()
}

/// A spontaneous counter reading of station 1, with a time tag. It takes 23 octets of a queue.
pub(crate) fn counter(address: u32) -> Message {
    let reading = Value::Counter(Counter::new(address as i32));
    Message::new(Cause::SPONTANEOUS, PointAddress::new(1, address), reading, Some(friday()))
}

/// A spontaneous measured value of the same size.
pub(crate) fn measurand(address: u32) -> Message {
    let value = Value::Float(232.9, Quality::empty());
    Message::new(Cause::SPONTANEOUS, PointAddress::new(1, address), value, Some(friday()))
}

pub(crate) fn addresses(asdu: &Asdu<'_>) -> Vec<u32> {
    asdu.objects().unwrap().map(|object| object.address.get()).collect()
}

pub(crate) fn to_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|octet| format!("{octet:02X}")).collect::<Vec<_>>().join(" ")
}

/// What a machine did until it waited.
#[derive(Debug, Default)]
pub(crate) struct Reaction {
    pub(crate) frames: Vec<Vec<u8>>,
    /// The frames in hex and the events in words, in their order.
    pub(crate) log: Vec<String>,
    pub(crate) deadline: Option<Instant>,
}

/// Gives a machine `input`, fires its timers, and polls it through a small buffer until it waits.
pub(crate) fn react<M: Machine>(
    machine: &mut M,
    now: Instant,
    mut input: &[u8],
    mut describe: impl FnMut(M::Event<'_>) -> String,
) -> Reaction {
    let mut reaction = Reaction::default();
    let mut frame = Vec::new();
    let mut tx = [0; 5];
    loop {
        match machine.poll(now, &mut tx).map_event(&mut describe) {
            Output::Transmit { len, last } => {
                frame.extend(&tx[..len]);
                if last {
                    machine.handle_tx_done(now);
                    reaction.log.push(to_hex(&frame));
                    reaction.frames.push(std::mem::take(&mut frame));
                }
            }
            Output::SetLine(_) => {}
            Output::Event(words) => reaction.log.push(words),
            Output::Wait(_) if !input.is_empty() => {
                let taken = machine.handle_input(now, input);
                assert!(taken > 0, "a machine that waits must take input");
                input = &input[taken..];
            }
            Output::Wait(Some(deadline)) if deadline <= now => machine.handle_timeout(now),
            Output::Wait(deadline) => return Reaction { deadline, ..reaction },
        }
    }
}

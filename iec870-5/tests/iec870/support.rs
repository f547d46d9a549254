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

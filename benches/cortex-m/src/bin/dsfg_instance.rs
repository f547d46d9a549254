//! A DSfG instance answers a query for a sealed archive and takes a write.
//!
//! The store is the application's, so it is kept small. What it returns is hidden from the
//! optimiser, so that the code for all value types and access rights is linked.

#![no_std]
#![no_main]

use core::hint::black_box;

use dsfg::instance::{Config, Event, Instance};
use dsfg::{
    Access, Address, Credentials, Decimal, Ordinal, Preset, Protection, Record, Refusal, Store,
    Timestamp, Value, address,
};
use meterwire_cortex_m::{exit, limit, measure, report};
use meterwire_line::{Instant, LineError, Machine, Output};

const CALORIFIC_VALUE: Address = address!("bcjba");
const ARCHIVE: Address = address!("caafd");
const PRESET: Preset = Preset::new(0x4711).unwrap();

/// In each row: how many messages the instance must send, and the length and the bytes of what the
/// master and station B send before.
static FIXTURE_BUS: [u8; 160] = *b"\
    \x01\x07b\x05b\x100A\x05\
    \x01\x36\x02\x1f255\x1f1\x1f1\x1f1\x1fB\x1fA\x1fJ\x1fO\x1f2\x1fcaafd\x1f\x1f\x1f147356\x1dcaafd\x1f\x1f\x1f147365\x1c\x03\x35\
    \x02\x03\x04a\x05\
    \x01\x03B\x100\
    \x01\x02\x101\
    \x01\x02\x101\
    \x01\x07b\x05b\x100A\x05\
    \x01\x30\x02\x1f255\x1f2\x1f1\x1f1\x1fB\x1fE\x1fJ\x1fM\x1f3\x1fadd\x1f1234\x1dade\x1dbcjba\x1f11.3\x1c\x03\x5c\
    \x02\x03\x04a\x05\
    \x01\x03B\x100\
    \x01\x02\x101\
    \x01\x02a\x05";

struct Converter {
    calorific_value: Decimal,
}

impl Store for Converter {
    fn read(&mut self, address: Address) -> Option<Value<'_>> {
        black_box((address == CALORIFIC_VALUE).then_some(Value::Rational(self.calorific_value)))
    }

    fn first_from(&mut self, from: Address) -> Option<Address> {
        (from <= CALORIFIC_VALUE).then_some(CALORIFIC_VALUE)
    }

    fn access(&self, address: Address) -> Access {
        black_box(if address == CALORIFIC_VALUE { Access::ReadWrite } else { Access::ReadOnly })
    }

    fn protection(&self) -> Protection<'_> {
        black_box(Protection::new().with_credentials(Credentials::codes(b"1234", b"")))
    }

    fn write(&mut self, _: Address, value: Value<'_>) -> Result<(), Refusal> {
        let Value::Rational(number) = black_box(value) else { return Err(Refusal::Implausible) };
        self.calorific_value = number;
        Ok(())
    }

    fn has_archive(&self, address: Address) -> bool {
        address == ARCHIVE
    }

    fn record(&mut self, _: Address, from: Ordinal) -> Option<Record<'_>> {
        let value = Value::Rational(Decimal::new(175, -1));
        let record = Record::new(from, Timestamp::from_secs(0x2D2D_CB53), value);
        black_box((from.get() < 150_000).then_some(record.with_preset(PRESET)))
    }
}

fn run(instance: &mut Instance<Converter>) -> bool {
    let (mut now, mut tx) = (Instant::ZERO, [0; 32]);
    let (mut served, mut recent, mut has_seal) = (0, 0_u32, false);
    instance.handle_line_error(now, black_box(LineError::Break));
    let mut rows = black_box(&FIXTURE_BUS[..]);
    while let &[mut messages, len, ref rest @ ..] = rows {
        let mut input;
        (input, rows) = rest.split_at_checked(len.into()).unwrap_or_default();
        while messages > 0 {
            match instance.poll(now, &mut tx) {
                Output::Transmit { len, last } => {
                    for &byte in tx.iter().take(len) {
                        recent = (recent << 8) | u32::from(byte);
                        has_seal |= recent.to_be_bytes() == *b"8F4\x1d";
                    }
                    if last {
                        instance.handle_tx_done(now);
                        messages -= 1;
                    }
                }
                Output::Event(Event::Served { refusal: None, .. }) => served += 1,
                Output::Wait(_) if !input.is_empty() => {
                    input = input.get(instance.handle_input(now, input)..).unwrap_or_default();
                }
                Output::Wait(None) => return false,
                Output::Wait(Some(deadline)) => {
                    now = deadline;
                    instance.handle_timeout(now);
                }
                ref other => _ = black_box(other),
            }
        }
    }
    served == 2 && has_seal && instance.store().calorific_value == const { Decimal::new(113, -1) }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (is_right, cost) = measure(|| {
        let store = Converter { calorific_value: Decimal::default() };
        run(black_box(&mut Instance::new(Config::default(), store)))
    });
    report("state", size_of::<Instance<Converter>>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    limit("flash", 27_300);
    limit("state", 2_330);
    limit("ram", 4_590);
    limit("instructions", 194_000);
    exit(is_right)
}

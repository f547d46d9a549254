//! A GSM modem: it starts on blank storage, takes a call, has a class written and committed, counts
//! pulses and serves its profile. The storage stands for external memory, and is not counted as RAM.

#![no_std]
#![no_main]

use core::hint::black_box;

use iec62056_21::Timestamp;
use meterwire_cortex_m::{exit, instructions, limit, measure, report};
use meterwire_line::{Duration, Instant, Machine, Output};
use zdue_params::device::{Config, Device, Event, storage_len};
use zdue_params::params::{Channel, Model, Period};

const STORAGE_LEN: usize = storage_len(Model::Gsm, 40, Period::Minutes15);

static FIXTURE_CALL: [&[u8]; 6] = [
    b"/?99999999!\r\n",
    b"\x06061\r\n",
    b"\x01P1\x02(00000000)\x03\x61",
    b"\x01W1\x02C5600000000(501030000000000000)(00000000)\x03\x20",
    b"\x01W1\x02P01()(00000000)\x03\x36",
    b"\x01R5\x02P.01(;)\x03\x23",
];

struct Modem<'a> {
    device: Device<&'a mut [u8]>,
    now: Instant,
    sent: usize,
    has_committed: bool,
}

impl Modem<'_> {
    /// Passes on `input`, and runs the device for `span`.
    fn run(&mut self, mut input: &[u8], span: Duration) {
        let (end, mut tx) = (self.now + span, [0; 32]);
        loop {
            match self.device.poll(self.now, &mut tx) {
                Output::Transmit { len, last } => {
                    self.sent += black_box(&tx).len().min(len);
                    last.then(|| self.device.handle_tx_done(self.now));
                }
                Output::Event(Event::ToMeter(_)) => self.device.handle_meter_tx_done(self.now),
                Output::Event(Event::FirmwareReceived { .. }) => {
                    self.device.judge_firmware(self.now, black_box(true))
                }
                Output::Event(Event::PasswordWanted) => {
                    self.device.offer_password(self.now, black_box(b""))
                }
                Output::Event(event) => {
                    self.has_committed |= matches!(black_box(event), Event::ParametersChanged)
                }
                Output::SetLine(settings) => _ = black_box(settings),
                Output::Wait(_) if !input.is_empty() => {
                    input =
                        input.get(self.device.handle_input(self.now, input)..).unwrap_or_default();
                }
                Output::Wait(Some(deadline)) if deadline <= end => {
                    self.now = self.now.max(deadline);
                    self.device.handle_timeout(self.now);
                }
                Output::Wait(_) => return self.now = end,
            }
        }
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut storage = [0xFF; STORAGE_LEN];
    let (figures, cost) = measure(|| {
        let (begun, clock) = (instructions(), Timestamp::parse(black_box(b"0260112000000")).ok());
        let device =
            Device::new(black_box(Config::new(Model::Gsm)), &mut storage[..], Instant::ZERO, clock)
                .ok()?;
        let started = instructions() - begun;
        let mut modem = Modem { device, now: Instant::from_secs(1), sent: 0, has_committed: false };

        let begun = instructions();
        for edge in 0..200 {
            modem.now += Duration::from_millis(50);
            modem.device.set_input(modem.now, black_box(Channel::One), edge % 2 == 0);
        }
        let pulse = (instructions() - begun) / 100;
        modem.run(&[], Duration::from_secs(86_400));

        modem.device.ring(modem.now).and_then(|()| modem.device.connected(modem.now)).ok()?;
        _ = modem.device.handle_meter_input(modem.now, black_box(&[]));
        let mut begun = 0;
        for message in black_box(FIXTURE_CALL) {
            modem.sent = 0;
            begun = instructions();
            modem.run(message, Duration::from_secs(3));
        }
        let row = (instructions() - begun) / 97;
        modem.device.disconnected(modem.now);
        // 97 rows of 26 characters under 3 headers of 59, and the frame.
        let is_right = modem.has_committed && modem.sent == 97 * 26 + 3 * 59 + 3;
        is_right.then_some([started, pulse, row])
    });
    report("state", size_of::<Device<&mut [u8]>>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    report("storage for 40 days", STORAGE_LEN as u64);
    for (name, figure) in ["to start", "for a pulse", "for a profile row"]
        .into_iter()
        .zip(figures.unwrap_or_default())
    {
        report(name, figure);
    }
    limit("flash", 93_600);
    limit("state", 3_820);
    limit("ram", 21_300);
    limit("instructions", 7_760_000);
    exit(figures.is_some())
}

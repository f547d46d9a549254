//! An end device with its modem, in blocks of 256 samples. It gets an address, takes a command,
//! forwards, is read, and goes through a power cut. `instructions` is for the costliest second.

#![no_std]
#![no_main]

use core::hint::black_box;
use core::ops::ControlFlow::Continue;

use cx1_mac::device::{Config, Device, Event};
use cx1_mac::phy::{Demodulator, Mode, Modulator, SAMPLE_RATE};
use cx1_mac::wire::{
    AssignStep, ChannelId, Class, CrcForm, Frame, Header, LinkAddress, NetworkId, Repeats, Request,
    SerialNumber, Timestamp,
};
use cx1_mac::{Burst, Modem, SampleTime, Tag};
use meterwire_cortex_m::{exit, instructions, limit, measure, report};

const NETWORK: NetworkId = NetworkId::new(7);
const SERIAL: SerialNumber = SerialNumber::from_le_bytes([1, 2, 3, 4, 5]);
const ADDRESS: LinkAddress = LinkAddress::new(5);
const BLOCK: usize = 256;
/// Each request has this many blocks for itself, its repeat and the two copies of its reply.
const BLOCKS_A_REQUEST: usize = 3 * BLOCKS_A_SECOND;
const BLOCKS_A_SECOND: usize = SAMPLE_RATE as usize / BLOCK;

static FIXTURE_DATA: [u8; 127] = [0xC6; 127];

/// The other end of the line. Its state, and by `inline(never)` its locals, are kept off the measured
/// stack.
struct Concentrator {
    modulator: Option<Modulator>,
    demodulator: Demodulator<CrcForm>,
    down: [i16; BLOCK],
    up: [i16; BLOCK],
    frames_heard: u32,
    readings_heard: u32,
}

impl Concentrator {
    /// Sends the original, and leaves its one repeat to the device.
    #[inline(never)]
    fn send(&mut self, request: Request<'_>, frame_count: bool) -> Option<()> {
        let (mut data, control) = ([0; 127], request.control(frame_count));
        let len = request.encode(&mut data).ok()?;
        let header = Header::new(Mode::new(11)?, control, NETWORK, ChannelId::new(1), ADDRESS);
        let frame = Frame::new(header.with_repeats(Repeats::new(1)?), data.get(..len)?);
        self.modulator = Burst::new(SampleTime::ZERO, frame).modulator(CrcForm::default());
        Some(())
    }

    #[inline(never)]
    fn exchange_block(&mut self) {
        if let Some(modulator) = &mut self.modulator {
            modulator.fill(&mut self.down);
        }
        let mut samples = self.up.as_slice();
        while let Some(event) = self.demodulator.decode(&mut samples) {
            if let cx1_mac::phy::demodulator::Event::Frame(frame) = event {
                self.frames_heard += 1;
                self.readings_heard += u32::from(frame.field().first() == Some(&16));
            }
        }
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut line = Concentrator {
        modulator: None,
        demodulator: Demodulator::new(CrcForm::default()),
        down: [0; BLOCK],
        up: [0; BLOCK],
        frames_heard: 0,
        readings_heard: 0,
    };
    let assign = |step| Request::Assign { step, serial: SERIAL, address: ADDRESS };
    let requests = [
        assign(AssignStep::Offer),
        assign(AssignStep::Commit),
        Request::Send(&FIXTURE_DATA),
        Request::Read { class: Class::FIRST, data: &[] },
        Request::Poll,
    ];
    let (mut costliest_second, mut costliest_block, mut right_events) = (0, 0, 0);
    let (is_enrolled, cost) = measure(|| {
        let mut modem = Modem::new(Device::new(black_box(Config::new(NETWORK, SERIAL))));
        modem.station_mut().send(Tag::new(1), Class::FIRST, &FIXTURE_DATA).ok()?;
        for (number, request) in requests.into_iter().enumerate() {
            line.send(request, number % 2 == 1)?;
            let mut second = 0;
            for block in 0..BLOCKS_A_REQUEST {
                line.exchange_block();
                let before = instructions();
                modem.transmit(&mut line.up);
                let _ = modem.receive(&mut black_box(&line.down[..]), |event| {
                    right_events += u32::from(match event {
                        Event::Received(data) => data == FIXTURE_DATA,
                        Event::Finished(_, result) => result.is_ok(),
                        _ => false,
                    });
                    Continue::<()>(())
                });
                let spent = instructions() - before;
                second = spent + if block % BLOCKS_A_SECOND == 0 { 0 } else { second };
                costliest_block = costliest_block.max(spent);
                costliest_second = costliest_second.max(second);
            }
        }
        let (now, time) = (modem.now(), Timestamp::from_secs(700_000_000));
        let record = black_box(modem.station().record(now, time));
        modem.station_mut().restore(&record, now, time).ok()?;
        Some(modem.station().is_enrolled())
    });
    report("state", size_of::<Modem<Device>>() as u64);
    report("stack", cost.stack);
    report("instructions", costliest_second);
    report("costliest block of 256 samples", costliest_block);
    limit("flash", 71_800);
    limit("state", 15_400);
    limit("ram", 21_700);
    limit("instructions", 24_200_000);
    // Five repeats, and three replies of two copies each.
    let all_heard = (line.frames_heard, line.readings_heard) == (11, 2);
    exit(is_enrolled == Some(true) && right_events == 2 && all_heard)
}

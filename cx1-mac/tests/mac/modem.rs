//! A device with its modem forwards a frame: its settings, and the lead of its DAC.

use std::ops::ControlFlow::Continue;

use cx1_mac::phy::Mode;
use cx1_mac::phy::modulator::Amplitude;
use cx1_mac::wire::{CrcForm, Request};
use cx1_mac::{Device, Modem, SampleTime, device};

use crate::bench::*;

const BLOCK: usize = 256;

fn meter() -> Modem<Device> {
    Modem::new(Device::new(device::Config::new(NETWORK, serial(1))))
}

fn frame(mode: Mode, start: u64) -> Sent {
    let mut sent = Sent::to_all(Request::Announce(b"abc")).repeated(2);
    sent.header.mode = mode;
    sent.start = SampleTime::new(start);
    sent
}

/// The line with only these copies of `frame` on it, each `sooner` than its time.
fn line(frame: &Sent, levels: &[u8], form: CrcForm, amplitude: Amplitude, sooner: u64) -> Vec<i16> {
    let mut samples = vec![0; frame.end().get() as usize];
    for copy in levels.iter().map(|&level| frame.copy(level).unwrap()) {
        let mut modulator = copy.burst().modulator(form).unwrap().with_amplitude(amplitude);
        modulator.fill(&mut samples[copy.start.before(sooner).get() as usize..]);
    }
    samples
}

/// What it sends while it hears `heard`, with its DAC `lead` blocks ahead of the end of each block.
fn output(mut modem: Modem<Device>, heard: &[i16], lead: usize) -> Vec<i16> {
    let mut sent = vec![0; heard.len() + lead * BLOCK];
    let (first, rest) = sent.split_at_mut(lead * BLOCK);
    modem.transmit(first);
    for (mut heard, sent) in heard.chunks(BLOCK).zip(rest.chunks_mut(BLOCK)) {
        let is_sending = modem.transmit(sent);
        assert!(is_sending || sent.iter().all(|&sample| sample == 0));
        let _ = modem.receive(&mut heard, |_| Continue::<()>(()));
    }
    sent.truncate(heard.len());
    sent
}

#[test]
fn clause_3_3_2_repeats_are_exact_with_a_lead_of_four_blocks_and_join_later_with_eight() {
    for (mode, start) in Mode::all().zip((1000..).step_by(17)) {
        let frame = frame(mode, start);
        let copies = |levels| line(&frame, levels, CrcForm::default(), Amplitude::default(), 0);
        assert!(output(meter(), &copies(&[0]), 4) == copies(&[1, 2]), "mode {mode}");
        assert!(output(meter(), &copies(&[0]), 8) == copies(&[2]), "mode {mode}");
    }
}

#[test]
fn the_crc_form_the_amplitude_and_the_delay_apply() {
    let (frame, form) = (frame(Mode::new(11).unwrap(), 1000), CrcForm::Unreflected);
    let heard = line(&frame, &[0], form, Amplitude::default(), 0);
    assert!(output(meter(), &heard, 1).iter().all(|&sample| sample == 0));

    let soft = Amplitude::new(500).unwrap();
    let modem = meter().with_crc_form(form).with_amplitude(soft).with_delay(30);
    assert!(output(modem, &heard, 1) == line(&frame, &[1, 2], form, soft, 30));
}

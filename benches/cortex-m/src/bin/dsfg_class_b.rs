//! Both ends of DSfG class B: a centre logs in and reads a sealed archive, and the passive decoder
//! reads along.

#![no_std]
#![no_main]

use core::hint::black_box;

use dsfg::class_b::{client, server};
use dsfg::{Client, Decoder, Ordinal, Query, Reply, Server, address, decoder};
use meterwire_cortex_m::{exit, limit, measure, report};
use meterwire_line::{Instant, Machine, Output};
use recorder::{PRESET, RECORDER, RECORDS, Recorder};

#[path = "../dsfg_recorder.rs"]
mod recorder;

const CAPACITY: usize = 512;

/// Gives `input` to the machine, and returns what it sends.
fn exchange<'a, M: Machine>(
    machine: &mut M,
    mut input: &[u8],
    sent: &'a mut [u8],
    mut on_event: impl FnMut(M::Event<'_>),
) -> Option<&'a [u8]> {
    let (now, mut len) = (Instant::ZERO, 0);
    loop {
        match machine.poll(now, sent.get_mut(len..)?).map_event(&mut on_event) {
            Output::Transmit { len: more, .. } => len += more,
            Output::Wait(_) if input.is_empty() => break,
            Output::Wait(_) => input = input.get(machine.handle_input(now, input)..)?,
            _ => {}
        }
    }
    machine.handle_timeout(black_box(now));
    sent.get(..len)
}

fn run() -> Option<[u32; 2]> {
    let config = black_box(server::Config::default());
    let mut unit = Server::<_, CAPACITY>::with_capacity(config, [(RECORDER, Recorder)]);
    let mut centre = Client::<CAPACITY>::with_capacity(black_box(client::Config::new()));
    let mut listener = Decoder::<CAPACITY>::with_capacity(Some(PRESET));
    let query = Query::archive(address!("caafd"), Ordinal::FIRST..=Ordinal::LAST);
    let (mut up, mut down) = ([0; 64], [0; CAPACITY + 8]);
    let (mut answer, mut read, mut overheard, mut result) = (&[][..], 0, 0, None);
    while result.is_none() {
        let _ = centre.ask(RECORDER, black_box(&query.with_preset(PRESET)));
        let request = exchange(&mut centre, answer, &mut up, |event| match black_box(event) {
            client::Event::Reply(Reply::Element(_)) => read += 1,
            client::Event::Finished(_, end) => result = Some(end),
            _ => {}
        })?;
        answer = exchange(&mut unit, request, &mut down, |event| _ = black_box(event))?;
        let mut heard = answer;
        while let Some(event) = listener.decode(&mut heard) {
            overheard += u32::from(matches!(black_box(event), decoder::Event::Element(_)));
        }
    }
    (listener.finish().is_none() && result?.is_ok()).then_some([read, overheard])
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (records, cost) = measure(run);
    let state = size_of::<(Client<CAPACITY>, Server<(), CAPACITY>, Decoder<CAPACITY>)>();
    report("state", state as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    report("default client", size_of::<Client>() as u64);
    report("default server", size_of::<Server<()>>() as u64);
    report("default decoder", size_of::<Decoder>() as u64);
    limit("flash", 34_300);
    limit("state", 8_270);
    limit("ram", 15_500);
    limit("instructions", 2_030_000);
    exit(records == Some([RECORDS; 2]))
}

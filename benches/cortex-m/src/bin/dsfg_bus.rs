//! A DSfG master and two instances on one UART: a sealed archive is read, with all else switched on.

#![no_std]
#![no_main]

use core::hint::black_box;

use dsfg::instance::{Config, Event, Instance};
use dsfg::master::{self, Master};
use dsfg::{
    AttentionKind, Either, Ordinal, Query, Reply, Shared, Station, StationSet, Timestamp, address,
};
use meterwire_cortex_m::{exit, limit, measure, report};
use meterwire_line::{Instant, Machine, Output};
use recorder::{PRESET, RECORDER, RECORDS, Recorder};

#[path = "../dsfg_recorder.rs"]
mod recorder;

fn run() -> Option<u32> {
    let partners = StationSet::EMPTY.with(RECORDER);
    let mut asker = Instance::new(Config::new(Station::MASTER).with_partners(partners), Recorder);
    asker.overhear();
    asker.read_type_plates();
    asker.announce(Station::BROADCAST, AttentionKind::TimeSync, black_box(Timestamp::MIN)).ok()?;
    let query = Query::archive(address!("caafd"), Ordinal::FIRST..=Ordinal::LAST);
    asker.ask(RECORDER, black_box(&query.with_preset(PRESET))).ok()?;
    let instances = Shared::new(asker, Instance::new(Config::new(RECORDER), Recorder));
    let master = Master::new(master::Config::new().with_searched(StationSet::ALL));
    let mut bus = Shared::new(master, instances);

    let (mut now, mut tx, mut records) = (Instant::ZERO, [0; 32], 0);
    loop {
        match bus.poll(now, &mut tx) {
            Output::Event(Either::Second(Either::First(event))) => match event {
                Event::Reply(Reply::Element(_)) => records += 1,
                Event::Reply(_) => return None,
                Event::Finished(_, result) => return result.ok().map(|()| records),
                _ => {}
            },
            Output::Transmit { last: true, .. } => bus.handle_tx_done(now),
            Output::Wait(deadline) => {
                now = deadline?;
                bus.handle_timeout(now);
            }
            _ => {}
        }
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (records, cost) = measure(run);
    let state = size_of::<Shared<Master, Shared<Instance<Recorder>, Instance<Recorder>>>>();
    report("state", state as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    report("master state", size_of::<Master>() as u64);
    limit("flash", 39_700);
    limit("state", 5_080);
    limit("ram", 15_200);
    limit("instructions", 3_710_000);
    exit(records == Some(RECORDS))
}

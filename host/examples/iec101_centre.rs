//! Interrogates a station of IEC 60870-5-101, and prints the objects until the termination.
//!
//! `iec101_centre PORT`. The link address and the common address are 1. The link address and the common
//! address have two octets, the cause has one, and the object address two.

use std::error::Error;
use std::ops::ControlFlow::{Break, Continue};

use iec870_5::iec101::centre::Event;
use iec870_5::iec101::{ControlCentre, Remote};
use iec870_5::link::Config;
use iec870_5::telecontrol::{Cause, InterrogationGroup, Layout, Message, PointAddress, Value};
use iec870_5::wire::LinkAddress;
use meterwire_host::port::{Driver, Link};
use meterwire_line::Duration;

const STATION: LinkAddress = LinkAddress::Two(1);

fn main() -> Result<(), Box<dyn Error>> {
    let port = std::env::args().nth(1).ok_or("usage: iec101_centre PORT")?;
    let mut driver = Driver::with_capacity(Link::open(&port.parse()?)?);
    let layout = Layout::new(1, 2, 2).ok_or("impossible field sizes")?;
    let config = Config::default().with_reply_timeout(Duration::from_secs(1));
    let mut stations = [Remote::new(STATION)];
    let mut centre = ControlCentre::new(config, layout, &mut stations);

    driver.run(&mut centre, |event| match event {
        Event::LinkUp(_) => Break(()),
        _ => Continue(()),
    })?;
    let everything = Value::Interrogation(InterrogationGroup::STATION);
    centre.send(
        STATION,
        &Message::new(Cause::ACTIVATION, PointAddress::new(1, 0), everything, None),
    )?;

    driver.run(&mut centre, |event| match event {
        Event::Asdu(_, asdu) if asdu.header.negative => Break(Err("the station refused".into())),
        Event::Asdu(_, asdu) if asdu.header.cause == Cause::TERMINATION => Break(Ok(())),
        Event::Asdu(_, asdu) => {
            for object in asdu.objects().into_iter().flatten() {
                println!(
                    "cause {} address {}: {:?}",
                    asdu.header.cause, object.address, object.value
                );
            }
            Continue(())
        }
        Event::Finished(Err(error)) => Break(Err(error.into())),
        Event::LinkDown(_) => Break(Err("the station no longer answers".into())),
        _ => Continue(()),
    })?
}

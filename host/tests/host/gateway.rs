//! A server with good and bad centres on loopback.

#[path = "../../examples/pulse_gateway/pulses.rs"]
mod pulses;

use std::io::{Read, Write};
use std::net::{IpAddr, Ipv4Addr, TcpListener, TcpStream};
use std::ops::ControlFlow::{Break, Continue};
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{fs, thread};

use iec870_5::iec104::centre::Event;
use iec870_5::iec104::{Config, ControlCentre};
use iec870_5::telecontrol::{Cause, InterrogationGroup, Message, PointAddress, Value};
use meterwire_host::gateway::{Error, Notice, Server, Uplink};
use meterwire_host::port::{Driver, Link};
use pulses::Pulses;

const POINTS: u32 = 5000;
/// Only a failing test waits so long.
const LIMIT: Duration = Duration::from_secs(60);
const START: [u8; 6] = [0x68, 4, 0x07, 0, 0, 0];
const TEST: [u8; 6] = [0x68, 4, 0x43, 0, 0, 0];

struct Rig {
    field: TcpListener,
    meter: TcpStream,
    address: String,
    notices: Receiver<Notice>,
}

fn server(field: &TcpListener, allowed: &[IpAddr]) -> Server {
    let uplink =
        Uplink::iec104_for((Ipv4Addr::LOCALHOST, 0).into(), Config::new(), allowed.to_vec());
    Server::new(format!("tcp://{}", field.local_addr().unwrap()).parse().unwrap(), uplink)
}

impl Rig {
    fn start(allowed: &[IpAddr], configure: impl FnOnce(Server) -> Server) -> Self {
        let field = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = configure(server(&field, allowed));
        let (sender, notices) = mpsc::channel();
        thread::spawn(move || {
            server.run(&mut Pulses::new(1, POINTS), move |notice| _ = sender.send(notice))
        });
        let Ok(Notice::Listening(address)) = notices.recv_timeout(LIMIT) else {
            panic!("it did not start")
        };
        Self { meter: field.accept().unwrap().0, field, address, notices }
    }

    fn pulse(&mut self, count: usize) {
        self.meter.write_all(&vec![0; count]).unwrap();
    }

    fn await_note(&self, part: &str) {
        while !self.notices.recv_timeout(LIMIT).expect(part).to_string().contains(part) {}
    }

    fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(LIMIT)).unwrap();
        stream
    }

    fn centre(&self) -> Centre {
        let link = Link::open(&format!("tcp://{}", self.address).parse().unwrap()).unwrap();
        let config = Config::new().with_receive_window(1.try_into().unwrap());
        let mut centre =
            Centre(Driver::with_capacity(link), ControlCentre::new(config, Link::now()));
        centre.1.start().unwrap();
        assert!(centre.0.run(&mut centre.1, |event| Break(event == Event::Started)).unwrap());
        centre
    }
}

struct Centre(Driver, ControlCentre);

impl Centre {
    /// The numbers in the next `count` counters or measured values.
    fn take(&mut self, count: usize) -> Vec<u32> {
        let mut numbers = Vec::new();
        let ended = self.0.run_until(&mut self.1, Some(Link::now() + LIMIT.into()), |event| {
            if let Event::Asdu(asdu) = event {
                numbers.extend(asdu.objects().unwrap().filter_map(|object| match object.value {
                    Value::Counter(counter) => Some(counter.value as u32),
                    Value::Float(value, _) => Some(value as u32),
                    _ => None,
                }));
            }
            if numbers.len() < count { Continue(()) } else { Break(()) }
        });
        assert!(ended.unwrap().is_some(), "only {} came", numbers.len());
        numbers
    }
}

#[test]
fn an_interrogation_of_5000_points_passes_a_queue_of_16() {
    let rig = Rig::start(&[], |server| server.with_queue_len(16));
    let mut centre = rig.centre();
    let everything = Value::Interrogation(InterrogationGroup::STATION);
    let request = Message::new(Cause::ACTIVATION, PointAddress::new(1, 0), everything, None);
    centre.1.send(Link::now(), &request).unwrap();
    assert!(centre.take(POINTS as usize).into_iter().eq(1..=POINTS));
}

#[test]
fn a_centre_that_hangs_in_an_interrogation_holds_up_no_polling() {
    let mut rig = Rig::start(&[], |server| server.with_queue_len(1000));
    let mut hanging = rig.connect();
    let interrogation = [0x68, 14, 0, 0, 0, 0, 100, 1, 6, 0, 1, 0, 0, 0, 0, 20];
    hanging.write_all(&[&START[..], &interrogation].concat()).unwrap();
    hanging.read_exact(&mut [0; 100]).unwrap();
    rig.pulse(2000);
    rig.await_note("overflow of the queue");
}

#[test]
fn silent_deaf_and_babbling_clients_hold_up_no_other() {
    let mut rig = Rig::start(&[], |server| server);
    let mut centre = rig.centre();

    let mut deaf = rig.connect();
    deaf.write_all(&TEST).unwrap();
    deaf.read_exact(&mut [0; 6]).unwrap();
    let mut flood = deaf.try_clone().unwrap();
    thread::spawn(move || while flood.write_all(&TEST.repeat(1000)).is_ok() {});
    rig.connect().write_all(b"GET / HTTP/1.1\r\n").unwrap();
    rig.await_note("a frame starts with 0x68, not with 0x47");
    let _silent: Vec<_> = (0..70).map(|_| rig.connect()).collect();
    rig.await_note("the limit is 64");

    rig.pulse(500);
    assert!(centre.take(500).into_iter().eq(1..=500));
    deaf.shutdown(std::net::Shutdown::Both).unwrap();
}

#[test]
fn the_next_centre_gets_what_the_last_did_not_acknowledge() {
    let mut rig = Rig::start(&[], |server| server);
    let mut first = rig.connect();
    first.write_all(&START).unwrap();
    rig.pulse(1);
    first.read_exact(&mut [0; 6 + 27]).unwrap();
    assert_eq!(rig.centre().take(1), [1]);
    rig.await_note("another connection was started");
    assert_eq!(first.read(&mut [0]).unwrap(), 0);
}

#[test]
fn only_allowed_addresses_are_served() {
    let rig = Rig::start(&[Ipv4Addr::new(192, 0, 2, 1).into()], |server| server);
    assert_eq!(rig.connect().read(&mut [0]).unwrap(), 0);
    rig.await_note("its address is not allowed");
    Rig::start(&[Ipv4Addr::LOCALHOST.to_ipv6_mapped().into()], |server| server).centre();
}

#[test]
fn a_lost_field_port_is_opened_again() {
    let mut rig = Rig::start(&[], |server| server);
    rig.pulse(1);
    rig.meter.shutdown(std::net::Shutdown::Both).unwrap();
    rig.await_note("is open again");
    rig.meter = rig.field.accept().unwrap().0;
    rig.pulse(1);
    assert_eq!(rig.centre().take(2), [1, 2]);
}

fn refusal(path: &Path) -> String {
    let field = TcpListener::bind("127.0.0.1:0").unwrap();
    match server(&field, &[]).with_state_file(path).run(&mut Pulses::new(1, 1), drop) {
        Err(Error::StateFile { cause, .. }) => cause,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_counter_is_in_the_state_file_before_it_is_sent() {
    let folder = tempfile::tempdir().unwrap();
    let [live, copy] = ["live", "copy"].map(|name| folder.path().join(name));
    let mut rig = Rig::start(&[], |server| server.with_state_file(&live));
    let mut centre = rig.connect();
    centre.write_all(&START).unwrap();
    rig.pulse(1);
    centre.read_exact(&mut [0; 6 + 27]).unwrap();
    // The copy is what a crash at this moment would leave.
    let saved = fs::read(&live).unwrap();
    assert_eq!(saved[..13], *b"MWGS\x01\x04\0\0\0\x01\0\0\0");

    for at in 0..saved.len() {
        let mut changed = saved.clone();
        changed[at] ^= 2;
        fs::write(&copy, &changed).unwrap();
        let expected = match at {
            ..4 => "it is not the state of a gateway",
            4 => "it has version 3, and only version 1 is known",
            5..17 => "it is damaged",
            _ => "the stored queue is damaged",
        };
        assert_eq!(refusal(&copy), expected);
        assert_eq!(fs::read(&copy).unwrap(), changed);
    }
    assert_eq!(refusal(folder.path()), "it is no regular file");

    fs::write(&copy, saved).unwrap();
    let mut restarted = Rig::start(&[], |server| server.with_state_file(&copy));
    restarted.pulse(1);
    assert_eq!(restarted.centre().take(2), [1, 2]);
}

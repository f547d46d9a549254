use std::sync::mpsc;

use embedded_io::{Read, Write};
use meterwire_host::port::{Error, Link, Listener, PortName, TraceStyle};

#[test]
fn a_name_is_a_path_or_a_tcp_address() {
    assert_eq!("COM3".parse(), Ok(PortName::Device("COM3".into())));
    assert_eq!("tcp://[::1]:4001".parse(), Ok(PortName::Tcp("[::1]:4001".into())));
    for wrong in ["tcp://meter", "udp://meter:1"] {
        assert!(wrong.parse::<PortName>().is_err(), "{wrong}");
    }
}

#[test]
fn a_link_reaches_a_listener_and_traces_both_directions() {
    let listener = Listener::bind(([127, 0, 0, 1], 0).into()).unwrap();
    let address = listener.address();
    assert!(matches!(Listener::bind(address), Err(Error::Listen { .. })));
    std::thread::spawn(move || {
        let acknowledge = |mut link: Link| {
            link.read_exact(&mut [0; 5]).unwrap();
            link.write_all(b"\x06").unwrap();
        };
        listener.serve(acknowledge, |error| panic!("{error}"))
    });

    let (sender, lines) = mpsc::channel();
    let mut link = Link::open(&PortName::Tcp(address.to_string()))
        .unwrap()
        .with_trace(TraceStyle::Names, move |line| sender.send(line.to_owned()).unwrap());
    link.write_all(b"/?!\r\n").unwrap();
    link.read_exact(&mut [0]).unwrap();
    drop(link);

    let without_time = |line: String| line.trim().split_once(' ').unwrap().1.to_owned();
    assert_eq!(lines.iter().map(without_time).collect::<Vec<_>>(), ["TX /?!<CR><LF>", "RX <ACK>"]);
}

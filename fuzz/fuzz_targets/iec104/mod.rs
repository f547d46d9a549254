//! A peer on -104 whose sequence numbers are mostly right, so that a connection lives long.

use std::num::NonZeroU16;

use arbitrary::Arbitrary;
use iec870_5::iec104::{Apdu, Config, Function, SequenceNumber};

#[derive(Debug, Arbitrary)]
pub enum Frame<'a> {
    /// An ASDU, and how many more frames it acknowledges.
    Information(&'a [u8], u8),
    Supervisory(u8),
    Control(u8),
}

pub fn config(k: u8, w: u8) -> Config {
    let window = |size: u8| NonZeroU16::MIN.saturating_add((size % 20).into());
    Config::new().with_send_window(window(k)).with_receive_window(window(w))
}

#[derive(Debug, Default)]
pub struct Peer {
    sent: u16,
    received: u16,
    acknowledged: u16,
}

impl Peer {
    pub fn encode(&mut self, frame: &Frame<'_>) -> Vec<u8> {
        use Function::{Start, StartConfirmed, Stop, StopConfirmed, Test, TestConfirmed};
        let apdu = match *frame {
            Frame::Information(asdu, count) => {
                self.sent += 1;
                let send = SequenceNumber::new(self.sent - 1);
                Apdu::Information { send, receive: self.acknowledge(count), asdu }
            }
            Frame::Supervisory(count) => Apdu::Supervisory { receive: self.acknowledge(count) },
            Frame::Control(choice) => {
                let all = [Start, StartConfirmed, Stop, StopConfirmed, Test, TestConfirmed];
                Apdu::Control(all[usize::from(choice) % all.len()])
            }
        };
        let mut buffer = [0; Apdu::MAX_LEN];
        apdu.encode(&mut buffer).map_or(Vec::new(), |len| buffer[..len].to_vec())
    }

    fn acknowledge(&mut self, count: u8) -> SequenceNumber {
        self.acknowledged = self.received.min(self.acknowledged + u16::from(count));
        SequenceNumber::new(self.acknowledged)
    }

    /// Checks that `sent` is whole frames that are numbered in order, and empties it.
    pub fn take(&mut self, sent: &mut Vec<u8>) {
        let mut rest = &sent[..];
        while !rest.is_empty() {
            let apdu = Apdu::parse(rest).unwrap();
            if let Apdu::Information { send, .. } = apdu {
                assert_eq!(send, SequenceNumber::new(self.received));
                self.received += 1;
            }
            rest = &rest[apdu.encoded_len()..];
        }
        sent.clear();
    }
}

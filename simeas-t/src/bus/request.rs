//! The two ASDUs that the bus client sends.
//!
//! They are written out as octets, since the encoder of all ASDUs would add 5 kB to the client's
//! flash. The header is the type, the qualifier, the cause, the address, the function type and the
//! information number.

use iec870_5_103::wire::{Address, Cause, Point, ScanNumber, TypeId};

use super::file::ORDER;
use super::message::SINGLE;

/// ASDU 7, which starts a general interrogation.
pub(super) fn interrogation(address: Address, scan: ScanNumber) -> [u8; 7] {
    [
        TypeId::INTERROGATION.get(),
        SINGLE,
        Cause::INTERROGATION.get(),
        address.get(),
        Point::GLOBAL.function.get(),
        Point::GLOBAL.information.get(),
        scan.get(),
    ]
}

/// ASDU 24, which asks for the file of results.
pub(super) fn file(address: Address) -> [u8; 11] {
    let mut asdu = [0; 11];
    let header = [TypeId::ORDER.get(), SINGLE, Cause::DISTURBANCE.get(), address.get(), 0, 0];
    asdu.iter_mut().zip(header.iter().chain(&ORDER)).for_each(|(to, from)| *to = *from);
    asdu
}

#[cfg(test)]
mod tests {
    use iec870_5_103::wire::{Asdu, Body, Header};

    use super::*;
    use crate::bus::Message;

    #[test]
    fn they_are_what_the_encoders_write() {
        let address = Address::new(26);
        let scan = ScanNumber::new(3);
        let mut buffer = [0; 16];

        let header = Header::new(Cause::INTERROGATION, address, Point::GLOBAL);
        let len = Asdu::new(header, Body::Interrogation(scan)).encode(&mut buffer).unwrap();
        assert_eq!(buffer[..len], interrogation(address, scan));

        let len = Message::FileRequest.encode(crate::wire::Address::new(26), &mut buffer).unwrap();
        assert_eq!(buffer[..len], file(address));
    }
}

//! The firmware upload (2.7).

use meterwire_line::{Duration, Framing};
use zdue_params::Client;
use zdue_params::client::Error;

use crate::support::{Bench, bytes};
use crate::xmodem::{block, image, padded};

const BREAK: &str = "MeterBreak(CurrentLoop, Duration(300000))";

fn online() -> Bench {
    let mut bench = Bench::at("0260112120000");
    bench.call();
    bench.events.clear();
    bench
}

#[test]
fn the_modems_side_is_as_printed_2_7() {
    let mut bench = online().unlock();
    bench.line.send(bench.centre, &bytes("<SOH>W1<STX>S97()(00000000)<ETX><BCC>"));
    bench.wait(Duration::from_millis(450));
    assert_eq!(bench.line.take_received(bench.centre), [6]);
    assert_eq!(bench.line.settings(bench.modem).framing, Framing::F8N1);
    bench.follow_line();
    assert_eq!(bench.say(""), b"C");
    bench.line.send(bench.centre, &block(1, &image(1024)));
    bench.wait_secs(1);
    bench.expect(&[("", "<ACK>"), ("<EOT>", "<NAK>")]);
    let text = "<CR><LF>- Download succesfull ! -<CR><LF><LF>- Starting Disconnect- and Reboot-Procedure -<CR><LF>";
    bench.expect(&[("<EOT>", &format!("<ACK>{text}"))]);
    assert_eq!(bench.events, ["FirmwareReceived { len: 1024 }", "HangUp(Upload)", BREAK, "Reboot"]);
    assert_eq!((bench.causes(), bench.line.stats().cut_short), (vec![102, 302, 105], 0));
}

#[test]
fn the_client_uploads_in_a_call_and_locally() {
    for mut bench in [online(), Bench::at("0260112120000")] {
        bench.firmware.0 = image(70_000);
        bench.sign_on();
        assert_eq!(bench.run(Client::upload).outcome(), "Done");
        bench.wait_secs(1);
        assert!(bench.firmware.1 == padded(image(70_000)) && !bench.client.is_signed_on());
        assert_eq!(bench.events.last().unwrap(), "Reboot");
        bench.follow_line();
        bench.sign_on();
    }
}

#[test]
fn a_firmware_that_is_refused_or_not_judged_ends_the_call_without_a_reboot() {
    for verdict in [Some(false), None] {
        let mut bench = online();
        bench.firmware.0 = image(10);
        bench.accepts_firmware = verdict;
        bench.sign_on();
        assert_eq!(bench.run(Client::upload).error(), Error::FirmwareRejected);
        assert_eq!(bench.events[1..], ["FirmwareFailed(Aborted)", "HangUp(Upload)", BREAK]);
        assert!(!bench.causes().contains(&302));
    }
}

#[test]
fn an_upload_that_never_starts_or_loses_its_call_fails() {
    for (hangs_up, failure) in
        [(false, "FirmwareFailed(NotStarted)"), (true, "FirmwareFailed(Aborted)")]
    {
        let mut bench = online().unlock();
        bench.say("<SOH>W1<STX>S97()(00000000)<ETX><BCC>");
        if hangs_up {
            bench.hang_up();
        }
        bench.wait_secs(45);
        assert!(bench.events.contains(&failure.into()) && !bench.device.is_in_call());
    }
}

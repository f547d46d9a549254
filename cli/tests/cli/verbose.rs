//! `-v`: the machines' traces.

use std::io::{Read, Write};
use std::net::TcpListener;

use crate::support::{Server, run};

#[test]
fn changes_of_state_are_shown_only_with_the_flag() {
    let server = Server::start(&["simeas", "serve"], b"");
    let url = server.url();
    let quiet = run(&["simeas", "config", &url], b"");
    assert_eq!((quiet.status, quiet.stderr.as_str()), (0, ""));
    for args in [["-v", "simeas", "config", &url], ["simeas", "config", &url, "--verbose"]] {
        let verbose = run(&args, b"");
        assert_eq!(verbose.stdout, quiet.stdout);
        assert!(verbose.stderr.lines().all(|line| line.starts_with("# ")), "{}", verbose.stderr);
        assert!(
            verbose.stderr.contains(" simeas-t client: idle -> searching\n"),
            "{}",
            verbose.stderr
        );
    }
}

#[test]
fn dropped_input_and_timeouts_are_shown_without_the_peers_control_characters() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("tcp://{}", listener.local_addr().unwrap());
    let peer = std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        while stream.read_exact(&mut [0; 12]).is_ok() {
            let _ = stream.write_all(b"\x0201c0004\x1b[2J000\x03");
        }
    });
    let failed = run(&["simeas", "read", &url, "-v", "--baud", "19200", "--timeout", "500"], b"");
    peer.join().unwrap();

    assert_eq!(failed.status, 1);
    for expected in ["dropped a telegram: unexpected byte 0x1b", "no good reply to 'C' in time"] {
        assert!(failed.stderr.contains(expected), "{}", failed.stderr);
    }
    assert!(!failed.stderr.contains('\x1b'));
}

#[test]
fn a_log_with_traces_and_bytes_can_be_decoded() {
    let server = Server::start(&["simeas", "serve"], b"");
    let log =
        run(&["simeas", "read", &server.url(), "-v", "--trace", "--baud", "2400"], b"").stderr;
    let decoded = run(&["simeas", "decode", "-", "--json"], log.as_bytes());
    assert_eq!(decoded.status, 0, "{log}{}", decoded.stderr);
    let telegrams = decoded.objects("telegram");
    let codes: String = telegrams.iter().map(|it| it["code"].as_str().unwrap()).collect();
    assert_eq!(codes, "CcRfTgWhZjBe");
}

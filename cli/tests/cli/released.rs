//! The files that the tool of release ce190d5 saved.

use toml::{Table, Value};

use crate::support::{Server, run};

const SIMEAS_SETTINGS: &str = include_str!("../fixtures/ce190d5/simeas.toml");

/// Today's tool may save more keys than the release did.
fn assert_contains(today: &Value, released: &Value, path: &str) {
    match (today, released) {
        (Value::Table(today), Value::Table(released)) => {
            for (key, value) in released {
                let path = format!("{path}.{key}");
                assert_contains(today.get(key).expect(&path), value, &path);
            }
        }
        (Value::Array(today), Value::Array(released)) if today.len() == released.len() => {
            today.iter().zip(released).for_each(|(new, old)| assert_contains(new, old, path));
        }
        _ => assert_eq!(today, released, "{path}"),
    }
}

#[test]
fn a_simeas_settings_file_is_applied_with_every_value() {
    let server = Server::start(&["simeas", "serve", "--listen", "0"], b"");
    let applied =
        run(&["simeas", "config", &server.url(), "--apply", "-"], SIMEAS_SETTINGS.as_bytes());
    assert_eq!(applied.status, 0, "{}", applied.stderr);

    let read_back = run(&["simeas", "config", &server.url()], b"").stdout;
    let parse = |text: &str| Value::Table(text.parse::<Table>().unwrap());
    assert_contains(&parse(&read_back), &parse(SIMEAS_SETTINGS), "");
}

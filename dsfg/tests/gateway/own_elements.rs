//! 2.2.2.2: what the gateway tells a station that asks it.

use std::ops::ControlFlow::{Break, Continue};

use dsfg::gateway::{Config, Gateway, Tables};
use dsfg::iec870_5::wire::DateTime;
use dsfg::line::sim::{Faults, Line};
use dsfg::{
    Access, Credentials, Instance, Master, Query, Reply, Store, Timestamp, Value, ValueType,
    instance, master,
};

use crate::plant::*;
use crate::store::Device;

/// The bus drops a leading zero, so version 0.1 is `.1`.
fn version() -> String {
    let major = env!("CARGO_PKG_VERSION_MAJOR").trim_start_matches('0');
    format!("aac={major}.{}", env!("CARGO_PKG_VERSION_MINOR"))
}

fn config() -> Config {
    Config::new(instance::Config::new(B))
}

/// The answer's elements or its error. The clock is set when the query starts.
fn ask(
    config: Config,
    store: impl Store,
    clock: Option<DateTime>,
    query: Query<'_>,
) -> Vec<String> {
    let mut gateway = Gateway::new(config, store, Tables::new()).unwrap();
    let mut master = Master::new(master::Config::new());
    let mut asker = Instance::new(instance::Config::new(A), ());
    let mut line = Line::new(1, Faults::default());
    let taps = [(); 3].map(|()| line.attach(LINE));
    let mut answer = Vec::new();
    loop {
        line.service::<_, ()>(taps[0], &mut master, |_| Continue(()));
        line.service::<_, ()>(taps[1], &mut gateway, |_| Continue(()));
        let ending = line.service(taps[2], &mut asker, |event| match event {
            instance::Event::Online => Break(None),
            instance::Event::Finished(_, result) => Break(Some(result)),
            instance::Event::Reply(Reply::Element(element)) => {
                answer.push(format!("{}={}", element.address(), element.value()));
                Continue(())
            }
            _ => Continue(()),
        });
        match ending {
            None => _ = line.advance(),
            Some(None) => {
                if let Some(time) = clock {
                    gateway.set_clock(line.now(), time).unwrap();
                }
                asker.ask(B, &query).unwrap();
            }
            Some(Some(Ok(()))) => return answer,
            Some(Some(Err(error))) => return vec![format!("{error:?}")],
        }
    }
}

#[test]
fn version_time_and_zone_come_from_the_gateway() {
    let list = ["aac", "aca", "acb"].map(element);
    let ask = |config, clock| ask(config, (), clock, Query::list(&list));
    assert_eq!(ask(config(), None), [&version(), "aca=", "acb="]);

    // 1 July 2026 is day 20,635, so 10:00:00 is second 1,782,900,000.
    let winter = time(10, 0, 0);
    assert_eq!(ask(config(), Some(winter)), [&version(), "aca=6A44E520", "acb=MEZ"]);
    let summer = winter.with_time(winter.time().with_summer_time(true));
    assert_eq!(ask(config(), Some(summer)), [&version(), "aca=6A44E520", "acb=MESZ"]);
    assert_eq!(ask(config().with_zone_names(["GMT", "BST"]), Some(summer))[2], "acb=BST");
}

#[test]
fn they_take_their_place_in_a_range_and_the_store_goes_first() {
    let mut store = Device::new(7);
    store.values.insert(element("acb"), (ValueType::Text, Access::ReadOnly, "UTC".into()));
    let range = Query::range(element("aaa")..=element("acz"));
    let expected = [
        "aaa=U",
        &version(),
        "aba=Acme",
        "abc=7",
        "abd=2019",
        "aca=6A44E520",
        "acb=UTC",
        "ace=2D2DCDB7",
    ];
    assert_eq!(ask(config(), store, Some(time(10, 0, 0)), range), expected);
}

#[test]
fn they_cannot_be_written() {
    let value = [(element("aca"), Value::Time(Timestamp::from_secs(0x6000_0000)))];
    let write = Query::write(&value, Credentials::NONE);
    assert_eq!(ask(config(), Device::new(7), Some(time(10, 0, 0)), write), ["Refused(Denied)"]);
}

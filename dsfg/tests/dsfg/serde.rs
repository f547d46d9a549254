//! Deserialising takes only what the constructors take.

use dsfg::{Address, Decimal, Station, StationSet, address};
use serde_json::{from_value, json};

use crate::support::A;

#[test]
fn what_cannot_be_on_the_bus_is_refused() {
    assert_eq!(from_value::<Address>(json!("caafd")).unwrap(), address!("caafd"));
    assert!(from_value::<Address>(json!("caafda")).is_err());
    assert_eq!(from_value::<Decimal>(json!("17.5")).unwrap(), Decimal::new(175, -1));
    assert!(from_value::<Decimal>(json!("17.5.")).is_err());
    assert_eq!(from_value::<Station>(json!("A")).unwrap(), A);
    assert!(from_value::<Station>(json!("32")).is_err());
    assert_eq!(from_value::<StationSet>(json!(0b10)).unwrap(), StationSet::EMPTY.with(A));
    assert!(from_value::<StationSet>(json!(0b11)).is_err());
}

#[test]
fn an_instances_settings_keep_their_stored_names() {
    let config = dsfg::instance::Config::new(A).with_retries(5);
    let stored = serde_json::to_value(config).unwrap();
    assert_eq!(stored["patience"]["retries"], 5);
    assert_eq!(from_value::<dsfg::instance::Config>(stored).unwrap(), config);
}

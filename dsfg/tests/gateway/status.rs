//! 2.2.2.6: what an element's status does to its point.

use dsfg::gateway::telecontrol::Freeze;
use dsfg::gateway::{Counter, Indication, LastEvent, Measurand, Overflow, Tables};
use dsfg::line::Duration;

use crate::plant::*;

/// Station B answers with these elements, as they stand in the script.
macro_rules! answers {
    ($plant:ident, $elements:literal) => {
        $plant.scripted.as_mut().unwrap().script = |_| Some(concat!("M|1|", $elements).into())
    };
}

fn plant(tables: Tables<'static>) -> Plant {
    let line = dsfg::line::sim::Line::new(1, Default::default());
    Plant::with(0, tables, config().with_type_plates(false), line).with_script(|_| None)
}

#[test]
fn a_change_of_status_is_sent_whatever_the_threshold() {
    let row = Measurand::float(point(1), B, element("bdde"), cycle(1)).with_threshold(100.0);
    let mut plant = plant(Tables::new().with_measurands(leak([row])));
    answers!(plant, "bdde|4.5|||0");
    assert_eq!(plant.run(7), ["TI 13 COT 20 1/1 = 4.5"]);
    answers!(plant, "bdde|4|2D2DCB53|17|2");
    assert_eq!(plant.run(3), ["TI 36 COT 3 1/1 = 4 SB"]);
    plant.interrogate(1).unwrap();
    assert_eq!(plant.run(1)[1], "TI 13 COT 20 1/1 = 4 SB");
    answers!(plant, "bdde|4.25|||4");
    assert_eq!(plant.run(3), ["TI 36 COT 3 1/1 = 4.25 BL"]);
    answers!(plant, "bdde|5|||3");
    assert_eq!(plant.run(3), ["TI 36 COT 3 1/1 = 5 SB"]);
    answers!(plant, "bdde|5");
    assert_eq!(plant.run(3), ["TI 36 COT 3 1/1 = 5"]);
}

#[test]
fn a_substitute_bit_or_event_is_marked_and_can_still_go_out_of_date() {
    let bit = Indication::new(point(1), B, element("bhfc"), 0, cycle(1));
    let event = LastEvent::new(point(2), B, element("aea"), element("aeb"), Duration::ZERO);
    let mut plant = plant(Tables::new().with_indications(leak([bit])).with_events(leak([event])));
    answers!(plant, "bhfc|1|||2;aea|407|||2;aeb|60000000");
    assert_eq!(plant.run(7), ["TI 1 COT 20 1/1 = 1 SB", "TI 11 COT 20 1/2 = 407 SB"]);
    answers!(plant, "bhfc");
    assert_eq!(plant.run(3), ["TI 30 COT 3 1/1 = 1 SB NT"]);
}

#[test]
fn a_substitute_count_is_invalid_and_no_base_for_the_next() {
    let row = Counter::new(point(1), B, element("baaa")).with_overflow(Overflow::Decades(3));
    let mut plant = plant(Tables::new().with_counters(leak([row]))).started();
    let freeze = |plant: &mut Plant| {
        plant.request_counters(5, Freeze::Freeze).unwrap();
        plant.run(1).remove(1)
    };
    answers!(plant, "baaa|990");
    assert_eq!(freeze(&mut plant), "TI 37 COT 3 1/1 = 990 #1");
    answers!(plant, "baaa|1500|||2");
    assert_eq!(freeze(&mut plant), "TI 37 COT 3 1/1 = 500 #2 IV");
    // A counter that is stopped still shows what it has counted.
    answers!(plant, "baaa|1010|||1");
    assert_eq!(freeze(&mut plant), "TI 37 COT 3 1/1 = 10 #3 CY");
}

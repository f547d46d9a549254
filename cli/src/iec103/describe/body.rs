//! The bodies of the ASDUs.

use iec870_5_103::wire::disturbance::{Channel, Listing, Order, RecordInfo, Status};
use iec870_5_103::wire::{Asdu, Body, Quantity, Scale};
use serde_json::{Value, json};

use super::element::{
    date_time, fault_measurand, fault_message, float, measurand, message, point, time_of_day,
};
use super::generic;
use super::shown::{Shown, flags, named};
use crate::output::text;

pub(super) fn show(asdu: &Asdu<'_>, scale: Option<Scale>) -> Shown {
    match asdu.body {
        Body::Message(body) => message(body),
        Body::FaultMessage(body) => fault_message(body),
        Body::FaultMeasurand(body) => fault_measurand(body),
        Body::Measurands1(values) | Body::Measurands2(values) => {
            let mut quantities = Quantity::of(asdu.header.point).iter();
            let values = values.iter().map(|value| {
                let mut shown = measurand(value, scale);
                let symbol = quantities.next().map(|quantity| quantity.symbol());
                shown.json["quantity"] = symbol.into();
                Shown::new(
                    shown.json,
                    format!("{} {}", symbol.unwrap_or_default(), shown.text).trim_start(),
                )
            });
            Shown::list(values, "; ").within(json!({}), "values", "")
        }
        Body::Identification(body) => {
            let name = text::latin1(&body.manufacturer);
            let software = text::hex(&body.software, "");
            let level = body.compatibility;
            let text =
                format!("{}, software {software}, {}", name.trim_end(), named(level.name(), level));
            Shown::new(
                json!({"compatibility": level.get(), "manufacturer": name, "software": software}),
                text,
            )
        }
        Body::TimeSync(time) => date_time(time).within(json!({}), "time", ""),
        Body::Interrogation(scan) | Body::EndOfInterrogation(scan) => {
            Shown::new(json!({"scan": scan.get()}), format!("scan {scan}"))
        }
        Body::Command(body) => {
            let json = json!({"state": body.state.to_string(), "return_id": body.return_id.get()});
            Shown::new(json, format!("{}, RII {}", body.state, body.return_id))
        }
        Body::GenericData(body) => generic::items(body),
        Body::GenericIdentification(body) => generic::directory(body),
        Body::GenericCommand(body) => generic::query(body),
        Body::Raw(raw) => {
            let json = json!({"vsq": raw.qualifier, "hex": text::hex(raw.data, "")});
            Shown::new(json, text::hex(raw.data, " "))
        }
        body => disturbance(body),
    }
}

fn disturbance(body: Body<'_>) -> Shown {
    let channel_name = |channel: Channel| format!("channel {}", named(channel.name(), channel));
    match body {
        Body::DisturbanceList(list) => {
            Shown::list(list.iter().map(listing), "; ").within(json!({}), "records", "")
        }
        Body::Order(order) | Body::Acknowledgement(order) | Body::EndOfTransmission(order) => {
            let Order { step, value_type, fault, channel, .. } = order;
            let json = json!({"step": step.get(), "value_type": value_type.get(), "fault": fault.get(), "channel": channel.get()});
            Shown::new(
                json,
                format!("fault {fault}, {}, {}", channel_name(channel), named(step.name(), step)),
            )
        }
        Body::RecordReady(info) => {
            let RecordInfo { fault, channels, samples, interval_micros: micros, .. } = info;
            let json = json!({"fault": fault.get(), "grid_fault": info.grid_fault, "channels": channels, "samples": samples, "interval_us": micros});
            let heading = format!(
                "fault {fault}, {channels} channels of {samples} samples, every {micros} us from "
            );
            time_of_day(info.start).within(json, "time", heading)
        }
        Body::ChannelReady(info) => {
            let primary = info.rated_primary;
            let secondary = info.rated_secondary;
            let factor = info.reference_factor;
            let json = json!({
                "fault": info.fault.get(),
                "channel": info.channel.get(),
                "rated_primary": float(primary),
                "rated_secondary": float(secondary),
                "reference_factor": float(factor),
            });
            let name = channel_name(info.channel);
            Shown::new(
                json,
                format!(
                    "fault {}, {name}, rated {primary} to {secondary}, factor {factor}",
                    info.fault
                ),
            )
        }
        Body::TagsReady(fault) => {
            Shown::new(json!({"fault": fault.get()}), format!("fault {fault}"))
        }
        Body::Tags(body) => {
            let tags = body.tags.iter().map(|tag| {
                let mut shown = point(tag.point);
                shown.json["state"] = tag.state.to_string().into();
                Shown::new(shown.json, format!("{} {}", shown.text, tag.state))
            });
            let json = json!({"fault": body.fault.get(), "position": body.position});
            Shown::list(tags, "; ").within(
                json,
                "tags",
                format!("fault {}, at {}: ", body.fault, body.position),
            )
        }
        Body::Samples(body) => {
            let values = body.values.iter().map(|value| Shown::new(value.into(), value));
            let json = json!({"fault": body.fault.get(), "channel": body.channel.get(), "first": body.first});
            let heading = format!(
                "fault {}, {}, from {}: ",
                body.fault,
                channel_name(body.channel),
                body.first
            );
            Shown::list(values, " ").within(json, "values", heading)
        }
        _ => Shown::new(Value::Null, ""),
    }
}

fn listing(listing: Listing) -> Shown {
    let names =
        listing.status.iter_names().map(|(name, _)| name.to_lowercase()).collect::<Vec<_>>();
    let heading = format!(
        "fault {}{} at ",
        listing.fault,
        flags([(listing.status.contains(Status::TRIPPED), "tripped")])
    );
    date_time(listing.time).within(
        json!({"fault": listing.fault.get(), "status": names}),
        "time",
        heading,
    )
}

//! The cyclic measurands: their layouts (Tables 17 to 23) and their scale (chapter 7).

use iec870_5_103::wire::{InformationNumber, List, Measurand, RawBody, TypeId};
use meterwire_line::internal::Coded;

use super::ParseError;
use crate::Quantity::{self, *};
use crate::arithmetic::divide_rounded;
use crate::quantity::Kind;
use crate::settings::{BusScale, Method, Mode};
use crate::units::lacks_frequency;
use crate::{Reading, Results, Scale};

pub(super) const PRIVATE_TYPE: TypeId = TypeId::new(140);
/// The information number of the first method (Table 15).
const FIRST_METHOD: u8 = 80;
/// The number of values in the extended layout.
const LONG: usize = 16;
/// The number of values in the other layouts.
const SHORT: usize = 9;

/// Which values a set of measurands holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Layout {
    /// ASDU 9: three currents, three voltages, P, Q and f.
    Standard,
    /// ASDU 140 with 16 values, which depend on the measuring method.
    Extended,
    /// ASDU 140 with P, Q and the power factor of each phase. It may also come as ASDU 9.
    PerPhase,
}

/// One set of cyclic measurands, as sent. [`Scale::bus_readings`] gives their values.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Measurands {
    layout: Layout,
    method: Option<Method>,
    values: [Measurand; LONG],
}

/// 4096 points of a result are 3412.5 on the bus at 120 %, and half that at 240 %. This is twice the
/// first figure, to make it whole.
const BUS_POINTS: i32 = 6825;

impl BusScale {
    /// The points of a result that are [`BUS_POINTS`] on the bus.
    const fn result_points(self) -> i32 {
        match self {
            Self::Percent120 => 2 * 4096,
            Self::Percent240 => 4 * 4096,
        }
    }
}

impl Measurands {
    /// What a transducer with these settings sends for `results`. The per-phase method has its
    /// own layout in every mode.
    pub fn new(results: &Results, method: Method, mode: Mode, scale: BusScale) -> Self {
        let (layout, method) = match (mode, method) {
            (Mode::BusPerPhase, _) | (_, Method::PerPhase) => (Layout::PerPhase, Method::PerPhase),
            (Mode::BusExtended, _) => (Layout::Extended, method),
            (Mode::BusStandard | Mode::Basic, _) => (Layout::Standard, method),
        };
        let mut set = Self { layout, method: Some(method), values: [Measurand::INVALID; LONG] };
        let quantities = set.quantities();
        for (value, &quantity) in set.values.iter_mut().zip(quantities) {
            if let Some(points) = signed_for_bus(results, quantity) {
                let scaled =
                    divide_rounded((points * BUS_POINTS).into(), scale.result_points().into());
                *value = Measurand::from_points(scaled as i32);
            }
        }
        set
    }

    /// Which values it holds.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// The measuring method, if the information number names one.
    pub fn method(&self) -> Option<Method> {
        self.method
    }

    /// The values that are not marked invalid, in their order on the wire.
    pub fn iter(&self) -> impl Iterator<Item = (Quantity, Measurand)> + '_ {
        self.quantities().iter().copied().zip(self.values).filter(|(_, value)| !value.is_invalid())
    }

    #[rustfmt::skip]
    fn quantities(&self) -> &'static [Quantity] {
        match (self.layout, self.method) {
            (Layout::Standard, _) => &[
                CurrentL1, CurrentL2, CurrentL3, VoltageL1, VoltageL2, VoltageL3,
                ActivePower, ReactivePower, Frequency,
            ],
            (Layout::PerPhase, _) => &[
                ActivePowerL1, ActivePowerL2, ActivePowerL3,
                ReactivePowerL1, ReactivePowerL2, ReactivePowerL3,
                PowerFactorL1, PowerFactorL2, PowerFactorL3,
            ],
            (Layout::Extended, Some(Method::SinglePhase | Method::FourWireBalanced)) => &[
                CurrentL1, VoltageL1, Frequency,
                PowerFactor, Angle, ApparentPower, ActivePower, ReactivePower,
            ],
            (Layout::Extended, Some(Method::ThreeWire)) => &[
                CurrentL1, CurrentL3, Frequency, VoltageL1L2, VoltageL2L3, VoltageL3L1,
                PowerFactor, Angle, ApparentPower, ActivePower, ReactivePower,
            ],
            (Layout::Extended, Some(Method::ThreeWireBalanced)) => &[
                CurrentL1, Frequency, VoltageL1L2, VoltageL2L3, VoltageL3L1,
                PowerFactor, Angle, ApparentPower, ActivePower, ReactivePower,
            ],
            (Layout::Extended, _) => &[
                CurrentL1, CurrentL2, CurrentL3, VoltageL1, VoltageL2, VoltageL3, NeutralVoltage,
                Frequency, VoltageL1L2, VoltageL2L3, VoltageL3L1,
                PowerFactor, Angle, ApparentPower, ActivePower, ReactivePower,
            ],
        }
    }

    pub(super) fn parse(
        information: InformationNumber,
        body: RawBody<'_>,
    ) -> Result<Self, ParseError> {
        let list = List::<Measurand>::parse(body.data)
            .filter(|list| list.len() == usize::from(body.qualifier & 0x7F));
        let list = list.ok_or(ParseError::length(body))?;
        let method = Method::from_code(information.get().wrapping_sub(FIRST_METHOD));
        let layout = match (body.type_id == PRIVATE_TYPE, list.len(), method) {
            (true, SHORT, Some(_)) | (false, ..=SHORT, Some(Method::PerPhase)) => Layout::PerPhase,
            (false, ..=SHORT, _) => Layout::Standard,
            (true, LONG, Some(method)) if method != Method::PerPhase => Layout::Extended,
            (_, count, _) => {
                return Err(ParseError::Layout { information: information.get(), count });
            }
        };
        let mut values = [Measurand::INVALID; LONG];
        values.iter_mut().zip(list).for_each(|(to, from)| *to = from);
        Ok(Self { layout, method, values })
    }

    pub(super) fn information(&self) -> InformationNumber {
        let of_method = |method: Method| InformationNumber::new(FIRST_METHOD + method.code());
        self.method.map_or(InformationNumber::MEASURANDS_ALL, of_method)
    }

    pub(super) fn type_id(&self) -> TypeId {
        if self.layout == Layout::Standard { TypeId::MEASURANDS_2 } else { PRIVATE_TYPE }
    }

    /// All places of the ASDU, with the invalid ones.
    pub(super) fn values(&self) -> &[Measurand] {
        let len = if self.layout == Layout::Extended { LONG } else { SHORT };
        self.values.get(..len).unwrap_or_default()
    }
}

/// A result in the bus's conventions: a power factor is 4096 at unity and has the sign of the
/// active power (7.8), and the angle ends at ±180° (7.7).
fn signed_for_bus(results: &Results, quantity: Quantity) -> Option<i32> {
    let points = i32::from(results.get(quantity)?);
    Some(match quantity.kind() {
        Kind::PowerFactor => {
            let power = if quantity == PowerFactor {
                ActivePower
            } else {
                Quantity::from_number(quantity.number() - 6)?
            };
            let magnitude = (4096 - points.abs()).max(0);
            if results.get(power).is_some_and(|power| power < 0) { -magnitude } else { magnitude }
        }
        Kind::Angle if points.abs() > 4096 => points - 8192 * points.signum(),
        _ => points,
    })
}

impl Scale {
    /// The values of a set of measurands. `bus_scale` is the transducer's setting, which the bus
    /// does not carry. As in [`read`](Self::read), a frequency without a voltage is absent.
    pub fn bus_readings<'a>(
        &'a self,
        set: &'a Measurands,
        bus_scale: BusScale,
    ) -> impl Iterator<Item = Reading> + 'a {
        let per_bus_point = f64::from(bus_scale.result_points()) / f64::from(BUS_POINTS);
        let points = move |value: Measurand| f64::from(value.points()) * per_bus_point;
        let of = move |wanted| {
            set.iter().find(|&(quantity, _)| quantity == wanted).map(|(_, value)| points(value))
        };
        set.iter().filter_map(move |(quantity, sent)| {
            let value = match quantity.kind() {
                Kind::Frequency if lacks_frequency(points(sent), of) => return None,
                Kind::PowerFactor => (points(sent) / 4096.0).clamp(-1.0, 1.0),
                _ => self.linear_value(quantity, points(sent)),
            };
            Some(Reading { quantity, value, overflow: sent.is_overflow() })
        })
    }
}

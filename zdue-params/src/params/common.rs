//! The classes that every model has: 52 to 58 (manual, 2.5.4.2 to 2.5.4.8).

use iec62056_21::Season;
use meterwire_line::internal::Coded;
use meterwire_line::{Baud, Duration, Framing};
use time::{Date, PrimitiveDateTime};

use super::ClassId;
use super::choices::{Channel, DtrMode, Edge, Interface, Period, PortMode, Protection, ThirdInput};
use super::convert::PORT_FORMATS;
use super::field::field;
use super::kind::Charset::{Alphanumeric, Name, Printable, Value};
use super::kind::Kind::{self, Choice, Format};
use super::kind::Unit::{Millis, Seconds};
use super::schedule::{Switch, TimeWindow};
use super::typed::{YES_NO, class, number, number_or, rates, text};

class! {
    /// Class 52, `[LS]`: who may call, and for how long a call may be silent.
    Access: ACCESS, 41 with a reserve of 20;
    /// What a caller must do before it is put through.
    protection, set_protection: Protection =
        field("LS", "PROTECTION", Choice(Protection::LABELS), "NO");
    /// The silence after which the modem hangs up: 10 to 99 s, or never.
    transfer_timeout, set_transfer_timeout: Option<Duration> =
        field("LS", "TRANSFER_TO", number_or(10, 99, Seconds, "0"), "20");
    /// The call password, of up to 16 characters.
    password, set_password: &'a str = field("LS", "PASSWORD", text(0, 16, Printable), "").secret();
}

class! {
    /// Class 53, `[DEVICE_CONFIG]`: the modem as a meter of IEC 62056-21.
    Identity: IDENTITY, 79 with a reserve of 2;
    /// Its device address: 1 to 16 letters and digits.
    address, set_address: &'a str =
        field("DEVICE_CONFIG", "IEC_ADR", text(1, 16, Alphanumeric), "99999999");
    /// Its identification, of 1 to 16 characters. The modem sets the last four to its hardware
    /// code.
    identification, set_identification: &'a str =
        field("DEVICE_CONFIG", "IEC_IDENT", text(1, 16, Name), "1KGL922920R0001");
    /// The set password, of up to 16 characters. An empty one turns the check off.
    password, set_password: &'a str =
        field("DEVICE_CONFIG", "IEC_SET_PW", text(0, 16, Name), "00000000").secret();
    /// The longest gap within a message, t<sub>a</sub>: 2 to 20 s.
    character_timeout, set_character_timeout: Duration =
        field("DEVICE_CONFIG", "IEC_TA", number(2, 20, Seconds), "15");
    /// The longest wait for a reply, t<sub>r</sub>: 2 to 20 s.
    reply_timeout, set_reply_timeout: Duration =
        field("DEVICE_CONFIG", "IEC_TR", number(2, 20, Seconds), "15");
    /// The interface that a call starts on.
    interface, set_interface: Interface =
        field("DEVICE_CONFIG", "EXT_IF", Choice(Interface::LABELS), "CL1");
    /// The utility's property number in the billing data, of up to 16 characters.
    property_number, set_property_number: &'a str =
        field("DEVICE_CONFIG", "EVU_IDENT", text(0, 16, Value), "00000000");
}

impl Identity {
    /// The last four characters of the identification, which name the fitted interfaces.
    pub fn hardware_code(&self) -> Option<[u8; 4]> {
        self.identification().as_bytes().last_chunk().copied()
    }

    /// Puts `code` at the end of the identification, as a modem does when the class is written.
    /// An identification of fewer than four characters stays as it is.
    ///
    /// # Errors
    ///
    /// The code has a character that an identification may not hold.
    pub fn set_hardware_code(&mut self, code: [u8; 4]) -> Result<(), super::ClassError> {
        let mut text: heapless::Vec<u8, 16> = self.identification().bytes().take(16).collect();
        if let Some(end) = text.last_chunk_mut() {
            *end = code;
        }
        self.set_identification(core::str::from_utf8(&text).unwrap_or_default())
    }
}

/// A place in the summer-time table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct SwitchIndex(u8);

impl SwitchIndex {
    /// One of 0 to 19.
    pub const fn new(index: u8) -> Option<Self> {
        if index < Clock::SWITCHES { Some(Self(index)) } else { None }
    }
}

impl From<SwitchIndex> for u8 {
    fn from(index: SwitchIndex) -> Self {
        index.0
    }
}

class! {
    /// Class 54, `[CLOCK_CONFIG]`: the summer-time table and the time window for calls.
    ///
    /// The factory's table ran from October 2001 to March 2011. [`set_eu_rule`](Self::set_eu_rule)
    /// makes a new one.
    Clock: CLOCK, 188 with a reserve of 20;
    /// One entry of the summer-time table, unless it is unused.
    switch, set_switch[SwitchIndex]: Option<Switch> =
        field("CLOCK_CONFIG", "SOWI_TIME", Kind::Switch, "").times(Clock::SWITCHES);
    /// When calls are answered.
    window, set_window: TimeWindow =
        field("CLOCK_CONFIG", "TIME_WINDOW", Kind::Window, "00:00 24:00");
}

impl Clock {
    /// The entries of the summer-time table.
    pub const SWITCHES: u8 = 20;

    /// The entries that are in use.
    pub fn switches(&self) -> impl Iterator<Item = Switch> {
        (0..Self::SWITCHES).filter_map(|index| self.switch(SwitchIndex(index)))
    }

    /// The season that the table gives for `standard_time`. `None` if no entry is within that
    /// season's length, as when the table has run out.
    pub fn season(&self, standard_time: PrimitiveDateTime) -> Option<Season> {
        let since = |switch: &Switch| standard_time - switch.standard_time();
        let nearest = self.switches().min_by_key(|switch| since(switch).whole_seconds().abs())?;
        let is_summer = (nearest.begins() == Season::Summer) != since(&nearest).is_negative();
        let (season, days) =
            if is_summer { (Season::Summer, 217) } else { (Season::Standard, 154) };
        (since(&nearest).whole_days().abs() <= days).then_some(season)
    }

    /// Fills the table with the ten years of [`Switch::eu_rule`] from `date` on.
    pub fn set_eu_rule(&mut self, date: Date) {
        let mut rule = Switch::eu_rule(date);
        for index in 0..Self::SWITCHES {
            // Every `Switch` is allowed.
            let _ = self.set_switch(SwitchIndex(index), rule.next());
        }
    }
}

macro_rules! port_class {
    (
        $(#[$doc:meta])* $name:ident: $id:ident, $len:literal,
        $section:literal, $rates:expr, $rate:literal; $($more:tt)*
    ) => {
        class! {
            $(#[$doc])*
            $name: $id, $len with a reserve of 10;
            /// The rate at which an exchange starts.
            baud, set_baud: Baud = field($section, "BAUDRATE", $rates, $rate);
            /// The character format: 7E1, 8N1 or 8E1.
            framing, set_framing: Framing =
                field($section, "DATAFORMAT", Format(PORT_FORMATS), "7E1");
            /// Whether the end of a call sends the meters a break condition.
            sends_break, set_sends_break: bool = field($section, "BREAK", YES_NO, "YES");
            /// The length of that break: 20 to 3000 ms.
            break_time, set_break_time: Duration =
                field($section, "BREAK_TIME", number(20, 3000, Millis), "300");
            /// Whether the rate follows mode C.
            mode, set_mode: PortMode = field($section, "MODE", Choice(PortMode::LABELS), "MODEC");
            $($more)*
        }
    };
}

port_class! {
    /// Class 55, `[RS232D]`: the RS-232 interface during a call, at up to 115200 Bd.
    Rs232: RS232, 19, "RS232D", rates(0, 9), "19200";
    /// When DTR is active.
    dtr_mode, set_dtr_mode: DtrMode =
        field("RS232D", "DTR_MODE", Choice(DtrMode::LABELS), "ONLINE");
}

port_class! {
    /// Class 56, `[CL1]`: the current loop, at up to 19200 Bd.
    CurrentLoop: CURRENT_LOOP, 18, "CL1", rates(0, 6), "300";
}

port_class! {
    /// Class 57, `[RS485_MBUS]`: RS-485 or M-Bus, at up to 57600 Bd.
    Bus: BUS, 18, "RS485_MBUS", rates(0, 8), "300";
}

class! {
    /// Class 58, `[LPRF]`: the pulse inputs and their load profile.
    Pulses: PULSES, 93 with a reserve of 15;
    /// The measuring period. A change erases the load profile.
    period, set_period: Period = field("LPRF", "MEASURE_PERIOD", Choice(Period::LABELS), "15");
    /// When a pulse counts.
    edge, set_edge[Channel]: Edge =
        field("LPRF", "ACTIVE_EDGE_LP", Choice(Edge::LABELS), "RISE").times(3);
    /// The shortest pulse: 10 to 150 ms.
    shortest_pulse, set_shortest_pulse[Channel]: Duration =
        field("LPRF", "ACTIVE_TIME_LP", number(10, 150, Millis), "20").times(3);
    /// The EDIS code, of 1 to 7 characters.
    code, set_code[Channel]: &'a str =
        field("LPRF", "EDIS_KZ_LP", text(1, 7, Name), "1.5").times(3).alternating();
    /// The unit, of 1 to 7 characters.
    unit, set_unit[Channel]: &'a str =
        field("LPRF", "EDIS_MWE_LP", text(1, 7, Value), "kW").times(3);
    /// What the third input is for.
    third_input, set_third_input: ThirdInput =
        field("LPRF", "LP3_FUNCTION", Choice(ThirdInput::LABELS), "IMPULS");
    /// What precedes the code in the billing data, of up to 4 characters.
    medium, set_medium[Channel]: &'a str =
        field("LPRF", "MEDIUM_LP", text(0, 4, Name), "1-").times(3);
}

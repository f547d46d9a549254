use core::fmt;

use meterwire_line::internal::code_table;

/// Why the logbook has an entry (manual, 2.6.1 and 3.3.8.1). `Display` gives it in words.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(transparent))]
pub struct Cause(u16);

deserialize_in_range!(Cause, u16, 0..1000, "a cause of up to three digits");

code_table! {
    impl Cause {
        const fn meaning;
        REGISTRATION = 1 "registration changed",
        CELL = 2 "cell or location area changed",
        OPERATOR = 3 "operator changed",
        PIN_CHANGED = 4 "PIN changed",
        PIN_ERROR = 5 "PIN refused",
        INCOMING_CALL = 101 "incoming call",
        CALL_CONNECTED = 102 "data call connected",
        OUTGOING_CALL = 103 "outgoing call",
        GPRS_CONNECTED = 104 "GPRS connected",
        CARRIER_LOST = 105 "no carrier",
        SOCKET_CONNECTED = 106 "socket connected",
        SOCKET_DISCONNECTED = 107 "socket disconnected",
        SERVER_CONNECTED = 108 "server connected",
        SERVER_DISCONNECTED = 109 "server disconnected",
        WATCHDOG_SENT = 110 "watchdog packet sent",
        PPP_CONNECTED = 111 "PPP connected",
        PPP_DISCONNECTED = 112 "PPP disconnected",
        SERVER_RING = 113 "ring from the server",
        CENTRE_CONNECTED = 114 "control centre connected",
        CENTRE_DISCONNECTED = 115 "control centre disconnected",
        NO_PROVIDER = 150 "no provider settings",
        BAD_PPP_LOGIN = 151 "PPP login missing or wrong",
        NO_PPP_DEVICE = 152 "module not in network mode",
        PPP_FAILED = 153 "PPP dial-in failed",
        BAD_SERVER_SETTINGS = 154 "server settings missing or wrong",
        BAD_PORT_OR_HOST = 155 "port or host malformed",
        BAD_DNS = 156 "name server missing or malformed",
        HOST_NOT_FOUND = 157 "host name not resolved",
        BAD_SERVER_ADDRESS = 158 "server address malformed",
        NO_LINK = 159 "no Ethernet link",
        NETWORK_ERROR = 160 "no DHCP or DNS",
        METER_READOUT = 201 "meter read out",
        METER_PROGRAMMING = 202 "meter read in programming mode",
        METER_MANUFACTURER = 203 "meter read in its maker's mode",
        READOUT_BROKEN_OFF = 204 "meter readout broken off",
        PROGRAMMING_BROKEN_OFF = 205 "programming mode broken off",
        MANUFACTURER_BROKEN_OFF = 206 "maker's mode broken off",
        AFTER_IDENTIFICATION = 207 "broken off after the identification",
        AFTER_REQUEST = 208 "broken off after the request",
        PARAMETERS_COMMITTED = 301 "parameters committed",
        FIRMWARE_UPDATED = 302 "firmware updated",
        STATUS_CLEARED = 303 "status word cleared",
        PERIODIC = 401 "periodic entry",
        TIME_SET = 402 "time set",
        DATE_SET = 403 "date set",
    }
}

impl Cause {
    /// Any number of up to three digits.
    pub const fn new(number: u16) -> Option<Self> {
        if number < 1000 { Some(Self(number)) } else { None }
    }

    /// The number.
    pub const fn get(self) -> u16 {
        self.0
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.meaning() {
            Some(meaning) => f.write_str(meaning),
            None => write!(f, "cause {:03}", self.0),
        }
    }
}

//! The classes of one kind of network: 51, 60 to 70, 75 and 77 (manual, 2.5.4.1, 3.2.6 and 3.3.6).

use core::net::Ipv4Addr;

use meterwire_line::internal::Coded;
use meterwire_line::{Baud, Duration};
use time::Time;

use super::ClassId;
use super::choices::{Bearer, LanFormat, ModuleFormat, MultislotClass, PppoeMode, ServerMode};
use super::field::{Spec, field};
use super::kind::Charset::{Dial, Digits, Printable};
use super::kind::Kind::{self, Choice, Format, Ipv4};
use super::kind::Unit::{Count, Hours, Minutes, TenMillis};
use super::typed::{YES_NO, class, number, number_or, rates, text};

const LOGBOOK_NUMBER: Spec = field("GSMLOG_CONFIG", "KENNZIFFER", number(50, 98, Count), "98");
const LOGBOOK_ENABLED: Spec = field("GSMLOG_CONFIG", "ENABLED", YES_NO, "YES");
const LOGBOOK_INTERVAL: Spec = field("GSMLOG_CONFIG", "TIMEOUT", number(2, 15, Minutes), "10");
const HOST: Spec = field("IP_CONFIG", "IP", text(0, 64, Printable), "");
const PORT: Spec = field("IP_CONFIG", "DESTPORT", number(0, 65535, Count), "26862");
const SOURCE_PORT: Kind = number_or(1, 65535, Count, "RANDOM");
const ATTEMPTS: Spec = field("IP_CONFIG", "CONNECT_ATTEMPTS", number(1, 99, Count), "5");
const SERVER_MODE: Spec = field("SERVER", "MODE", Choice(ServerMode::LABELS), "TSC");
const SERVER_PASSWORD: Spec = field("SERVER", "PASSWORD", text(1, 32, Printable), "PW0").secret();
const COLLECT_TIME: Kind = number(0, 999, TenMillis);
/// In place of the MAC address, which a real modem has here.
const NO_MAC: &str = "000000000000";

class! {
    /// Class 51, `[MOBILE_CONFIG]`: the radio module and the logbook of the GSM and GPRS models.
    Mobile: MOBILE, 90 with a reserve of 24;
    /// The rate to the radio module: 9600 to 115200 Bd.
    baud, set_baud: Baud = field("MOBILE_CONFIG", "BAUDRATE", rates(5, 9), "19200");
    /// The character format to the radio module.
    format, set_format: ModuleFormat =
        field("MOBILE_CONFIG", "DATAFORMAT", Format(ModuleFormat::LABELS), "7E1");
    /// The PIN of the SIM card, of up to 9 digits.
    pin, set_pin: &'a str = field("MOBILE_CONFIG", "SIMPIN", text(0, 9, Digits), "0000").secret();
    /// The wait between attempts to reach the chosen operator: 5 to 99 min.
    operator_retry, set_operator_retry: Duration =
        field("MOBILE_CONFIG", "OP_SET_DELAY", number(5, 99, Minutes), "15");
    /// The operator to register with, such as `26201`. Empty for any.
    operator, set_operator: &'a str = field("MOBILE_CONFIG", "OPERATOR", text(0, 5, Digits), "");
    /// The bearer service of data calls.
    bearer, set_bearer: Bearer =
        field("MOBILE_CONFIG", "BEARER_SERVICE", Choice(Bearer::LABELS), "7");
    /// When the cycle of module resets starts, in whole minutes.
    restart_time, set_restart_time: Time =
        field("MOBILE_CONFIG", "RESTART_TIME", Kind::Time, "23:00");
    /// The time between module resets: 1 to 24 h.
    restart_interval, set_restart_interval: Duration =
        field("MOBILE_CONFIG", "RESTART_IV", number(1, 24, Hours), "24");
    /// The control centre's number, of up to 30 characters.
    callback_number, set_callback_number: &'a str =
        field("CSD_CONFIG", "CSD_DIAL_STRING", text(0, 30, Dial), "");
    /// Whether the state of call forwarding is asked for regularly.
    queries_forwarding, set_queries_forwarding: bool =
        field("MOBILE_CONFIG", "CCFC_QUERY", YES_NO, "NO");
    /// The `nn` of the logbook's code `P.nn`: 50 to 98.
    logbook_number, set_logbook_number: u8 = LOGBOOK_NUMBER;
    /// Whether the logbook takes new entries.
    logbook_enabled, set_logbook_enabled: bool = LOGBOOK_ENABLED;
    /// The quiet time after which the logbook makes an entry anyway: 2 to 15 min.
    logbook_interval, set_logbook_interval: Duration = LOGBOOK_INTERVAL;
}

class! {
    /// Classes 60 to 69, `[CLASS0]` to `[CLASS9]`: the GPRS access of one network operator.
    Provider: PROVIDER, 327 with a reserve of 20;
    /// The operator's name, of up to 32 characters.
    name, set_name: &'a str = field("CLASS", "PROVIDER", text(0, 32, Printable), "");
    /// The start of the IMSI by which the operator is recognised, of up to 9 digits.
    network_id, set_network_id: &'a str = field("CLASS", "GSMNETID", text(0, 9, Digits), "");
    /// The arguments of `AT+CGDCONT`, of up to 128 characters.
    pdp_context, set_pdp_context: &'a str =
        field("CLASS", "PDP_CONTEXT", text(0, 128, Printable), "");
    /// The user name at the access point, of up to 32 characters.
    user, set_user: &'a str = field("CLASS", "USER", text(0, 32, Printable), "");
    /// The password at the access point, of up to 32 characters.
    password, set_password: &'a str =
        field("CLASS", "PASSWORD", text(0, 32, Printable), "").secret();
    /// What is dialled, of up to 32 characters.
    dial, set_dial: &'a str = field("CLASS", "DIAL", text(0, 32, Printable), "");
    /// The first name server.
    dns, set_dns: Option<Ipv4Addr> = field("CLASS", "DNS1", Ipv4, "");
    /// The second name server.
    second_dns, set_second_dns: Option<Ipv4Addr> = field("CLASS", "DNS2", Ipv4, "");
}

impl Provider {
    /// The same settings as class 60 + `slot`. `None` if `slot` is above 9.
    pub fn in_slot(mut self, slot: u8) -> Option<Self> {
        self.id = ClassId::provider(slot)?;
        Some(self)
    }
}

class! {
    /// Class 70: the server of the GPRS model.
    Gprs: GPRS, 181 with a reserve of 26;
    /// The server's name or address, of up to 64 characters. Empty turns GPRS off.
    host, set_host: &'a str = HOST;
    /// The server's TCP port.
    port, set_port: u16 = PORT;
    /// The modem's TCP port, unless it is chosen at random.
    source_port, set_source_port: Option<u16> =
        field("IP_CONFIG", "SOURCEPORT", SOURCE_PORT, "26863");
    /// Attempts to connect before the module is reset: 1 to 99.
    attempts, set_attempts: u8 = ATTEMPTS;
    /// The wait before a new attach: 0 to 99 min.
    reconnect_time, set_reconnect_time: Duration =
        field("GPRS_CONFIG", "RECONNECT_TIME", number(0, 99, Minutes), "3");
    /// The user name at the server, of up to 32 characters.
    user, set_user: &'a str = field("SERVER", "USER", text(0, 32, Printable), "");
    /// The password at the server, of 1 to 32 characters.
    password, set_password: &'a str = SERVER_PASSWORD;
    /// The multislot class.
    multislot_class, set_multislot_class: MultislotClass =
        field("MOBILE_CONFIG", "MS_CLASS", Choice(MultislotClass::LABELS), "8");
    /// Whether the module detaches by a restart.
    detaches_by_restart, set_detaches_by_restart: bool =
        field("GPRS_CONFIG", "SPECIAL_CGATT", YES_NO, "NO");
    /// The kind of server.
    mode, set_mode: ServerMode = SERVER_MODE;
    /// The silence after which a meter's bytes are sent on: up to 9.99 s in steps of 10 ms.
    collect_time, set_collect_time: Duration =
        field("GPRS_CONFIG", "COLLECT_TO", COLLECT_TIME, "20");
}

class! {
    /// Class 75: the server of the LAN model.
    LanServer: LAN_SERVER, 178 with a reserve of 30;
    /// The server's name or address, of up to 64 characters.
    host, set_host: &'a str = HOST;
    /// The server's TCP port.
    port, set_port: u16 = PORT;
    /// The modem's TCP port, unless it is chosen at random.
    source_port, set_source_port: Option<u16> =
        field("IP_CONFIG", "SOURCEPORT", SOURCE_PORT, "RANDOM");
    /// The kind of server.
    mode, set_mode: ServerMode = SERVER_MODE;
    /// The user name at the server, of 1 to 32 characters. The factory sets the MAC address.
    user, set_user: &'a str = field("SERVER", "USER", text(1, 32, Printable), NO_MAC);
    /// The password at the server, of 1 to 32 characters.
    password, set_password: &'a str = SERVER_PASSWORD;
    /// Attempts to connect in a row: 1 to 99.
    attempts, set_attempts: u8 = ATTEMPTS;
    /// Whether the modem waits for a random time before it connects.
    random_delay, set_random_delay: bool = field("IP_CONFIG", "RANDOM_DELAY", YES_NO, "NO");
}

class! {
    /// Class 77, `[LAN]`: the network and the logbook of the LAN model.
    Lan: LAN, 249 with a reserve of 30;
    /// Whether it connects by PPPoE.
    pppoe, set_pppoe: bool = field("LAN", "PPPOE_ENABLE", YES_NO, "NO");
    /// Whether the five addresses come from DHCP.
    dhcp, set_dhcp: bool = field("LAN", "DHCP", YES_NO, "YES");
    /// The modem's address.
    address, set_address: Option<Ipv4Addr> = field("LAN", "LOCALIP", Ipv4, "");
    /// The subnet mask.
    subnet_mask, set_subnet_mask: Option<Ipv4Addr> = field("LAN", "SUBNET", Ipv4, "");
    /// The router.
    gateway, set_gateway: Option<Ipv4Addr> = field("LAN", "GATEWAY", Ipv4, "");
    /// The first name server.
    dns, set_dns: Option<Ipv4Addr> = field("LAN", "DNS1", Ipv4, "");
    /// The second name server.
    second_dns, set_second_dns: Option<Ipv4Addr> = field("LAN", "DNS2", Ipv4, "");
    /// The `nn` of the logbook's code `P.nn`: 50 to 98.
    logbook_number, set_logbook_number: u8 = LOGBOOK_NUMBER;
    /// Whether the logbook takes new entries.
    logbook_enabled, set_logbook_enabled: bool = LOGBOOK_ENABLED;
    /// The quiet time after which the logbook makes an entry anyway: 2 to 15 min.
    logbook_interval, set_logbook_interval: Duration = LOGBOOK_INTERVAL;
    /// The character format of a connection.
    format, set_format: LanFormat = field("LAN", "DATAFORMAT", Choice(LanFormat::LABELS), "1");
    /// The silence after which a meter's bytes are sent on: up to 9.99 s in steps of 10 ms.
    collect_time, set_collect_time: Duration = field("LAN", "COLLECT_TO", COLLECT_TIME, "20");
    /// The user name for PPPoE, of up to 64 characters. The factory sets the MAC address.
    pppoe_user, set_pppoe_user: &'a str =
        field("LAN", "PPPOE_USER", text(0, 64, Printable), NO_MAC);
    /// The password for PPPoE, of up to 64 characters.
    pppoe_password, set_pppoe_password: &'a str =
        field("LAN", "PPPOE_PASSWORD", text(0, 64, Printable), "PW0").secret();
    /// The variant of PPPoE.
    pppoe_mode, set_pppoe_mode: PppoeMode =
        field("LAN", "PPPOE_MODE", Choice(PppoeMode::LABELS), "STD");
}

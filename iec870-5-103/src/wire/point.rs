//! The address of an information object, and the standard's names for it.

use crate::macros::{code, record};

code! {
    /// The protection function that an information number belongs to. Most values are private.
    #[doc(alias = "FUN")]
    FunctionType {
        DISTANCE = 128 "distance protection",
        OVERCURRENT = 160 "overcurrent protection",
        TRANSFORMER_DIFFERENTIAL = 176 "transformer differential protection",
        LINE_DIFFERENTIAL = 192 "line differential protection",
        GENERIC = 254 "generic",
        GLOBAL = 255 "global",
    }
}

code! {
    /// A signal, a command or a service within a function type.
    ///
    /// The names hold under the standard function types only; [`Point::name`] checks that.
    #[doc(alias = "INF")]
    InformationNumber {
        GLOBAL = 0 "interrogation or time synchronisation",
        RESET_FCB = 2 "reset FCB",
        RESET_UNIT = 3 "reset CU",
        RESTART = 4 "start/restart",
        POWER_ON = 5 "power on",
        AUTO_RECLOSER = 16 "auto-recloser active",
        TELEPROTECTION = 17 "teleprotection active",
        PROTECTION = 18 "protection active",
        LED_RESET = 19 "LED reset",
        MONITOR_BLOCKED = 20 "monitor direction blocked",
        TEST_MODE = 21 "test mode",
        LOCAL_SETTING = 22 "local parameter setting",
        CHARACTERISTIC_1 = 23 "characteristic 1",
        CHARACTERISTIC_2 = 24 "characteristic 2",
        CHARACTERISTIC_3 = 25 "characteristic 3",
        CHARACTERISTIC_4 = 26 "characteristic 4",
        AUXILIARY_INPUT_1 = 27 "auxiliary input 1",
        AUXILIARY_INPUT_2 = 28 "auxiliary input 2",
        AUXILIARY_INPUT_3 = 29 "auxiliary input 3",
        AUXILIARY_INPUT_4 = 30 "auxiliary input 4",
        CURRENT_SUPERVISION = 32 "measurand supervision I",
        VOLTAGE_SUPERVISION = 33 "measurand supervision V",
        PHASE_SEQUENCE_SUPERVISION = 35 "phase sequence supervision",
        TRIP_CIRCUIT_SUPERVISION = 36 "trip circuit supervision",
        BACKUP_OPERATION = 37 "I>> back-up operation",
        FUSE_FAILURE = 38 "VT fuse failure",
        TELEPROTECTION_DISTURBED = 39 "teleprotection disturbed",
        GROUP_WARNING = 46 "group warning",
        GROUP_ALARM = 47 "group alarm",
        EARTH_FAULT_L1 = 48 "earth fault L1",
        EARTH_FAULT_L2 = 49 "earth fault L2",
        EARTH_FAULT_L3 = 50 "earth fault L3",
        EARTH_FAULT_FORWARD = 51 "earth fault forward",
        EARTH_FAULT_REVERSE = 52 "earth fault reverse",
        PICK_UP_L1 = 64 "pick-up L1",
        PICK_UP_L2 = 65 "pick-up L2",
        PICK_UP_L3 = 66 "pick-up L3",
        PICK_UP_N = 67 "pick-up N",
        GENERAL_TRIP = 68 "general trip",
        TRIP_L1 = 69 "trip L1",
        TRIP_L2 = 70 "trip L2",
        TRIP_L3 = 71 "trip L3",
        TRIP_BACKUP = 72 "trip I>> (back-up)",
        FAULT_LOCATION = 73 "fault location in ohms",
        FAULT_FORWARD = 74 "fault forward",
        FAULT_REVERSE = 75 "fault reverse",
        TELEPROTECTION_SENT = 76 "teleprotection signal sent",
        TELEPROTECTION_RECEIVED = 77 "teleprotection signal received",
        ZONE_1 = 78 "zone 1",
        ZONE_2 = 79 "zone 2",
        ZONE_3 = 80 "zone 3",
        ZONE_4 = 81 "zone 4",
        ZONE_5 = 82 "zone 5",
        ZONE_6 = 83 "zone 6",
        GENERAL_PICK_UP = 84 "general pick-up",
        BREAKER_FAILURE = 85 "breaker failure",
        TRIP_SYSTEM_L1 = 86 "trip measuring system L1",
        TRIP_SYSTEM_L2 = 87 "trip measuring system L2",
        TRIP_SYSTEM_L3 = 88 "trip measuring system L3",
        TRIP_SYSTEM_E = 89 "trip measuring system E",
        TRIP_OVERCURRENT = 90 "trip I>",
        TRIP_HIGH_OVERCURRENT = 91 "trip I>>",
        TRIP_EARTH_CURRENT = 92 "trip IN>",
        TRIP_HIGH_EARTH_CURRENT = 93 "trip IN>>",
        RECLOSED = 128 "breaker closed by auto-reclose",
        RECLOSED_LONG_TIME = 129 "breaker closed by long-time auto-reclose",
        RECLOSE_BLOCKED = 130 "auto-reclose blocked",
        MEASURAND_I = 144 "measurand I",
        MEASURANDS_IV = 145 "measurands I, V",
        MEASURANDS_IVPQ = 146 "measurands I, V, P, Q",
        MEASURANDS_EARTH = 147 "measurands IN, VEN",
        MEASURANDS_ALL = 148 "measurands IL1-3, VL1-3, P, Q, f",
        READ_HEADINGS = 240 "headings of all groups",
        READ_GROUP = 241 "all entries of a group",
        READ_DIRECTORY = 243 "directory of an entry",
        READ_ENTRY = 244 "single entries",
        GENERIC_INTERROGATION = 245 "generic interrogation",
        WRITE_PART = 248 "write entry",
        WRITE_PREPARE = 249 "write entry with confirmation",
        WRITE_EXECUTE = 250 "write entry with execution",
        WRITE_ABORT = 251 "abort write",
    }
}

record! {
    /// What an ASDU concerns: a function type and an information number.
    #[derive(Eq, PartialOrd, Ord, Hash)]
    Point {
        /// FUN.
        function: FunctionType,
        /// INF.
        information: InformationNumber,
    }
}

impl Point {
    /// FUN 255, INF 0: time synchronisation and general interrogation.
    pub const GLOBAL: Self = Self::new(FunctionType::GLOBAL, InformationNumber::GLOBAL);

    /// The standard's meaning of this pair. A private function type gives its numbers other meanings,
    /// and so has none.
    pub const fn name(self) -> Option<&'static str> {
        let is_standard = match self.function {
            FunctionType::GLOBAL => self.information.0 == 0,
            FunctionType::GENERIC => matches!(self.information.0, 2..=5 | 240..),
            function => function.name().is_some() && matches!(self.information.0, 1..240),
        };
        if is_standard { self.information.name() } else { None }
    }
}

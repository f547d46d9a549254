//! Types, causes and addresses.

use crate::macros::code;

code! {
    /// The type of an ASDU.
    #[doc(alias = "TI")]
    TypeId {
        SINGLE_POINT = 1 "M_SP_NA_1",
        DOUBLE_POINT = 3 "M_DP_NA_1",
        STEP_POSITION = 5 "M_ST_NA_1",
        BIT_STRING = 7 "M_BO_NA_1",
        NORMALIZED = 9 "M_ME_NA_1",
        SCALED = 11 "M_ME_NB_1",
        FLOAT = 13 "M_ME_NC_1",
        COUNTER = 15 "M_IT_NA_1",
        SINGLE_POINT_WITH_TIME = 30 "M_SP_TB_1",
        DOUBLE_POINT_WITH_TIME = 31 "M_DP_TB_1",
        STEP_POSITION_WITH_TIME = 32 "M_ST_TB_1",
        BIT_STRING_WITH_TIME = 33 "M_BO_TB_1",
        NORMALIZED_WITH_TIME = 34 "M_ME_TD_1",
        SCALED_WITH_TIME = 35 "M_ME_TE_1",
        FLOAT_WITH_TIME = 36 "M_ME_TF_1",
        COUNTER_WITH_TIME = 37 "M_IT_TB_1",
        SET_SCALED = 49 "C_SE_NB_1",
        SET_FLOAT = 50 "C_SE_NC_1",
        END_OF_INITIALIZATION = 70 "M_EI_NA_1",
        INTERROGATION = 100 "C_IC_NA_1",
        COUNTER_INTERROGATION = 101 "C_CI_NA_1",
        READ = 102 "C_RD_NA_1",
        CLOCK_SYNC = 103 "C_CS_NA_1",
        TEST = 104 "C_TS_NA_1",
        RESET_PROCESS = 105 "C_RP_NA_1",
        TEST_WITH_TIME = 107 "C_TS_TA_1",
    }
}

code! {
    /// Why an ASDU is sent, from 0 to 63. The numbers differ from those of -103.
    #[doc(alias = "COT")]
    Cause {
        PERIODIC = 1 "periodic",
        BACKGROUND = 2 "background scan",
        SPONTANEOUS = 3 "spontaneous",
        INITIALIZED = 4 "initialised",
        REQUEST = 5 "request",
        ACTIVATION = 6 "activation",
        CONFIRMATION = 7 "activation confirmation",
        DEACTIVATION = 8 "deactivation",
        DEACTIVATION_CONFIRMATION = 9 "deactivation confirmation",
        TERMINATION = 10 "activation termination",
        REMOTE_COMMAND = 11 "caused by a remote command",
        LOCAL_COMMAND = 12 "caused by a local command",
        INTERROGATED = 20 "station interrogation",
        COUNTER_REQUEST = 37 "general counter request",
        COUNTER_GROUP_1 = 38 "request of counter group 1",
        COUNTER_GROUP_2 = 39 "request of counter group 2",
        COUNTER_GROUP_3 = 40 "request of counter group 3",
        COUNTER_GROUP_4 = 41 "request of counter group 4",
        UNKNOWN_TYPE = 44 "unknown type",
        UNKNOWN_CAUSE = 45 "unknown cause",
        UNKNOWN_COMMON_ADDRESS = 46 "unknown common address",
        UNKNOWN_OBJECT_ADDRESS = 47 "unknown object address",
    }
}

code! {
    /// What an interrogation asks for. 21 to 36 are the groups 1 to 16.
    #[doc(alias = "QOI")]
    InterrogationGroup {
        STATION = 20 "the whole station",
    }
}

code! {
    /// Why a station has started. 128 is added if its parameters were changed locally.
    #[doc(alias = "COI")]
    InitializationCause {
        POWER_ON = 0 "power on",
        MANUAL_RESET = 1 "manual reset",
        REMOTE_RESET = 2 "remote reset",
    }
}

code! {
    /// What a reset of the process resets.
    #[doc(alias = "QRP")]
    ResetQualifier {
        GENERAL = 1 "the whole process",
        EVENT_BUFFER = 2 "the waiting events",
    }
}

code! {
    /// The address of a station, of one or two octets.
    #[doc(alias("CA", "CASDU"))]
    CommonAddress(u16);
}

impl CommonAddress {
    /// All stations. Where the address has one octet, this is 255 on the wire.
    pub const GLOBAL: Self = Self(0xFFFF);
}

code! {
    /// The address of an object within a station, of one to three octets.
    #[doc(alias = "IOA")]
    ObjectAddress(u32);
}

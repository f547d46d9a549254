//! What a master reports.

use crate::wire::disturbance::{ChannelInfo, RecordInfo, Samples, Tags};
use crate::wire::generic::ReplyCode;
use crate::wire::{Address, Asdu, ParseError};

/// What a [`Master`](super::Master) reports. Each names the link address of its station.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event<'a> {
    /// The station has acknowledged its reset.
    Online(Address),
    /// The station does not answer. This comes once for each outage.
    Offline(Address),
    /// Anything that the station has sent outside an upload: its identification, events, measurands,
    /// private types, and the answers to procedures.
    Data(Address, Asdu<'a>),
    /// An ASDU that cannot be read, with its octets.
    Malformed(Address, ParseError, &'a [u8]),
    /// A part of a disturbance record. It is **provisional** until [`Part::Complete`].
    Upload(Address, Part<'a>),
    /// The end of a procedure, after all its data. There is exactly one for each request that the
    /// master has accepted, and for each procedure that it starts by itself.
    Finished(Address, Procedure, Result<(), Error>),
}

/// A part of a disturbance record, in the order in which they come.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Part<'a> {
    /// Its size and timing.
    Record(RecordInfo),
    /// Binary signals.
    Tags(Tags<'a>),
    /// The next channel.
    Channel(ChannelInfo),
    /// Its next samples, without a gap.
    Samples(Samples<'a>),
    /// Every channel that was not skipped has all its samples. Store the record now, since the device
    /// may free it on the acknowledgement that follows. If that fails,
    /// [`abort_upload`](super::Master::abort_upload) makes the acknowledgement negative.
    Complete,
}

/// Which procedure has ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Procedure {
    /// A time synchronisation.
    TimeSync,
    /// A general interrogation.
    Interrogation,
    /// A general command.
    Command,
    /// A generic read or interrogation.
    Read,
    /// A step of a generic write.
    Write,
    /// A request for the list of disturbances.
    List,
    /// A disturbance upload.
    Upload,
    /// An ASDU of the caller's own.
    Send,
}

/// Why a procedure has failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The station was offline or busy, and has certainly not taken the request.
    #[error("the request did not reach the station")]
    NotDelivered,
    /// The station fell silent. It may have acted, so the master never sends the request again.
    #[error("the station stopped answering; it may have acted on the request")]
    LinkLost,
    /// The station took the request, and did not answer it in time. It may have acted.
    #[error("the station took the request but did not answer it")]
    Timeout,
    /// The station's link does not take this request.
    #[error("the station does not support the request")]
    Unsupported,
    /// The station said no, with a reply code if the service is a generic one.
    #[error("the station refused {}", Reason(*.0))]
    Refused(Option<ReplyCode>),
    /// The caller aborted the upload.
    #[error("the upload was aborted")]
    Aborted,
    /// The station aborted the upload or a part of it, or does not have the record.
    #[error("the station aborted the upload, or does not have the record")]
    AbortedByStation,
    /// Samples, channels or ASDUs were missing or out of order.
    #[error("the station's data has gaps or is out of order")]
    Inconsistent,
}

struct Reason(Option<ReplyCode>);

impl core::fmt::Display for Reason {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        match self.0 {
            Some(code) => write!(f, "with code {code}: {}", code.name().unwrap_or("not known")),
            None => f.write_str("the request"),
        }
    }
}

/// What an ASDU from the station means for a procedure.
#[derive(Debug, Clone, Copy)]
pub(super) enum Progress {
    /// It belongs to something else.
    Unrelated,
    /// It moves the procedure on, which restarts the procedure timeout.
    Continued,
    /// The same, and it is a [`Part`] of an upload.
    Part,
    Ended(Result<(), Error>),
}

use crate::message::Error;
use crate::wire::{ChannelId, Class, FunctionCode, LinkAddress, Timestamp};
use crate::{SampleTime, Tag};

/// What a [`Device`](super::Device) reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Event<'a> {
    /// It has an address: a first one, one under a better concentrator, or its old one back after a
    /// long power cut.
    Enrolled {
        /// Its concentrator.
        channel: ChannelId,
        /// Its address there.
        address: LinkAddress,
    },
    /// It has no address any more, and answers searches again.
    AddressLost(Loss),
    /// Data for this device alone, each once and in the order sent. The acknowledgement goes out
    /// after this event.
    Received(&'a [u8]),
    /// Data for all devices, each once and in any order.
    Broadcast(&'a [u8]),
    /// Data of function 11, which has no buffer number: they come as often as they are sent.
    Announced(&'a [u8]),
    /// A question of function 8, 13 or 14. Call [`answer`](super::Device::answer) before the next
    /// `poll`, or the reply has no data. If the reply is lost, the question comes again.
    Query {
        /// Which of the three it is.
        function: FunctionCode,
        /// The question.
        data: &'a [u8],
    },
    /// A request for the data of a class came with data of its own, which are reported once. What is
    /// given to [`send`](super::Device::send) before the next `poll` can still be its reply.
    Read {
        /// The class that is asked for.
        class: Class,
        /// What the concentrator's application added.
        data: &'a [u8],
    },
    /// Set the calendar clock: it was `time` at the sample `at`.
    Time {
        /// The concentrator's time, corrected for the hop level.
        time: Timestamp,
        /// The start of the copy that was heard.
        at: SampleTime,
    },
    /// The final event of a message from [`send`](super::Device::send). `Ok` means that the
    /// concentrator's application got it exactly once.
    Finished(Tag, Result<(), Error>),
    /// The concentrator asks for the factory test.
    FactoryTest,
}

/// Why a device lost its address.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Loss {
    /// Nobody called it for eight hours.
    Silence,
    /// It was without power for over two hours. Its concentrator may still let it resume.
    PowerDown,
    /// Its concentrator started afresh.
    Reset,
    /// Its concentrator gave the address to another device.
    Reassigned,
}

/// An event that waits for `poll`. Its data are those of the last frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Notice {
    Plain(Event<'static>),
    Received,
    Broadcast,
    Announced,
    Query(FunctionCode),
    Read(Class),
}

impl Notice {
    pub(super) fn event(self, data: &[u8]) -> Event<'_> {
        match self {
            Self::Plain(event) => event,
            Self::Received => Event::Received(data),
            Self::Broadcast => Event::Broadcast(data.get(1..).unwrap_or_default()),
            Self::Announced => Event::Announced(data),
            Self::Query(function) => Event::Query { function, data },
            Self::Read(class) => Event::Read { class, data },
        }
    }
}

//! A station on the bus, which answers and asks by direct cross traffic.
//!
//! An [`Instance`] answers queries, writes and test telegrams from its [`Store`](crate::Store) by
//! itself, runs one [`Query`](crate::Query) of its own at a time, and reports what else happens on
//! the bus as [`Event`]s. It sends only when the master polls it. The
//! [crate's front page](crate) has an example.
//!
//! # States
//!
//! Three procedures run side by side, and take turns when the master polls. The end of each is an
//! event.
//!
//! ```text
//! Asking       Idle ─ask─► Queued ─polled─► Sending ─acknowledged─► Awaiting ─► Receiving
//!               ▲            ▲                                         │           │  │
//!               │            └──── timeout with a retry left, or a partial answer ─┘  │
//!               └──── Finished ◄── last answer, refusal, or timeout of the last try ──┘
//!
//! Buffer       Free ─first block of a long request─► Joining
//!               │ ▲                                     │ last block
//!               │ └── Sent, AnswerLost ◄── Sending ◄────┘
//!               └───── request, or send ─────▲
//!
//! Announcing   Idle ─announce─► Sending ─► Announced ─► Idle
//! ```
//!
//! # When a reply times out
//!
//! | No reply to | Within | The instance then |
//! |---|---|---|
//! | A call or a block | [TA](crate::link::Config::with_reply_timeout), 100 ms | Repeats the call, or sends ENQ for the block, twice. Then it sends EOT, and tries again at its next poll |
//! | A query: it could not be sent, or its answer or the next block of that does not come | [The reply timeout](Config::with_reply_timeout), 10 s | Asks again for what is missing, [twice](Config::with_retries). Then [`Event::Finished`] has [`Error::NoAnswer`], or the reason why the request did not get through: `NotPolled`, `NotReady` or `Undelivered` |
//! | An answer, an announcement or a telegram of `send`: its next block could not be delivered | The same | Counts a failed try, as it does for a turn that ends unacknowledged. After the third, [`Event::AnswerLost`], [`Event::Announced`] or [`Event::Sent`] has the reason |
//! | The master's polls of another station | [The poll timeout](Config::with_poll_timeout), 25 s | Reports [`Event::StationDown`], and ends all that is for that station with [`Error::StationDown`] |
//! | Anything: the master does not poll this instance | The same | Reports [`Event::Offline`], and ends all with [`Error::NotPolled`] |

// The files, from the outside in:
//
// machine      `Instance`: the commands and the `Machine` trait
// engine       passes input, timeouts and polls between the link and the parts below
// supervision  which stations are up
// inbox        sorts the blocks that are heard; uses `references` and `overhearing`
// outbox       shares the right to send between the procedures:
//   asking       a query or a type plate; its phases are in `query::requester`
//   buffer       a request and its answer, or the caller's telegram
//   announcing   an attention telegram
//   callers      who has been turned away while the buffer was in use
// delivery     the timer and the retries of a telegram in `buffer` or `announcing`
mod announcing;
mod asking;
mod buffer;
mod callers;
mod config;
mod delivery;
mod engine;
mod event;
mod inbox;
mod machine;
mod outbox;
mod overhearing;
mod references;
mod supervision;

pub use config::Config;
pub use event::Event;
pub use machine::Instance;

#[doc(no_inline)]
pub use crate::query::Error;

//! Runs one query at a time, from its first request to its last answer. The instance and the class
//! B client each have a [`Requester`], and carry its telegrams.
//!
//! ```text
//!          start              last answer, refusal, no retry left, cancelled
//! Idle ──────────► Running ───────────────────────────────────────────────► Finished
//!   ▲                                                                          │
//!   └───────────────────────────── the result is reported ─────────────────────┘
//! ```
//!
//! | File | Holds |
//! |---|---|
//! | `lifecycle` | These three states |
//! | `running` | The phases within `Running`, with the timer and the retries |
//! | `answer` | How the blocks of an answer become replies |
//! | `code` | What keeps this code out of a firmware that never asks |

mod answer;
mod code;
mod lifecycle;
mod running;

pub(crate) use code::{LINKED_QUERY_CODE, QueryCode};
pub(crate) use lifecycle::{Report, Requester};

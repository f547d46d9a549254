//! The spans of time in which a load profile is read.

use super::question::{Findings, Question};
use super::zone::{DAY, HOUR, Minute};

/// On either side of the time asked for. It spans the doubled hour for a meter without seasons.
pub(super) const MARGIN: i32 = HOUR;
const SEARCH_WINDOW: i32 = 4 * DAY;
/// A query has no year, so nothing older can be asked for.
const HORIZON: i32 = 365 * DAY;

#[derive(Debug, Clone, Copy)]
pub(in crate::gateway) enum Windows {
    /// One window around the time asked for.
    AroundTarget,
    /// That window has been read.
    Done,
    /// Forward from the time asked for, until a row comes.
    SeekingNext(Window),
    /// Then, unless an earlier row is known, forward from a year ago.
    SeekingOldest(Window),
}

#[derive(Debug, Clone, Copy)]
pub(in crate::gateway) struct Window {
    start: Minute,
    end: Minute,
}

impl Window {
    const fn empty_at(start: Minute) -> Self {
        Self { start, end: start }
    }

    /// Sets the end, no later than `limit`. `None` if that leaves nothing to read.
    fn extend(&mut self, limit: Minute) -> Option<(Minute, Minute)> {
        self.end = limit.min(self.start + SEARCH_WINDOW);
        (self.start < limit).then_some((self.start, self.end))
    }
}

impl Windows {
    /// The search for the next and the oldest row.
    pub(in crate::gateway) fn search(question: &Question) -> Self {
        Self::SeekingNext(Window::empty_at(question.target + MARGIN))
    }

    pub(in crate::gateway) const fn is_search(&self) -> bool {
        matches!(self, Self::SeekingNext(_) | Self::SeekingOldest(_))
    }

    /// The start and the end of the window to read. It stays the same until [`advance`](Self::advance).
    /// `None` if this meter has no more to tell.
    pub(in crate::gateway) fn next(
        &mut self,
        question: &Question,
        found: &Findings,
    ) -> Option<(Minute, Minute)> {
        let (target, tomorrow) = (question.target, question.asked_at + DAY);
        if let Self::SeekingNext(window) = self {
            match window.extend(found.next.unwrap_or(tomorrow).min(tomorrow)) {
                None => *self = Self::SeekingOldest(Window::empty_at(question.asked_at - HORIZON)),
                span => return span,
            }
        }
        match self {
            Self::AroundTarget => Some((target - MARGIN, target + MARGIN)),
            Self::SeekingOldest(window) if found.end_of_gap(target).is_none() => {
                window.extend(found.oldest.unwrap_or(target).min(target))
            }
            _ => None,
        }
    }

    /// The window has been read, and its check has held.
    pub(in crate::gateway) const fn advance(&mut self) {
        match self {
            Self::AroundTarget | Self::Done => *self = Self::Done,
            Self::SeekingNext(window) | Self::SeekingOldest(window) => window.start = window.end,
        }
    }
}

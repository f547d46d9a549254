//! When a change of a measured value is worth sending.

/// Allows for rounding: in binary floats, the change from 4.0 to 4.1 is just below 0.1.
const ROUNDING_MARGIN: f32 = 1.000_001;

/// The thresholds of one measured value, and the changes that have added up since it was last sent.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[doc(alias = "deadband")]
pub struct Thresholds {
    absolute: Option<f32>,
    additive: Option<f32>,
    /// The sum of the readings' distances from the value that was last sent.
    sum: f32,
}

impl Thresholds {
    /// No threshold: every reading reaches it.
    pub const NONE: Self = Self { absolute: None, additive: None, sum: 0.0 };

    /// Reached by a reading that is this far from the last one sent.
    #[must_use]
    pub const fn with_absolute(self, threshold: f32) -> Self {
        Self { absolute: Some(threshold), ..self }
    }

    /// Reached once the distances of all readings from the last one sent add up to this. They count
    /// with their sign, so a small change that lasts gets through, and noise does not.
    #[must_use]
    pub const fn with_additive(self, threshold: f32) -> Self {
        Self { additive: Some(threshold), ..self }
    }

    /// Whether each threshold is finite and not negative.
    pub fn are_valid(&self) -> bool {
        self.absolute.iter().chain(&self.additive).all(|it| (0.0..=f32::MAX).contains(it))
    }

    /// Takes a reading that differs by `change` from the last one sent, and returns whether it
    /// reaches a threshold.
    pub fn add_reading(&mut self, change: f32) -> bool {
        self.sum += change;
        let reaches = |distance: f32| move |limit| distance.abs() * ROUNDING_MARGIN >= limit;
        self.absolute.or(self.additive).is_none()
            || self.absolute.is_some_and(reaches(change))
            || self.additive.is_some_and(reaches(self.sum))
    }

    /// Starts the sum anew. Call it when a reading is sent.
    pub const fn restart(&mut self) {
        self.sum = 0.0;
    }
}

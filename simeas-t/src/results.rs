//! One set of results, in points.

use core::fmt;
use core::hash::{Hash, Hasher};

use crate::Quantity;
use crate::settings::Method;

/// The results R1 to R43 in points, the transducer's own unit. [`Scale`](crate::Scale) turns them
/// into volts and watts.
///
/// | Quantity | Points |
/// |---|---|
/// | Voltage, current | 4096 at the end of the range |
/// | Power | 8192 with voltage and current at the ends of their ranges |
/// | Power factor | 0 at unity, 4096 if purely inductive, −4096 if purely capacitive |
/// | Angle | 4096 at 180°. It runs on to ±216° before it jumps |
/// | Frequency | 4096 at 5 Hz above the nominal one. −4096 also stands for too little voltage |
/// | Energy | A count from 0 to 4095 |
#[derive(Clone, Copy, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Results([i16; Quantity::ALL.len()]);

impl Results {
    /// The most that four digits hold. A result that would be larger stops here.
    pub const LIMIT: i16 = 9999;
    pub(crate) const ABSENT: i16 = i16::MIN;
    /// Beyond the end of a short reply. Unlike `ABSENT`, it cannot be a zero that came as blanks.
    const NOT_SENT: i16 = i16::MIN + 1;
    /// What a reply is read into, since it may end early.
    pub(crate) const NONE_SENT: Self = Self([Self::NOT_SENT; Quantity::ALL.len()]);

    /// A set in which every result is absent.
    pub const fn new() -> Self {
        Self([Self::ABSENT; Quantity::ALL.len()])
    }

    /// The points of a result, unless it is absent.
    pub fn get(&self, quantity: Quantity) -> Option<i16> {
        self.0.get(quantity.index()).copied().filter(|&points| points > Self::NOT_SENT)
    }

    /// Sets a result, up to ±[`LIMIT`](Self::LIMIT), or makes it absent.
    pub fn set(&mut self, quantity: Quantity, points: Option<i16>) {
        if let Some(slot) = self.0.get_mut(quantity.index()) {
            *slot = points.map_or(Self::ABSENT, |points| points.clamp(-Self::LIMIT, Self::LIMIT));
        }
    }

    /// The results that are present.
    pub fn iter(&self) -> impl Iterator<Item = (Quantity, i16)> + '_ {
        Quantity::ALL.into_iter().filter_map(|quantity| Some((quantity, self.get(quantity)?)))
    }

    /// Makes absent what `method` does not measure.
    pub fn retain(&mut self, method: Method) {
        for quantity in Quantity::ALL.into_iter().filter(|&quantity| !method.measures(quantity)) {
            self.set(quantity, None);
        }
    }

    /// Sets to zero what `method` measures and came as blanks, for firmware that
    /// [sends zero so](crate::Firmware::sends_zero_as_blanks). What lay beyond the end of a short
    /// reply stays absent.
    pub fn restore_zeros(&mut self, method: Method) {
        for quantity in Quantity::ALL.into_iter().filter(|&quantity| method.measures(quantity)) {
            if self.0.get(quantity.index()) == Some(&Self::ABSENT) {
                self.set(quantity, Some(0));
            }
        }
    }
}

impl Default for Results {
    fn default() -> Self {
        Self::new()
    }
}

impl PartialEq for Results {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Hash for Results {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Quantity::ALL.map(|quantity| self.get(quantity)).hash(state);
    }
}

impl fmt::Debug for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

/// A map of the results that are present.
#[cfg(feature = "serde")]
impl serde::Serialize for Results {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeMap;

        let mut map = serializer.serialize_map(Some(self.iter().count()))?;
        self.iter().try_for_each(|(quantity, points)| map.serialize_entry(&quantity, &points))?;
        map.end()
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Results {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Entries;

        impl<'de> serde::de::Visitor<'de> for Entries {
            type Value = Results;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a map from quantities to points")
            }

            fn visit_map<A: serde::de::MapAccess<'de>>(
                self,
                mut map: A,
            ) -> Result<Results, A::Error> {
                let mut results = Results::new();
                while let Some((quantity, points)) = map.next_entry::<_, i16>()? {
                    if !(-Results::LIMIT..=Results::LIMIT).contains(&points) {
                        return Err(serde::de::Error::custom("a result has at most four digits"));
                    }
                    results.set(quantity, Some(points));
                }
                Ok(results)
            }
        }

        deserializer.deserialize_map(Entries)
    }
}

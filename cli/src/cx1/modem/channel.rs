//! The options that describe a simulated line.

use cx1_phy::sim::Channel;

use super::values::{DECIBELS, Limit, number, numbers};

const HERTZ: Limit = ("HZ", 0.0..=173_600.0);
const PPM: Limit = ("PPM", -10_000.0..=10_000.0);

#[derive(Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "The simulated line")]
pub(super) struct ChannelArgs {
    /// A steady tone, so many dB above the signal. Can be repeated
    #[arg(long, value_name = "HZ,DB", value_parser = numbers([HERTZ, DECIBELS]))]
    tone: Vec<[f64; 2]>,
    /// Bursts of noise: their length, their rate, and their power above the signal's
    #[arg(long, value_name = "MS,HZ,DB", value_parser = numbers([("MS", 0.0..=1e4), ("HZ", 0.1..=1e4), DECIBELS]))]
    bursts: Option<[f64; 3]>,
    /// A notch and its width in hertz. Can be repeated
    #[arg(long, value_name = "HZ,WIDTH", value_parser = numbers([HERTZ, ("WIDTH", 1.0..=1e5)]))]
    notch: Vec<[f64; 2]>,
    /// Another sender of the same frame: its relative amplitude, delay and clock. Can be repeated
    #[arg(long, value_name = "LEVEL,SAMPLES,PPM", value_parser = numbers([("LEVEL", 0.0..=100.0), ("SAMPLES", 0.0..=65_535.0), PPM]))]
    sender: Vec<[f64; 3]>,
    /// How much the sender's clock is fast
    #[arg(long, value_name = "PPM", value_parser = number(PPM), allow_negative_numbers = true)]
    clock_error: Option<f64>,
    /// A constant added to every sample
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true)]
    dc_offset: Option<i16>,
}

impl ChannelArgs {
    pub(super) fn is_perfect(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn channel(&self, amplitude: u16) -> Channel {
        let mut channel = Channel::default()
            .with_amplitude(amplitude.into())
            .with_clock_error(self.clock_error.unwrap_or(0.0))
            .with_dc_offset(self.dc_offset.unwrap_or(0));
        for &[hertz, decibels] in &self.tone {
            channel = channel.with_tone(hertz, decibels);
        }
        if let Some([millis, hertz, decibels]) = self.bursts {
            channel = channel.with_bursts(millis / 1000.0, hertz, decibels);
        }
        for &[hertz, width] in &self.notch {
            channel = channel.with_notch(hertz, width);
        }
        for &[level, delay, ppm] in &self.sender {
            channel = channel.with_sender(level, delay.round() as u16, ppm);
        }
        channel
    }
}

//! Sums of squares and products over a window that starts and ends between samples.
//!
//! Each window fades into the next. Whole periods still cancel, whatever the shape of the fade, and
//! so does most of what the products of high harmonics fold back below half the sample rate.

use crate::arithmetic::divide_rounded;

pub(super) const PERIODS: u32 = 3;
/// Times are in samples, Q16.
pub(super) const ONE_SAMPLE: u32 = 1 << 16;
/// The length of the fade, in samples.
const FADE: u32 = 16;

/// Signals whose squares are summed: U1 to U3, I1 to I3, U12 to U31, 3 × U0, and IN.
const SQUARED: usize = 11;
/// Those, and U1 to U3 of a quarter period ago.
const SIGNALS: usize = SQUARED + 3;
/// P1 to P3 and Q1 to Q3.
const PRODUCTS: usize = 6;

/// The signals at one instant, in counts. Each has at most 18 bits.
#[derive(Debug, Clone, Copy)]
pub(super) struct Signals([i32; SIGNALS]);

impl Signals {
    #[inline(always)]
    pub(super) fn new(
        [u1, u2, u3]: [i16; 3],
        [i1, i2, i3]: [i16; 3],
        [d1, d2, d3]: [i32; 3],
    ) -> Self {
        let (u1, u2, u3) = (i32::from(u1), i32::from(u2), i32::from(u3));
        let (i1, i2, i3) = (i32::from(i1), i32::from(i2), i32::from(i3));
        Self([
            u1,
            u2,
            u3,
            i1,
            i2,
            i3,
            u1 - u2,
            u2 - u3,
            u3 - u1,
            u1 + u2 + u3,
            i1 + i2 + i3,
            d1,
            d2,
            d3,
        ])
    }
}

/// With at most 1400 samples, a plain sum has at most 29 bits and any other 45.
#[derive(Debug, Clone, Copy, Default)]
struct Sums {
    plain: [i32; SIGNALS],
    squares: [i64; SQUARED],
    products: [i64; PRODUCTS],
}

impl Sums {
    /// Adds one instant. `weighted` is `signals` times the instant's weight.
    fn add(&mut self, Signals(weighted): &Signals, Signals(signals): &Signals) {
        let times = |a: i32, b: i32| i64::from(a) * i64::from(b);
        // Firmware is built for size, where loops stay loops and would double the cost of this.
        macro_rules! unrolled {
            ($($squared:literal)*; $($delayed:literal)*) => {
                $(self.plain[$squared] += weighted[$squared];)*
                $(self.plain[$delayed] += weighted[$delayed];)*
                $(self.squares[$squared] += times(weighted[$squared], signals[$squared]);)*
            };
        }
        unrolled!(0 1 2 3 4 5 6 7 8 9 10; 11 12 13);
        let [u1, u2, u3, .., d1, d2, d3] = *weighted;
        let [_, _, _, i1, i2, i3, ..] = *signals;
        let [p1, p2, p3, q1, q2, q3] = &mut self.products;
        *p1 += times(u1, i1);
        *p2 += times(u2, i2);
        *p3 += times(u3, i3);
        *q1 += times(d1, i1);
        *q2 += times(d2, i2);
        *q3 += times(d3, i3);
    }

    fn subtract(&mut self, other: &Self) {
        self.plain.iter_mut().zip(&other.plain).for_each(|(sum, part)| *sum -= part);
        self.squares.iter_mut().zip(&other.squares).for_each(|(sum, part)| *sum -= part);
        self.products.iter_mut().zip(&other.products).for_each(|(sum, part)| *sum -= part);
    }
}

/// The means over one window in counts squared, with every signal's offset taken out.
#[derive(Debug)]
pub(super) struct Means {
    pub(super) squares: [i64; SQUARED],
    pub(super) products: [i64; PRODUCTS],
    /// The length of the window in samples, Q16.
    pub(super) len: u32,
}

#[derive(Debug, Clone)]
pub(super) struct Window {
    sums: Sums,
    /// The part of `sums` that belongs to the next window.
    next: Sums,
    len: u32,
    /// From the window's start to the latest sample.
    elapsed: u32,
}

impl Window {
    pub(super) fn new(len: u32) -> Self {
        Self { sums: Sums::default(), next: Sums::default(), len, elapsed: 0 }
    }

    /// `true` if the window has ended before this sample. Then call `close` and `open`.
    #[inline(always)]
    pub(super) fn add(&mut self, signals: &Signals) -> bool {
        self.sums.add(signals, signals);
        self.elapsed += ONE_SAMPLE;
        if let Some(into_fade) = (self.elapsed + FADE * ONE_SAMPLE).checked_sub(self.len) {
            self.fade(signals, into_fade);
        }
        self.elapsed >= self.len
    }

    /// The next window's weight rises as 3x² − 2x³.
    fn fade(&mut self, signals: &Signals, into_fade: u32) {
        let x = i64::from((into_fade / FADE).min(ONE_SAMPLE));
        let weight = ((x * x * ((3 << 16) - 2 * x)) >> 32) as i32;
        let mut weighted = *signals;
        for signal in &mut weighted.0 {
            *signal = ((i64::from(*signal) * i64::from(weight) + (1 << 15)) >> 16) as i32;
        }
        self.next.add(&weighted, signals);
    }

    /// Ends the window. What has faded into the next one stays as that one's start.
    pub(super) fn close(&mut self) -> Means {
        self.elapsed -= self.len;
        let mut ended = core::mem::replace(&mut self.sums, core::mem::take(&mut self.next));
        ended.subtract(&self.sums);
        self.without_offsets(ended)
    }

    /// Sets the length of the next window.
    pub(super) fn open(&mut self, len: u32) {
        self.len = len;
    }

    /// The mean of a product, less the product of the means.
    fn without_offsets(&self, Sums { plain, mut squares, mut products }: Sums) -> Means {
        let len = i64::from(self.len);
        let offsets = plain.map(|sum| divide_rounded(i64::from(sum) << 24, len));
        let centre = |sum: &mut i64, a: i64, b: i64| {
            *sum = divide_rounded(*sum << 16, len) - ((a * b + (1 << 15)) >> 16)
        };
        squares.iter_mut().zip(offsets).for_each(|(sum, offset)| centre(sum, offset, offset));
        let [u1, u2, u3, i1, i2, i3, .., d1, d2, d3] = offsets;
        let pairs = [(u1, i1), (u2, i2), (u3, i3), (d1, i1), (d2, i2), (d3, i3)];
        products
            .iter_mut()
            .zip(pairs)
            .for_each(|(sum, (voltage, current))| centre(sum, voltage, current));
        Means { squares, products, len: self.len }
    }
}

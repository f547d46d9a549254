//! The phase angle, with the hysteresis of 3.7.4.

/// 180° in points.
const HALF_TURN: i32 = 4096;
/// 216° in points.
const FARTHEST: i32 = 4915;
/// The arc tangents of 1, 1/2, 1/4 and so on, in points, Q8.
const ARC_TANGENTS: [i32; 16] =
    [262144, 154753, 81767, 41506, 20834, 10427, 5215, 2608, 1304, 652, 326, 163, 81, 41, 20, 10];

/// The angle of `x` + j`y` in points. Past ±180° it stays on the side of `last`, up to ±216°.
pub(super) fn with_hysteresis(last: i16, x: i64, y: i64) -> i32 {
    let angle = arc_tangent(x, y);
    let other_side = angle - 2 * HALF_TURN * angle.signum();
    let is_nearer = (other_side - i32::from(last)).abs() < (angle - i32::from(last)).abs();
    if is_nearer && other_side.abs() <= FARTHEST { other_side } else { angle }
}

/// The angle of `x` + j`y` in points, by CORDIC.
/// Before it is rounded, the result is within 0.1 points for inputs of 18 to 40 bits.
fn arc_tangent(x: i64, y: i64) -> i32 {
    if (x, y) == (0, 0) {
        return 0;
    }
    let mut along = x.abs() << 8;
    let mut across = y.abs() << 8;
    let mut angle = 0;
    for (shift, step) in ARC_TANGENTS.into_iter().enumerate() {
        let turn = if across < 0 { -1 } else { 1 };
        let next_along = along + turn * (across >> shift);
        across -= turn * (along >> shift);
        along = next_along;
        angle += turn as i32 * step;
    }
    let acute = (angle + 128) >> 8;
    let unsigned = if x < 0 { HALF_TURN - acute } else { acute };
    if y < 0 { -unsigned } else { unsigned }
}

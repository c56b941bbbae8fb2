//! The smooth map ξ(x) in which the nodes along an axis are evenly spaced.

/// A place where nodes gather: the spacing is about `width` there, and grows with the distance.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Focus {
    pub centre: f64,
    pub width: f64,
    pub weight: f64,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Stretch {
    pub foci: Vec<Focus>,
    /// For each end, its place and the weight of the logarithm of the distance to it; 0 for none.
    pub grading: [(f64, f64); 2],
    /// For each side, the least number of units of ξ per unit of x far out, where the value grows exponentially.
    pub far_density: [f64; 2],
}

impl Stretch {
    /// ξ and its derivative.
    pub fn at(&self, x: f64) -> (f64, f64) {
        let (mut level, mut density) = (0.0, 0.0);
        for focus in &self.foci {
            let scaled = (x - focus.centre) / focus.width;
            let root = if scaled.abs() < 1e100 { (1.0 + scaled * scaled).sqrt() } else { scaled.abs() };
            level += focus.weight * (scaled.abs() + root).ln().copysign(scaled);
            density += focus.weight / (focus.width * root);
        }
        for (side, sign) in [(0, -1.0), (1, 1.0)] {
            let (end, weight) = self.grading[side];
            if weight > 0.0 {
                level -= sign * weight * (x - end).abs().ln();
                density += weight / (x - end).abs();
            }
            if self.far_density[side] > 0.0 {
                let Focus { centre, width, .. } = self.foci[0];
                let outward = sign * (x - centre);
                let root = outward.hypot(width);
                let ramp =
                    0.5 * if outward > 0.0 { root + outward } else { width * width / (root - outward) };
                level += sign * self.far_density[side] * ramp;
                density += self.far_density[side] * ramp / root;
            }
        }
        (level, density)
    }

    /// The x at which ξ is `level`, by Newton's method from `near`, strictly inside `range`.
    pub fn invert(&self, level: f64, near: f64, (mut low, mut high): (f64, f64)) -> f64 {
        let mut x = near;
        for _ in 0..300 {
            let (found, density) = self.at(x);
            *(if found < level { &mut low } else { &mut high }) = x;
            let next = x + (level - found) / density;
            if (level - found).abs() < 3e-6 && low <= next && next <= high {
                return next;
            }
            x = if low < next && next < high { next } else { 0.5 * (low + high) };
        }
        x
    }
}

//! The exact minimum of a quadratic over a box.

use nalgebra::{Matrix3, Vector3};

/// The most controls that are solved for together.
pub(crate) const MOST: usize = 3;

/// The cost l·u + u·Qu in the first `size` variables, each within finite bounds.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct BoxedQuadratic {
    pub size: usize,
    pub linear: [f64; MOST],
    /// Symmetric.
    pub square: [[f64; MOST]; MOST],
    pub bounds: [(f64, f64); MOST],
}

impl BoxedQuadratic {
    /// The minimiser. A variable that changes nothing keeps its value in `current`.
    #[inline]
    pub fn minimize(&self, current: [f64; MOST]) -> [f64; MOST] {
        let q = &self.square;
        if q[0][1] == 0.0 && q[0][2] == 0.0 && q[1][2] == 0.0 {
            let mut best = current;
            for (index, value) in best.iter_mut().enumerate().take(self.size) {
                *value = self.minimize_alone(index, *value);
            }
            return best;
        }
        // The minimum is a stationary point of the inside or of some face; face 0 is the inside.
        let mut best = (current, f64::INFINITY);
        for face in 0..3_usize.pow(self.size as u32) {
            let Some(point) = self.stationary_point(face) else { continue };
            if face == 0 {
                return point;
            }
            let cost = self.cost(point);
            if cost < best.1 {
                best = (point, cost);
            }
        }
        best.0
    }

    #[inline]
    fn minimize_alone(&self, index: usize, current: f64) -> f64 {
        let (linear, square, (low, high)) =
            (self.linear[index], self.square[index][index], self.bounds[index]);
        if square > 0.0 {
            // Adding 0 turns -0 into 0.
            return (-0.5 * linear / square).max(low).min(high) + 0.0;
        }
        let rise = linear + square * (low + high);
        if linear == 0.0 && square == 0.0 {
            current.max(low).min(high)
        } else if rise > 0.0 {
            low
        } else {
            high
        }
    }

    fn cost(&self, point: [f64; MOST]) -> f64 {
        let row =
            |i: usize| self.linear[i] + (0..self.size).map(|j| self.square[i][j] * point[j]).sum::<f64>();
        (0..self.size).map(|i| point[i] * row(i)).sum()
    }

    /// The digits of `face` in base 3 say whether each variable is free, at its low or at its high end.
    fn stationary_point(&self, face: usize) -> Option<[f64; MOST]> {
        let mut point = [0.0; MOST];
        let mut free = [false; MOST];
        for index in 0..self.size {
            match face / 3_usize.pow(index as u32) % 3 {
                0 => free[index] = true,
                1 => point[index] = self.bounds[index].0,
                _ => point[index] = self.bounds[index].1,
            }
        }
        let pull =
            |i: usize| -0.5 * self.linear[i] - (0..MOST).map(|j| self.square[i][j] * point[j]).sum::<f64>();
        let matrix =
            Matrix3::from_fn(|i, j| if free[i] && free[j] { self.square[i][j] } else { f64::from(i == j) });
        let solution =
            matrix.cholesky()?.solve(&Vector3::from_fn(|i, _| if free[i] { pull(i) } else { point[i] }));
        let inside = (0..self.size).all(|i| (self.bounds[i].0..=self.bounds[i].1).contains(&solution[i]));
        inside.then(|| solution.into())
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn no_point_of_the_box_is_lower() {
        let mut random = StdRng::seed_from_u64(1);
        for size in (1..=MOST).cycle().take(300) {
            let mut quadratic = BoxedQuadratic { size, bounds: [(-1.0, 2.0); MOST], ..Default::default() };
            for i in 0..size {
                quadratic.linear[i] = random.random_range(-2.0..2.0);
                for j in 0..=i {
                    quadratic.square[i][j] = random.random_range(-0.5..1.0);
                    quadratic.square[j][i] = quadratic.square[i][j];
                }
            }
            let least = quadratic.cost(quadratic.minimize([0.0; MOST]));
            for _ in 0..100 {
                let point = [(); MOST].map(|()| random.random_range(-1.0..2.0));
                assert!(least <= quadratic.cost(point) + 1e-12, "{quadratic:?}");
            }
        }
    }
}

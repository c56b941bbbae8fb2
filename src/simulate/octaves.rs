//! A mesh of distances whose cells grow geometrically, and are found without a search.

/// Each doubling of `scale + distance` is cut into equal cells.
#[derive(Debug, Clone, Copy)]
pub(super) struct Octaves {
    scale: f64,
    inverse: f64,
    /// The bits of a float's fraction that fall within one cell.
    shift: u32,
}

impl Octaves {
    /// With `2^bits` cells to a doubling. The scale is rounded to a power of two, so that no edge is blurred.
    pub fn new(scale: f64, bits: u32) -> Self {
        let scale = scale.log2().floor().exp2();
        Self { scale, inverse: 1.0 / scale, shift: f64::MANTISSA_DIGITS - 1 - bits }
    }

    /// The same mesh with each cell cut into `2^bits`.
    pub fn refined(self, bits: u32) -> Self {
        Self { shift: self.shift - bits, ..self }
    }

    pub fn cells_per_doubling(&self) -> usize {
        1 << (f64::MANTISSA_DIGITS - 1 - self.shift)
    }

    /// The cell that holds `distance`; the first for a negative one.
    #[inline]
    pub fn cell(&self, distance: f64) -> usize {
        (((1.0 + distance.max(0.0) * self.inverse).to_bits() - 1_f64.to_bits()) >> self.shift) as usize
    }

    #[inline]
    pub fn start(&self, cell: usize) -> f64 {
        (f64::from_bits(1_f64.to_bits() + ((cell as u64) << self.shift)) - 1.0) * self.scale
    }

    pub fn width(&self, cell: usize) -> f64 {
        self.start(cell + 1) - self.start(cell)
    }

    pub fn middle(&self, cell: usize) -> f64 {
        self.start(cell).midpoint(self.start(cell + 1))
    }
}

//! Turns bytes into choices and numbers.

/// What arithmetic finds hardest.
const AWKWARD: [f32; 12] = [
    f32::NAN,
    f32::INFINITY,
    f32::NEG_INFINITY,
    f32::MAX,
    f32::MIN,
    f32::MIN_POSITIVE,
    1e-45,
    0.0,
    -0.0,
    -1.0,
    1e19,
    1e-19,
];

/// Gives zeros once its bytes have run out.
pub struct Script<'a>(pub &'a [u8]);

impl Script<'_> {
    pub fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    pub fn word(&mut self) -> u32 {
        u32::from_le_bytes(std::array::from_fn(|_| self.byte()))
    }

    pub fn below(&mut self, count: u32) -> u32 {
        u32::from(self.byte()) % count
    }

    /// Never, once the bytes have run out.
    pub fn one_in(&mut self, count: u32) -> bool {
        self.below(count) == count - 1
    }

    pub fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize]
    }

    pub fn between(&mut self, least: f32, most: f32) -> f32 {
        least + (most - least) * f32::from(self.byte()) / 255.0
    }

    /// Any number at all, and often one that is near enough to `usual` to be let through.
    pub fn any(&mut self, usual: f32) -> f32 {
        match self.below(5) {
            0 => self.one_of(&AWKWARD),
            1 => f32::from_bits(self.word()),
            2 => f32::from_bits(self.below(20)),
            3 => 10_f32.powf(self.between(-4.0, 4.0)),
            _ => usual * self.between(0.0, 2.0),
        }
    }

    pub fn mostly(&mut self, usual: f32) -> f32 {
        if self.one_in(4) { self.any(usual) } else { usual }
    }

    /// Writes anything over one field, now and then, and so on until it does not.
    ///
    /// # Safety
    /// `T` is made of `u32` and `f32` alone.
    pub unsafe fn spoil<T: ?Sized>(&mut self, value: &mut T) {
        let count = size_of_val(value) / size_of::<f32>();
        // SAFETY: the caller's promise.
        let fields = unsafe { std::slice::from_raw_parts_mut((&raw mut *value).cast(), count) };
        while count > 0 && self.one_in(3) {
            let field: &mut f32 = &mut fields[self.below(count as u32) as usize];
            *field = self.any(*field);
        }
    }
}

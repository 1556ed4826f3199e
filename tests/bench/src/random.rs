/// A seeded source of numbers and words, the same on every machine.
#[derive(Debug)]
pub struct Random(u64);

impl Random {
    /// Starts the sequence that `seed` names.
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// A number from zero up to, but not including, `end`. The generator is SplitMix64.
    pub fn below(&mut self, end: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ (mixed >> 31)) % end as u64) as usize
    }

    /// A capitalized word of four to ten letters.
    pub fn word(&mut self) -> String {
        (0..4 + self.below(7))
            .map(|position| if position == 0 { b'A' } else { b'a' })
            .map(|first| char::from(first + self.below(26) as u8))
            .collect()
    }

    /// `count` words, with `separator` between them.
    pub fn words(&mut self, count: usize, separator: &str) -> String {
        Vec::from_iter((0..count).map(|_| self.word())).join(separator)
    }
}

//! The one source of random numbers, the same on every machine.

use rand_chacha::{
    ChaCha20Rng,
    rand_core::{Rng, SeedableRng},
};

pub(crate) fn generator(seed: u64) -> ChaCha20Rng {
    let mut key = [0; 32];
    key[..8].copy_from_slice(&seed.to_le_bytes());
    ChaCha20Rng::from_seed(key)
}

/// Draws from 0 up to 1.
pub(crate) fn uniforms(seed: u64) -> impl FnMut() -> f64 {
    let mut random = generator(seed);
    move || (random.next_u64() >> 11) as f64 / (1u64 << 53) as f64
}

/// A fixed bijection that looks random: the finaliser of SplitMix64.
pub(crate) fn scramble(value: u64) -> u64 {
    let round = |value: u64, shift: u32, factor: u64| (value ^ value >> shift).wrapping_mul(factor);
    round(
        round(
            round(value.wrapping_add(0x9e37_79b9_7f4a_7c15), 30, 0xbf58_476d_1ce4_e5b9),
            27,
            0x94d0_49bb_1331_11eb,
        ),
        31,
        1,
    )
}

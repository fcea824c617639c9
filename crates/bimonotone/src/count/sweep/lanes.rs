//! The innermost loop: modular addition in lanes, written so that the compiler turns it into vector code.

/// Lanes in the widest vector register.
const VECTOR: usize = 16;

/// Ends a round of a loop whose body is one vector operation already. With AVX-512 the compiler would otherwise
/// vectorise across the rounds, by gathering and scattering, which is several times as slow.
#[inline(always)]
pub(super) fn end_of_vector() {
    std::hint::black_box(());
}

/// The moduli are below 2^31.
#[inline(always)]
pub(super) fn add<const L: usize>(mut a: [u32; L], b: [u32; L], moduli: [u32; L]) -> [u32; L] {
    for lane in 0..L {
        // The sum is below 2^32. The difference wraps to a huge value exactly when the sum is reduced already.
        let sum = a[lane].wrapping_add(b[lane]);
        a[lane] = sum.min(sum.wrapping_sub(moduli[lane]));
    }
    a
}

#[inline(always)]
pub(super) fn add_all<const L: usize>(to: &mut [[u32; L]], from: &[[u32; L]], moduli: [u32; L]) {
    let repeated: [u32; VECTOR] = std::array::from_fn(|lane| moduli[lane % L]);
    let (to_wide, to_rest) = to.as_flattened_mut().as_chunks_mut::<VECTOR>();
    let (from_wide, from_rest) = from.as_flattened().as_chunks::<VECTOR>();
    for (to, from) in to_wide.iter_mut().zip(from_wide) {
        *to = add(*to, *from, repeated);
        end_of_vector();
    }
    for (to, from) in to_rest.as_chunks_mut::<L>().0.iter_mut().zip(from_rest.as_chunks::<L>().0) {
        *to = add(*to, *from, moduli);
        end_of_vector();
    }
}

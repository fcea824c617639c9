//! Bytes read and written per second by the sweep's own adding loop, a plain addition and a copy.

#![allow(dead_code)]

use std::{hint::black_box, thread, time::Instant};

#[path = "../crates/bimonotone/src/count/sweep/lanes.rs"]
mod lanes;

type Words = [[u32; 4]];
const WORDS: usize = 1 << 24;

fn rate(threads: usize, streams: usize, run: fn(&mut Words, &Words)) -> f64 {
    let mut blocks = vec![(vec![[1u32; 4]; WORDS], vec![[2u32; 4]; WORDS]); threads];
    let seconds = (0..5).map(|_| {
        let start = Instant::now();
        thread::scope(|scope| {
            blocks
                .iter_mut()
                .for_each(|(to, from)| _ = scope.spawn(move || run(black_box(to), black_box(from))));
        });
        start.elapsed().as_secs_f64()
    });
    (threads * streams * WORDS * 16) as f64 / seconds.fold(f64::MAX, f64::min) / 1e9
}

fn main() {
    let loops: [(&str, usize, fn(&mut Words, &Words)); 3] = [
        ("the sweep's modular addition", 3, |to, from| {
            lanes::add_all(to, from, black_box([2_147_483_647; 4]))
        }),
        ("plain addition", 3, |to, from| {
            to.as_flattened_mut()
                .iter_mut()
                .zip(from.as_flattened())
                .for_each(|(a, b)| *a = a.wrapping_add(*b));
        }),
        ("copy", 2, |to, from| to.copy_from_slice(from)),
    ];
    for (name, streams, run) in loops {
        println!("{name}\t{:.1}\t{:.1}", rate(1, streams, run), rate(2, streams, run));
    }
}

//! The table of a count by pockets, in a checkpoint. All numbers have their least significant byte first.
//!
//! The file is the number of finished rows and that of states, in 8 bytes each. Then, for each state, it has the kind
//! in one byte, three points in 2 bytes each, two sets in 4 each, and the value. A value is its length in 4 bytes and
//! its bytes.

use std::io::{self, Read};

use dashu_int::UBig;

use super::{
    Table,
    terms::{KINDS, Kind, Recursion, State},
};

pub(super) fn write(table: &Table, rows: usize) -> impl Iterator<Item = Vec<u8>> {
    let entry = |(state, value): (&State, &UBig)| {
        let (value, mut bytes) = (value.to_le_bytes(), vec![state.kind as u8]);
        bytes.extend([state.from, state.to, state.at].into_iter().flat_map(u16::to_le_bytes));
        bytes.extend([state.path, state.idle, value.len() as u32].into_iter().flat_map(u32::to_le_bytes));
        [bytes, value.into()].concat()
    };
    let head = [rows, table.len()].map(|number| (number as u64).to_le_bytes()).concat();
    [head].into_iter().chain(table.iter().map(entry))
}

fn bytes<const N: usize>(saved: &mut dyn Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    saved.read_exact(&mut bytes).map(|()| bytes)
}

fn value(saved: &mut dyn Read) -> io::Result<UBig> {
    let (len, mut digits) = (u32::from_le_bytes(bytes(saved)?), Vec::new());
    saved.take(len.into()).read_to_end(&mut digits)?;
    Ok(UBig::from_le_bytes(&digits))
}

/// Gives the number of finished rows.
pub(super) fn read(saved: &mut dyn Read, table: &mut Table) -> io::Result<usize> {
    let rows = u64::from_le_bytes(bytes(saved)?);
    for _ in 0..u64::from_le_bytes(bytes(saved)?) {
        let kind = *KINDS.get(usize::from(bytes::<1>(saved)?[0])).ok_or(io::ErrorKind::InvalidData)?;
        let [from, to, at] = [bytes(saved)?, bytes(saved)?, bytes(saved)?].map(u16::from_le_bytes);
        let [path, idle] = [bytes(saved)?, bytes(saved)?].map(u32::from_le_bytes);
        table.insert(State { kind, from, to, at, path, idle }, value(saved)?);
    }
    Ok(rows as usize)
}

/// Reads the older table of chords, for points with none inside the hull: the number of its rows in 4 bytes, and
/// for each distance from 1 on and each first point, three values. The first counts the pocket under the chord, and the
/// second the floors between its ends. Its points were numbered from the one that comes last here.
pub(super) fn read_chords(
    saved: &mut dyn Read,
    recursion: &Recursion,
    table: &mut Table,
) -> io::Result<usize> {
    let (rows, points) = (u32::from_le_bytes(bytes(saved)?) as usize, recursion.rules.view.len());
    for distance in (1..points).take(rows) {
        for from in 0..points - distance {
            let [pocket, floors, _] = [value(saved)?, value(saved)?, value(saved)?];
            let Some(from) = from.checked_sub(1) else { continue };
            table.insert(State::plain(Kind::Filled, from, from + distance), pocket);
            table.insert(State::plain(Kind::Turning, from, from + distance), floors);
        }
    }
    Ok(rows)
}

//! A walk over the tags of one part of a workbook.

use std::io::BufReader;

use quick_xml::events::{BytesStart, Event};

use super::damaged;
use crate::{files::packed::Archive, runtime::Result};

pub(super) struct Tag<'a>(&'a BytesStart<'a>);

impl Tag<'_> {
    /// Names are compared without their prefix.
    pub fn is(&self, name: &str) -> bool {
        self.0.local_name().as_ref() == name
    }

    pub fn get(&self, name: &str) -> Option<String> {
        let mut attributes = self.0.attributes();
        let found =
            attributes.with_checks(false).flatten().find(|own| own.key.local_name().as_ref() == name)?;
        Some(found.value.into_owned())
    }

    pub fn number(&self, name: &str) -> Option<u32> {
        self.get(name)?.parse().ok()
    }
}

/// Visits each tag that opens. It skips the contents of those for which `visit` says false.
pub(super) fn walk(archive: &mut Archive, part: &str, mut visit: impl FnMut(Tag) -> bool) -> Result<()> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.by_name(part).map_err(damaged)?));
    reader.config_mut().check_end_names = false;
    let (mut buffer, mut skipped) = (Vec::new(), Vec::new());
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) if !visit(Tag(&tag)) => {
                reader.read_to_end_into(tag.name(), &mut skipped).map_err(damaged)?;
            }
            Event::Empty(tag) => _ = visit(Tag(&tag)),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

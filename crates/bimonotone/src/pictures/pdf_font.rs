//! The part of the built-in font that a PDF needs, so that its text can be searched and copied.

use pdf_writer::{
    Finish, Name, Pdf, Rect, Ref, Str,
    types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap},
};
use subsetter::GlyphRemapper;

use super::outlines::{font, glyph};

/// A subset's name starts with six capitals.
const NAME: Name = Name(b"BIMONO+DejaVuSans");
const IDENTITY: SystemInfo =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
/// PDF measures glyphs in thousandths of the font size.
const UNITS: f32 = 1000.0;
/// The thickness of upright strokes, in those units. Viewers use it only if they cannot load the font.
const STEM: f32 = 90.0;

/// Each character has a code of its own, even if the font has no glyph for it.
pub(super) struct Subset {
    /// In rising order. The first has the code 1.
    characters: Vec<char>,
}

impl Subset {
    pub fn new(characters: impl Iterator<Item = char>) -> Self {
        let mut characters: Vec<char> = characters.collect();
        characters.sort_unstable();
        characters.dedup();
        Self { characters }
    }

    pub fn encode(&self, text: &str) -> Vec<u8> {
        let code = |c: char| self.characters.binary_search(&c).map_or(0, |at| at as u16 + 1);
        text.chars().flat_map(|c| code(c).to_be_bytes()).collect()
    }

    /// Writes the font as the object `first`, and its parts under the next numbers.
    pub fn write(&self, pdf: &mut Pdf, first: Ref) {
        let [glyphs, descriptor, file, numbers, meanings] =
            [1, 2, 3, 4, 5].map(|at| Ref::new(first.get() + at));
        let (face, mut remapper, mut cmap) =
            (font(), GlyphRemapper::new(), UnicodeCmap::new(Name(b"Custom"), IDENTITY));
        let scaled = |length: f32| length * UNITS / f32::from(face.units_per_em());
        let (mut by_code, mut widths) = (vec![0; 2], Vec::new());
        for (&character, code) in self.characters.iter().zip(1u16..) {
            let glyph = glyph(&face, character);
            by_code.extend(remapper.remap(glyph.0).to_be_bytes());
            widths.push(scaled(face.glyph_hor_advance(glyph).unwrap_or(0).into()));
            cmap.pair(code, character);
        }
        let mut whole = pdf.type0_font(first);
        whole
            .base_font(NAME)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(glyphs)
            .to_unicode(meanings);
        whole.finish();
        let mut own = pdf.cid_font(glyphs);
        own.subtype(CidFontType::Type2).base_font(NAME).system_info(IDENTITY).font_descriptor(descriptor);
        own.cid_to_gid_map_stream(numbers).widths().consecutive(1, widths);
        own.finish();
        let bounds = face.global_bounding_box();
        let [left, bottom, right, top, ascent, descent] =
            [bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max, face.ascender(), face.descender()]
                .map(|length| scaled(length.into()));
        let mut about = pdf.font_descriptor(descriptor);
        about
            .name(NAME)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(left, bottom, right, top))
            .italic_angle(0.0);
        about.ascent(ascent).descent(descent).cap_height(ascent).stem_v(STEM).font_file2(file);
        about.finish();
        let subset =
            subsetter::subset(dejavu::sans::regular(), 0, &remapper).expect("the built-in font is valid");
        pdf.stream(file, &subset).pair(Name(b"Length1"), subset.len() as i32);
        pdf.stream(numbers, &by_code);
        pdf.cmap(meanings, &cmap.finish());
    }
}

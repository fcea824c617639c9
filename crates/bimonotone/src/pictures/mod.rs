//! Pictures. Each kind is laid out as a list of shapes, which [`svg`], [`png`], [`pdf`] and [`tikz`] write.

mod contours;
mod layers;
mod levels;
mod outlines;
mod pdf;
mod pdf_font;
mod plot;
mod png;
mod shapes;
mod sheet;
mod surface;
mod svg;
mod ticks;
mod tikz;

use std::path::Path;

pub use plot::Plot;
pub use sheet::Sheet;

use self::shapes::Shape;
use crate::{
    error::{Error, Result},
    store::write_file,
};

/// A finished drawing.
#[derive(Clone, Debug)]
pub struct Picture {
    /// In points, like all coordinates here; y runs down.
    size: [f64; 2],
    shapes: Vec<Shape>,
}

/// A file format for pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PictureFormat {
    /// Scalable vector graphics.
    Svg,
    /// Pixels. The font is built in.
    Png,
    /// A `tikzpicture` environment for LaTeX.
    Tikz,
    /// One page. The font is built in.
    Pdf,
}

impl PictureFormat {
    /// The format that the extension names: `svg`, `png`, `pdf`, `tikz` or `tex`.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("svg") => Ok(Self::Svg),
            Some("png") => Ok(Self::Png),
            Some("pdf") => Ok(Self::Pdf),
            Some("tikz" | "tex") => Ok(Self::Tikz),
            _ => Err(Error::input(format!(
                "{}: the name of a picture must end in .svg, .png, .pdf, .tikz or .tex",
                path.display()
            ))),
        }
    }
}

impl Picture {
    /// The contents of a file in this format.
    pub fn render(&self, format: PictureFormat) -> Result<Vec<u8>> {
        match format {
            PictureFormat::Svg => Ok(svg::render(self).into_bytes()),
            PictureFormat::Png => png::render(self),
            PictureFormat::Pdf => Ok(pdf::render(self)),
            PictureFormat::Tikz => Ok(tikz::render(self).into_bytes()),
        }
    }

    /// Writes a file in the format that its extension names.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let bytes = self.render(PictureFormat::of_path(&path)?)?;
        write_file(path, |file| file.write_all(&bytes))
    }
}

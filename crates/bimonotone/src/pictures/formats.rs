//! Pictures as files.

use std::path::Path;

use super::{Picture, svg, tikz};
use crate::runtime::{Error, Result, write_file};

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
            #[cfg(feature = "fonts")]
            PictureFormat::Png => super::png::render(self),
            #[cfg(feature = "fonts")]
            PictureFormat::Pdf => Ok(super::pdf::render(self)),
            #[cfg(not(feature = "fonts"))]
            PictureFormat::Png | PictureFormat::Pdf => {
                Err(Error::input("this build has no fonts for PNG and PDF; use SVG or TikZ"))
            }
            PictureFormat::Tikz => Ok(tikz::render(self).into_bytes()),
        }
    }

    /// Writes a file in the format that its extension names.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let bytes = self.render(PictureFormat::of_path(&path)?)?;
        write_file(path, |file| file.write_all(&bytes))
    }
}

//! Pictures. Each kind is laid out as a list of shapes, which [`svg`], [`png`], [`pdf`] and [`tikz`] write.

mod contours;
mod curve;
mod dots;
mod formats;
mod landscape;
mod layers;
mod levels;
#[cfg(feature = "fonts")]
mod outlines;
#[cfg(feature = "fonts")]
mod pdf;
#[cfg(feature = "fonts")]
mod pdf_font;
mod plot;
#[cfg(feature = "fonts")]
mod png;
mod profile;
mod shapes;
mod sheet;
mod surface;
mod svg;
mod ticks;
mod tikz;

pub use formats::PictureFormat;
pub use plot::Plot;
pub use shapes::Picture;
pub use sheet::Sheet;

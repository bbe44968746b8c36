//! The formats of pictures, and saving a picture to a file.

use crate::base::error::{Error, Result};
use crate::base::monitor::Monitor;
use crate::base::named::named_enum;
use crate::base::sys::{self, Draft};
use std::path::Path;

named_enum! {
    /// The file format of a picture. Each format's name is its file extension.
    PictureFormat ("format of a picture") {
        /// Vector graphics, for browsers and notebooks.
        Svg = "svg",
        /// Vector graphics, cropped to the picture, with letters as outlines. A long one has pages. Requires
        /// the feature `pdf-png`.
        Pdf = "pdf",
        /// A raster image. Requires the feature `pdf-png`.
        Png = "png",
        /// A `tikzpicture`, in the font of the document that inputs it. By default it fits the text of an article.
        Tex = "tex",
        /// An interactive [`Page`](crate::Page).
        Html = "html",
    }
}

impl PictureFormat {
    /// Returns the format that the path's extension names, or SVG if the extension is missing or unknown.
    pub fn for_path(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let extension = match &*extension {
            "htm" => "html",
            "tikz" => "tex",
            other => other,
        };
        extension.parse().unwrap_or(Self::Svg)
    }
}

/// Writes a file atomically. A symbolic link is followed, not replaced.
pub(super) fn save(
    path: &Path,
    replace: bool,
    monitor: &dyn Monitor,
    bytes: impl FnOnce() -> Result<Vec<u8>>,
) -> Result<()> {
    let path = sys::output_behind(path)?;
    sys::check_output(&path, replace)?;
    // A draft that cannot be removed, such as another user's, is no reason to refuse the picture.
    let _ = Draft::remove_abandoned(&path);
    let draft = Draft::holding(&path, &bytes()?)?;
    monitor.check()?;
    draft.publish(replace)?.then_some(()).ok_or(Error::Exists(path))
}

//! A page of a PDF as a viewer shows it. It is only a picture: nothing is ever read from it.

use std::panic::catch_unwind;
use std::sync::Arc;

use hayro_svg::hayro_interpret::InterpreterSettings;
use hayro_svg::hayro_syntax::Pdf;
use hayro_svg::{RenderCache, SvgRenderSettings};

/// All that it takes to draw one page, which can be done while the editor goes on.
pub(super) struct Print {
    pub pdf: Arc<Vec<u8>>,
    /// Its position, from 0.
    pub page: usize,
    /// How many pages the reader has found.
    pub page_count: usize,
}

impl Print {
    /// hayro may panic on a damaged file.
    pub fn svg(self) -> Option<String> {
        catch_unwind(move || self.convert()).ok().flatten()
    }

    fn convert(self) -> Option<String> {
        let pdf = Pdf::new(self.pdf).ok()?;
        // hayro skips a page that is lost, and would then show the next in its place.
        if pdf.pages().len() != self.page_count {
            return None;
        }
        Some(hayro_svg::convert(
            pdf.pages().get(self.page)?,
            &RenderCache::new(),
            &InterpreterSettings::default(),
            &SvgRenderSettings::default(),
        ))
    }
}

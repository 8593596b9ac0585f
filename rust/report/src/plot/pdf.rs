use std::sync::{Arc, LazyLock};

use svg2pdf::usvg::fontdb::Database;
use svg2pdf::usvg::{Options, Tree};
use svg2pdf::{ConversionOptions, PageOptions};
use vndn_world::{Error, Result};

/// With our own font embedded, as publishers ask, and so the same on every machine.
pub fn to_pdf(svg: &str) -> Result<Vec<u8>> {
    static FONTS: LazyLock<Arc<Database>> = LazyLock::new(|| {
        let mut fonts = Database::new();
        fonts.load_font_data(dejavu::sans_condensed::regular().to_vec());
        let family = fonts.faces().next().map(|face| face.families[0].0.clone());
        fonts.set_sans_serif_family(family.unwrap_or_default());
        Arc::new(fonts)
    });
    let failed =
        |error: &dyn std::fmt::Display| Error::Run(format!("cannot make a plot's PDF: {error}"));
    let options = Options { fontdb: FONTS.clone(), ..Options::default() };
    let tree = Tree::from_str(svg, &options).map_err(|error| failed(&error))?;
    let page = PageOptions { dpi: options.dpi };
    svg2pdf::to_pdf(&tree, ConversionOptions::default(), page).map_err(|error| failed(&error))
}

//! The steps from a spec to an analyzed [`Api`], in order.

use std::path::PathBuf;

use crate::api::Api;
use crate::config::Config;
use crate::diagnostic::{Error, Warnings};
use crate::generator::Generator;
use crate::progress::Stage;
use crate::stack::on_large_stack;
use crate::{infer, load, model, overrides, upgrade};

impl Generator {
    /// Reads the spec and decides on its types, operations and entities. It writes nothing.
    ///
    /// # Errors
    ///
    /// If the spec, an overlay or a setting cannot be used at all. A fault that affects only a part
    /// of the spec is one of the [`warnings`](Api::warnings).
    pub fn analyze(&self) -> Result<Api, Error> {
        analyze(self, &mut Vec::new())
    }
}

/// Adds to `inputs` each file that it reads, even if it then fails.
pub(crate) fn analyze(generator: &Generator, inputs: &mut Vec<PathBuf>) -> Result<Api, Error> {
    on_large_stack(|| {
        let progress = generator.progress.clone();
        progress.begin(Stage::Reading);
        let mut config = Config::default();
        if let Some(path) = generator.find_config() {
            inputs.push(path.clone());
            config = Config::parse(&path.display().to_string(), &load::read_text(&path)?)?;
        }
        let config = config.overlaid(&generator.config);
        let options = config.options()?;
        let loaded = load::load(
            &generator.spec,
            &generator.overlays,
            &generator.access,
            inputs,
        )?;
        let mut document = upgrade::upgrade(loaded);
        upgrade::select(&mut document, &generator.only)?;

        progress.begin(Stage::Analyzing);
        let mut warnings = Warnings::default();
        let mut model = model::build(&document, &mut warnings);
        model.options = options;
        let overrides = overrides::resolve(&config, &document, &mut model)?;
        infer::infer(&mut model, &overrides, &mut warnings)?;
        model::finish(&mut model, &mut warnings);
        let mut warnings = document.all_warnings(&warnings);
        warnings.sort_by_cached_key(|warning| {
            warning
                .location()
                .map(|at| (at.file().to_owned(), at.line()))
        });
        Ok(Api {
            warnings,
            document,
            model,
            progress,
        })
    })
}

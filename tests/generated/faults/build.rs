//! Generates a client from each spec, under edition 2 and with no other setting.

use normkit_codegen::Generator;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=specs");
    for entry in std::fs::read_dir("specs")? {
        let spec = entry?.path();
        let name = spec.file_stem().ok_or("a spec has no name")?;
        Generator::new(&spec)
            .edition(2)
            .build_as(&name.to_string_lossy())?;
    }
    Ok(())
}

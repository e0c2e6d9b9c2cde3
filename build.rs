//! Generates the parser from `src/lang/parse/grammar.lalrpop`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // These folders are compiled into the binary, which cargo cannot tell by itself.
    for folder in ["examples", "scripts", "src/lang/include", "src/lang/outlines"] {
        println!("cargo::rerun-if-changed={folder}");
    }
    lalrpop::Configuration::new().use_cargo_dir_conventions().emit_rerun_directives(true).process()
}

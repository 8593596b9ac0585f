use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use vndn_world::{Error, Result};

use crate::output::print;

const MANIFEST: &str = include_str!("../../template/Cargo.toml.in");
/// So that the crate starts from the versions that vndn was tested with.
const LOCK: &str = include_str!("../../../../Cargo.lock");
const FILES: [(&str, &str); 5] = [
    (".gitignore", "/target\n"),
    ("Cargo.lock", LOCK),
    ("build.rs", include_str!("../../template/build.rs")),
    ("src/main.rs", include_str!("../../template/src/main.rs")),
    ("tests/conformance.rs", include_str!("../../template/tests/conformance.rs")),
];

const LIBRARY: &str = include_str!("../../template/src/lib.rs");

/// The kind of scheme that a crate starts with.
#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Policy,
    Strategy,
    Consistency,
    Application,
}

/// A scheme to start from.
struct Example {
    name: &'static str,
    /// The registry's method is called `with_` and this.
    kind: &'static str,
    /// The flags that run it.
    flags: &'static str,
    source: String,
}

impl Kind {
    fn example(self) -> Example {
        let (name, kind, flags, guide) = match self {
            Self::Policy => (
                "mine",
                "admission",
                "--policy dante,mine",
                include_str!("../../template/src/mine.rs"),
            ),
            Self::Strategy => (
                "tree",
                "strategy",
                "--strategy v-ndn,tree",
                include_str!("../../../../docs/write-a-strategy.md"),
            ),
            Self::Consistency => (
                "max-age",
                "consistency",
                "--set consistency.method=max-age --set cache.expiry=ignore",
                include_str!("../../../../docs/consistency.md"),
            ),
            Self::Application => (
                "parking",
                "application",
                "--set application.parking=true",
                include_str!("../../../../docs/write-an-application.md"),
            ),
        };
        let code = guide.split_once("```rust\n").and_then(|(_, rest)| rest.split_once("```"));
        let source = code
            .map_or(guide, |it| it.0)
            .replace("fn main()", "#[test]\nfn it_works_on_the_test_road()");
        Example { name, kind, flags, source }
    }
}

/// Write a crate for schemes of your own, with an example and its test
#[derive(clap::Args)]
pub struct Arguments {
    /// A new or empty folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// vndn's source [default: the checkout that this program was built from]
    #[arg(long, value_name = "PATH_OR_GIT_URL")]
    from: Option<String>,
    /// The kind of the example
    #[arg(long, default_value = "policy")]
    kind: Kind,
}

pub fn execute(Arguments { folder, from, kind }: &Arguments) -> Result<()> {
    let [vndn, build] = sources(from.as_deref())?;
    if folder.exists() && !fs::read_dir(folder).is_ok_and(|mut files| files.next().is_none()) {
        return Err(Error::in_file(folder, "it is not an empty folder; give a new name"));
    }
    let unwritable = |error| Error::in_file(folder, format!("cannot write there: {error}"));
    ["src", "tests"]
        .iter()
        .try_for_each(|it| fs::create_dir_all(folder.join(it)))
        .map_err(unwritable)?;
    let name = package_name(&folder.canonicalize().map_err(unwritable)?);
    let manifest = MANIFEST
        .replace("@NAME@", &quoted(&name))
        .replace("@VNDN@", &vndn)
        .replace("@BUILD@", &build);
    let Example { name, kind, flags, source } = kind.example();
    let module = name.replace('-', "_");
    let library =
        LIBRARY.replace("mine", &module).replace(".with_admission", &format!(".with_{kind}"));
    let example = format!("src/{module}.rs");
    let written = [("Cargo.toml", &*manifest), ("src/lib.rs", &*library), (&*example, &*source)];
    for (file, text) in FILES.into_iter().chain(written) {
        let file = File::create_new(folder.join(file));
        file.and_then(|mut it| it.write_all(text.as_bytes())).map_err(unwritable)?;
    }
    print(format!(
        "`{name}` is in {}. In that crate, try:\n  cargo test\n  \
         cargo run --release -- run urban --engine fast {flags}",
        folder.join(&example).display()
    ))
}

/// How Cargo finds `vndn` and `vndn-build`.
fn sources(from: Option<&str>) -> Result<[String; 2]> {
    if let Some(url) = from.filter(|it| it.contains("://")) {
        return Ok([(); 2].map(|()| format!("git = {}", quoted(url))));
    }
    let root = Path::new(from.unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/../..")));
    let source = |member: &str| {
        let path =
            root.join(member).canonicalize().ok().filter(|it| it.join("Cargo.toml").exists());
        Some(format!("path = {}", quoted(path?.to_str()?)))
    };
    let both = source("rust/cli").zip(source("rust/build")).map(Into::into);
    both.ok_or_else(|| {
        let problem = match from {
            Some(from) => format!("--from {from}: that is no checkout of vndn"),
            None => "the checkout that this program was built from is not here".to_owned(),
        };
        Error::Input(format!(
            "{problem}; give --from the folder that has build.sh, or a git URL that starts with \
             https://, ssh:// or file://"
        ))
    })
}

/// The folder's name, changed only where Cargo would refuse it.
fn package_name(folder: &Path) -> String {
    let name = folder.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = name.replace(|it: char| !it.is_ascii_alphanumeric() && it != '_', "-");
    let is_taken = ["build", "deps", "examples", "incremental", "schemes"].contains(&&*name)
        || LOCK.contains(&format!("name = \"{name}\"\n"));
    if is_taken || !name.starts_with(char::is_alphabetic) { format!("my-{name}") } else { name }
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

//! Files that people bring where text is expected, and how to get the text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{Error, Result};

/// Why a file that starts with `head` cannot be read as text.
pub(super) fn why_not_text(head: &[u8]) -> Option<String> {
    if !head.iter().take(4096).any(|&byte| byte == 0) {
        return pointer_problem(head).map(String::from);
    }
    Some(match infer::get(head) {
        Some(kind) => format!(
            "this is a binary file ({kind}); unpack an archive, or save a workbook or a database as CSV"
        ),
        None if head.starts_with(b"PAR1") => {
            "this is a Parquet file; get CSV with pandas, as in \
             pandas.read_parquet(FILE).to_csv(\"out.csv\", index=False), or have SUMO write .csv or .xml"
                .into()
        }
        None => "this is a binary file, or UTF-16 without a byte-order mark; save it as UTF-8 text".into(),
    })
}

fn pointer_problem(head: &[u8]) -> Option<&'static str> {
    if head.starts_with(b"version https://git-lfs.github.com/spec/") {
        Some("this is a Git LFS pointer, and not the data; run `git lfs pull` in its repository")
    } else if head.starts_with(b"/annex/objects/") {
        Some("this is a git-annex pointer, and not the data; run `git annex get`")
    } else {
        None
    }
}

/// Checks a file that another program will read.
pub fn refuse_pointer(path: &Path) -> Result<()> {
    let mut head = Vec::new();
    _ = File::open(path).and_then(|file| file.take(64).read_to_end(&mut head));
    pointer_problem(&head).map_or(Ok(()), |problem| Err(Error::in_file(path, problem)))
}

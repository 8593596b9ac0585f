//! Notices when the separator of a table without a header may be a part of its names.

use crate::text::{Header, Separator, Start, is_link, is_numeric};

/// A refusal, if `content` is the last column that the user has named, and a name may go on past it.
pub fn doubt(start: &Start, header: &Header, content: usize) -> Option<String> {
    let separator = header.separator;
    let lines: Vec<&str> = start.rows(header).collect();
    let rows: Vec<_> = lines.iter().map(|line| separator.cells(line)).collect();
    let longer = rows.iter().position(|cells| cells.len() > content + 1)?;
    let names = || rows.iter().filter_map(|cells| cells.get(content));
    let are_links = names().any(|name| is_link(name));
    // A link has no space, no name has a tab, and quotation marks show where a cell ends.
    if separator == Separator::Byte(b'\t')
        || separator == Separator::Spaces && are_links
        || lines.iter().any(|line| line.contains('"'))
        || header.has_names()
    {
        return None;
    }
    let column = |index: usize| rows.iter().map(move |cells| cells.get(index));
    let holds_numbers = |&index: &usize| {
        2 * column(index).flatten().filter(|cell| is_numeric(cell)).count() > rows.len()
    };
    // Times rise, and the coordinates in a name such as `/tile/3,4` do not.
    let rises = |index: usize| column(index).flatten().is_sorted_by_key(|cell| (cell.len(), cell));
    let mut numbers = (content + 1..header.names.len()).filter(holds_numbers);
    let has_parameters = names().all(|name| name.contains('?'))
        || column(content + 1).flatten().any(|cell| cell.contains('='));
    let is_doubtful = if are_links && has_parameters {
        true
    } else if content > 0 {
        false
    } else if are_links && names().all(|name| name.ends_with(|it: char| it.is_ascii_digit())) {
        !numbers.any(rises)
    } else {
        numbers.next().is_none()
    };
    let whole = if content == 0 {
        "add separator=none to the columns if each whole line is a name"
    } else {
        "put the names in quotation marks if it is a part of them"
    };
    is_doubtful.then(|| {
        format!(
            "it is ambiguous whether the {0} in `{1}` ends the name; {whole}, or add separator={0} if it does",
            separator.name(),
            lines[longer]
        )
    })
}

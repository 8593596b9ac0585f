//! A table of frame error rates against the signal's level.

use std::path::Path;

use crate::text::{Column, Columns, Header, Row, Start, Table, Text};
use crate::{Error, Result};

/// Beyond these, a level is a mistake, such as a ratio that is not in dB.
const LEVELS_DB: std::ops::RangeInclusive<f64> = -1000.0..=1000.0;

/// What a file says.
#[derive(Debug, PartialEq)]
pub struct ErrorRates {
    /// The levels are Eb/N0, and not the SINR.
    pub is_eb_n0: bool,
    /// Each level in dB with its error rate. The levels rise.
    pub rows: Vec<[f64; 2]>,
}

/// It has at least one row.
pub fn read(path: &Path) -> Result<ErrorRates> {
    let text = Text::open(path)?;
    let start = Start::of(&text, &Columns::default())?;
    let named = start.header(|names| {
        names.iter().any(|it| is_level(it)) && names.iter().any(|it| is_error_rate(it))
    });
    let header = named.or_else(|| start.any_table(2));
    let found = header.ok_or_else(|| start.describe()).and_then(|it| Ok((columns(&it)?, it)));
    let ([level, errors], header) = found.map_err(|problem| {
        let fix = "give it the two columns sinr_db and frame_error_rate";
        Error::in_file(path, format!("it is no table of frame errors, since {problem}; {fix}"))
    })?;
    let is_eb_n0 = header.names[level].starts_with("eb");
    let mut table = Table::open(text, header)?;
    let mut rows = Vec::new();
    while let Some(row) = table.next(|row| read_row(row, level, errors))? {
        rows.push(row);
    }
    let rows = in_order(rows).map_err(|problem| Error::in_file(path, problem))?;
    Ok(ErrorRates { is_eb_n0, rows })
}

fn is_level(name: &str) -> bool {
    ["sinr", "snr", "snir", "eb/n", "ebn", "eb_n"].iter().any(|it| name.starts_with(it))
}

fn is_of_bits(name: &str) -> bool {
    name.split('_').any(|word| ["ber", "bit"].contains(&word))
}

fn is_error_rate(name: &str) -> bool {
    let is_sign = |word| ["fer", "per", "bler", "error", "errors"].contains(&word);
    !is_level(name) && !is_of_bits(name) && name.split('_').any(is_sign)
}

/// Finds the columns of the level and of the error rate.
fn columns(Header { names, .. }: &Header) -> Result<[usize; 2], String> {
    let all = |test: fn(&str) -> bool| {
        (0..names.len()).filter(|&at| test(&names[at])).collect::<Vec<_>>()
    };
    match (&all(is_level)[..], &all(is_error_rate)[..]) {
        (&[level], &[errors]) => Ok([level, errors]),
        ([_, _, ..], _) | (_, [_, _, ..]) => Err("it has more than one curve".into()),
        _ if !all(is_of_bits).is_empty() => Err("its errors are those of bits".into()),
        _ if names.iter().filter(|it| !it.is_empty()).count() > 2
            || names.len() > 2 && names[0].is_empty() =>
        {
            Err("it has more than two columns".into())
        }
        ([1], _) | (_, [0]) => Ok([1, 0]),
        _ => Ok([0, 1]),
    }
}

fn read_row(row: &mut Row, level: usize, errors: usize) -> Result<[f64; 2], String> {
    let mut number = |index| {
        row.number(Some(Column::at(index)), true)?.ok_or("a cell is empty; fill it".to_owned())
    };
    match [number(level)?, number(errors)?] {
        [db, _] if !LEVELS_DB.contains(&db) => {
            Err(format!("{db} is no level in dB; give the level in dB"))
        }
        row @ [_, 0.0..=1.0] => Ok(row),
        [_, rate] => Err(format!(
            "an error rate lies between 0 and 1, and this is {rate}; give a share, not a percentage"
        )),
    }
}

fn in_order(mut rows: Vec<[f64; 2]>) -> Result<Vec<[f64; 2]>, String> {
    rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
    rows.dedup();
    if let Some(pair) = rows.windows(2).find(|pair| pair[0][0] == pair[1][0]) {
        return Err(format!("it has two error rates at {} dB; keep one curve", pair[0][0]));
    }
    match (rows.first(), rows.last()) {
        (None, _) => Err("it has no row; give an SINR in dB and a frame error rate on each line".into()),
        (Some(first), Some(last)) if first[1] < last[1] => {
            Err("its errors rise with the signal; give the share of frames that are lost, not of those that arrive".into())
        }
        _ => Ok(rows),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scratch::Scratch;

    fn read_text(text: &str) -> Result<ErrorRates> {
        let folder = Scratch::folder()?;
        let path = folder.path().join("errors.csv");
        std::fs::write(&path, text).unwrap();
        read(&path)
    }

    #[test]
    fn every_usual_layout_gives_the_same_rows() {
        for text in [
            "sinr_db,frame_error_rate\n-2,1\n4.5,0.25\n",
            "-2 1\n4.5 2.5e-1\n",
            "# A comment\nPER;SNR (dB);runs\n0,25;4,5;7\n1;-2;7\n",
            "x\ty\n-2\t1\n-2\t1\n4.5\t0.25",
        ] {
            let rows = vec![[-2.0, 1.0], [4.5, 0.25]];
            assert_eq!(read_text(text).unwrap(), ErrorRates { is_eb_n0: false, rows }, "{text}");
        }
        assert!(read_text("Eb/N0 [dB],FER\n5,1\n10,0.4\n").unwrap().is_eb_n0);
    }

    #[test]
    fn what_would_be_misread_is_refused() {
        for (text, problem) in [
            ("snr,ber\n0,0.1\n5,0.001\n", "those of bits"),
            ("snr,per_6,per_12\n0,1,1\n9,0,0.5\n", "more than one curve"),
            ("0,1,1\n9,0,0.5\n", "more than two columns"),
            ("snr,per\n0,100\n5,40\n", "not a percentage"),
            ("snr,success\n0,0\n5,1\n", "errors rise"),
            ("snr,per\n0,1\n0,0.5\n", "two error rates at 0 dB"),
            ("snr,per\n", "no row"),
        ] {
            let error = read_text(text).unwrap_err().to_string();
            assert!(error.contains("errors.csv") && error.contains(problem), "{error}");
        }
    }
}

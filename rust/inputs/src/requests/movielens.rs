//! MovieLens's ratings: a user, a movie, a rating and a Unix time, in no order of time.

use crate::text::{Start, number};

/// The columns, if the file is `ratings.csv`, `ratings.dat` or `u.data`.
pub fn columns(start: &Start) -> Option<&'static str> {
    let has = |names: &[String], name: &str| names.iter().any(|it| it == name);
    let has_all =
        |names: &[String]| ["userid", "movieid", "timestamp"].iter().all(|it| has(names, it));
    if start.header(has_all).is_some() {
        return Some("consumer=userid,content=movieid,time=timestamp");
    }
    let is_rating = |(_, line): (usize, &str)| {
        let cells = line.split([':', '\t']).filter(|cell| !cell.is_empty());
        match cells.map(number).collect::<Vec<_>>()[..] {
            [Ok(_), Ok(_), Ok(rating), Ok(time)] => {
                (0.5..=5.0).contains(&rating) && (7e8..5e9).contains(&time)
            }
            _ => false,
        }
    };
    (start.lines().next().is_some() && start.lines().all(is_rating))
        .then_some("consumer=1,content=2,time=4")
}

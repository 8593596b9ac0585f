//! Where RSUs stand: a table, or the points of interest in one of SUMO's files.

use std::path::Path;

use crate::text::{Columns, Element, Row, Start, Table, Text, Xml, XmlEvent, decode, number};
use crate::trace::{LATITUDES, LONGITUDES, Location, Projection, XS, YS};
use crate::{Error, Result};

/// What `rsu_sites.columns` can name.
pub const FIELDS: [&str; 7] = ["x", "y", "z", "lon", "lat", "role", "region"];

/// At least one of its two places is known.
#[derive(Clone, Debug, Default)]
pub struct RsuSite {
    /// In the trace's units in a table, and in the network's metres in a file of SUMO's.
    pub xy: Option<[f64; 2]>,
    /// What `xy` is measured from, if the file says. See [`crate::trace::Frame::metres_of`].
    pub location: Option<Location>,
    pub degrees: Option<[f64; 2]>,
    /// The height on which it stands, measured as the trace's `z`. `None` is on the ground.
    pub z: Option<f64>,
    pub is_poi: bool,
    pub role: Option<String>,
    pub region: Option<u32>,
}

/// There is at least one.
pub fn read(path: &Path, named: &Columns) -> Result<Vec<RsuSite>> {
    let text = Text::open(path)?;
    let sites = if text.is_xml() { read_pois(text)? } else { read_table(text, named)? };
    if sites.is_empty() {
        let problem = "it has no RSU; give a table with x and y, or SUMO's <poi> elements";
        return Err(Error::in_file(path, problem));
    }
    Ok(sites)
}

struct Poi {
    id: String,
    name: String,
    kind: String,
    site: RsuSite,
}

fn read_pois(text: Text) -> Result<Vec<RsuSite>> {
    let (mut pois, mut location, mut projection) = (Vec::new(), None, None);
    let path = text.path().to_owned();
    Xml::read(text, |event, _| {
        match event {
            XmlEvent::Open(element) if element.is("location") => {
                // Whether we need a projection that we cannot use depends on the trace.
                projection =
                    Projection::of(location.insert(Location::of(&element)?)).ok().flatten();
            }
            XmlEvent::Open(element) if element.is("poi") => {
                pois.push(read_poi(&element, location.clone(), projection.as_ref())?);
            }
            _ => {}
        }
        Ok(true)
    })?;
    keep_rsus(&mut pois).map_err(|problem| Error::in_file(&path, problem))?;
    let site = |Poi { id, site, .. }| match site.xy.or(site.degrees) {
        Some(_) => Ok(site),
        None => Err(Error::in_file(
            &path,
            format!(
                "the POI `{id}` has no `x` and `y`, or `lon` and `lat`; a place along a lane is not read"
            ),
        )),
    };
    pois.into_iter().map(site).collect()
}

fn read_poi(
    poi: &Element,
    location: Option<Location>,
    projection: Option<&Projection>,
) -> Result<Poi, String> {
    let words = poi.attributes(["id", "name", "type"])?;
    let [id, name, kind] = words.map(|word| decode(&word.unwrap_or_default()).trim().to_owned());
    let numbers = poi.attributes(["x", "y", "z", "lon", "lat"])?;
    let [x, y, z, lon, lat] = numbers.map(|text| text.as_deref().map(number).transpose());
    let xy = x?.zip(y?).map(<[f64; 2]>::from);
    let degrees = lon?.zip(lat?).map(<[f64; 2]>::from);
    let degrees = degrees.or(xy.zip(projection).map(|(xy, projection)| projection.degrees(xy)));
    let site = RsuSite { xy, location, degrees, z: z?, is_poi: true, ..RsuSite::default() };
    Ok(Poi { id, name, kind, site })
}

/// A map has many shops and labels, so if any POI is marked as an RSU, only those count.
fn keep_rsus(pois: &mut Vec<Poi>) -> Result<(), String> {
    let has_typed_rsus = pois.iter().any(|poi| says_rsu(&poi.kind));
    let is_rsu = |poi: &Poi| {
        if has_typed_rsus && !poi.kind.is_empty() {
            says_rsu(&poi.kind)
        } else {
            says_rsu(&poi.id) || says_rsu(&poi.name)
        }
    };
    if pois.iter().any(is_rsu) {
        pois.retain(is_rsu);
    } else if let Some(other) = pois.iter().find(|poi| poi.kind != pois[0].kind) {
        return Err(format!(
            "its POIs have several types, such as `{}` and `{}`, and none is marked as an RSU; \
             put `rsu` in the type or the id of those that are",
            pois[0].kind, other.kind
        ));
    }
    Ok(())
}

/// `RSU_1`, `rsunorth` and `myRsuA` do, and `St_Ursula` does not.
fn says_rsu(text: &str) -> bool {
    let lower = text.to_ascii_lowercase();
    let is_word = |(at, _): (usize, &str)| {
        let (before, after) = (text[..at].chars().next_back(), text[at + 3..].chars().next());
        let is_capitalised = before.is_some_and(char::is_lowercase) && text[at..].starts_with('R');
        is_capitalised || [before, after].iter().any(|side| !side.is_some_and(char::is_alphabetic))
    };
    lower.match_indices("rsu").any(is_word)
        || lower.replace(['_', '-', ' ', '.'], "").contains("roadsideunit")
}

fn read_table(text: Text, named: &Columns) -> Result<Vec<RsuSite>> {
    let start = Start::of(&text, named)?;
    let columns = |names: &[String]| {
        let pair = |fields: [&str; 2], usual: [&[&str]; 2]| {
            named.find(fields[0], usual[0], names).zip(named.find(fields[1], usual[1], names))
        };
        let degrees = pair(["lon", "lat"], [&LONGITUDES, &LATITUDES]).filter(|_| !named.has("x"));
        (pair(["x", "y"], [&XS, &YS]).filter(|_| !named.has("lon")), degrees)
    };
    let refusal = || {
        format!(
            "a table of RSUs has the columns x and y, or lon and lat, and {}; name them in \
             `rsu_sites.columns`, as in \"x=2,y=3\"",
            start.describe()
        )
    };
    let header = start.table(named, |names| columns(names) != (None, None));
    let header = header.and_then(|header| header.ok_or_else(refusal));
    let header = header.map_err(|problem| Error::in_file(text.path(), problem))?;
    let (xy, degrees) = columns(&header.names);
    let [z, role, region] =
        ["z", "role", "region"].map(|field| named.find(field, &[field], &header.names));
    let site = |row: &mut Row| {
        let mut place = |columns: Option<_>, below_1000| {
            let Some((x, y)) = columns else { return Ok(None) };
            let place = row.scaled(Some(x), below_1000)?.zip(row.scaled(Some(y), below_1000)?);
            Ok::<_, String>(Some(place.ok_or("the RSU has no place")?.into()))
        };
        let (xy, degrees) = (place(xy, false)?, place(degrees, true)?);
        let z = row.scaled(z, false)?;
        let region = match row.number(region, false) {
            Ok(None) => None,
            Ok(Some(it)) if it.fract() == 0.0 && (0.0..4e9).contains(&it) => Some(it as u32),
            _ => return Err("a region must be a whole number; \"region=none\" in `rsu_sites.columns` leaves it unread".into()),
        };
        let role = row.cell(role).map(|it| it.trim().to_lowercase());
        Ok(RsuSite { xy, location: None, degrees, z, is_poi: false, role, region })
    };
    let mut table = Table::open(text, header)?;
    std::iter::from_fn(|| table.next(site).transpose()).collect()
}

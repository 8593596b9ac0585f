//! The list `[[rsu]]`, and the section `[rsu_sites]` that adds to it.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use vndn_config::{Section, Shape};
use vndn_core::keys::{Form, MAX_SECONDS, Problem, require};
use vndn_inputs::sites::{self, FIELDS};
use vndn_inputs::text::Columns;
use vndn_inputs::trace::Location;
use vndn_inputs::unknown;

const MAX_RSUS: u32 = 10_000;

pub fn sections() -> [Section; 2] {
    let list = "By default there is one producer, in the middle of a built-in road or in a trace's \
                traffic. Give an RSU its own `capacity` under [group.NAME].";
    [
        Section::new("rsu", list, Rsu::keys()).shaped(Shape::List),
        Section::new("rsu_sites", "More RSUs, which follow those of [[rsu]].", RsuSites::keys()),
    ]
}

vndn_core::keys! {
    pub struct Rsu => on_roads() {
        /// Its place, in the trace's units.
        x: f64 = 0.0 => example("500.0"), within(-1e8, 1e8);
        /// The same to the north.
        y: f64 = 0.0 => example("500.0"), within(-1e8, 1e8);
        /// What it stands on, such as a roof. Default: the ground.
        #[serde(skip_serializing_if = "Option::is_none")]
        z: Option<f64> = None => example("12.0"), within(-1e5, 1e5);
        /// Or "cache".
        role: Option<RsuRole> = None => example("'producer'");
        /// Makes it a cache, wired to that region's base station.
        region: Option<u32> = None => example("1");
        /// How an RSU of `[rsu_sites]` gets its place.
        #[serde(skip_serializing_if = "Option::is_none")]
        site: Option<RsuSite> = None => derived();
    }
}

vndn_core::keys! {
    pub struct RsuSites => on_roads() {
        /// A table with x and y, or lon and lat; or SUMO's POIs.
        file: Option<PathBuf> = None => example("'rsus.csv'"), form(Form::Path), displaces("rsu");
        /// The columns of a table whose layout is not known.
        columns: Option<String> = None => example("'x=2,y=3'"), only_with("rsu_sites.file");
        /// This many are placed where they cover the most traffic.
        count: Option<u32> = None => example("3"), within(1, MAX_RSUS), displaces("rsu");
        /// That is the traffic of this long from the start, whatever `duration` is.
        period: f64 = 300.0 => within(1, MAX_SECONDS), only_with("rsu_sites.count");
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RsuRole {
    Producer,
    Cache,
}

/// What `x` and `y` mean, where they are not simply in the trace's units.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RsuSite {
    /// They mean nothing, since the RSU is placed by the traffic.
    Placed,
    /// They are degrees.
    Degrees,
    /// They are metres, and the file may give degrees and their origin too.
    Metres { degrees: Option<[f64; 2]>, location: Option<Location> },
}

impl Rsu {
    /// An RSU of a region is a cache, and any other a producer, unless it says otherwise.
    pub fn is_producer(&self) -> bool {
        self.role.map_or(self.region.is_none(), |role| role == RsuRole::Producer)
    }
}

/// Adds the RSUs of `sites` to the list, so that all else treats them as any other.
pub fn add(
    rsus: &mut Vec<Rsu>,
    sites: &RsuSites,
    usual_role: Option<RsuRole>,
) -> Result<(), Problem> {
    if let Some(file) = &sites.file {
        let columns = Columns::parse(sites.columns.as_deref().unwrap_or_default(), &FIELDS);
        let columns = columns.map_err(|problem| Problem::new("rsu_sites.columns", problem))?;
        let refuse = |problem: String| Problem::new("rsu_sites.file", problem);
        let keys = Rsu::keys();
        for site in sites::read(file, &columns).map_err(|error| refuse(error.to_string()))? {
            let role = match site.role.as_deref() {
                None => usual_role,
                Some("producer") => Some(RsuRole::Producer),
                Some("cache") => Some(RsuRole::Cache),
                Some(other) => {
                    return Err(refuse(format!(
                        "{}: {}",
                        file.display(),
                        unknown("role", other, ["producer", "cache"])
                    )));
                }
            };
            let ([x, y], form) = match (site.xy, site.degrees) {
                (Some(xy), None) if !site.is_poi => (xy, None),
                (Some(xy), degrees) => {
                    (xy, Some(RsuSite::Metres { degrees, location: site.location }))
                }
                (None, degrees) => (degrees.unwrap_or_default(), Some(RsuSite::Degrees)),
            };
            for (key, value) in keys.iter().zip([x, y, site.z.unwrap_or_default()]) {
                let checked = key.check(&key.name, &value.into());
                checked
                    .map_err(|it| refuse(format!("{}: an RSU's {}", file.display(), it.text)))?;
            }
            rsus.push(Rsu { x, y, z: site.z, role, region: site.region, site: form });
        }
        let text = format!("{}: the limit is {MAX_RSUS} RSUs", file.display());
        require(rsus.len() <= MAX_RSUS as usize, "rsu_sites.file", text)?;
    }
    let placed = Rsu { role: usual_role, site: Some(RsuSite::Placed), ..Rsu::default() };
    rsus.extend(std::iter::repeat_n(placed, sites.count.unwrap_or(0) as usize));
    require(rsus.len() <= MAX_RSUS as usize, "rsu", format!("the limit is {MAX_RSUS} RSUs"))
}

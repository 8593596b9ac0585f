//! Which nodes run which application.

use vndn_core::NodeId;
use vndn_core::application::{NodeInfo, Nodes, Role};
use vndn_core::engine::{Purpose, Stack, share};

use vndn_inputs::{Error, Result};

use crate::schemes::ChosenApplication;

/// Returns a warning for each share that has rounded to no node.
pub fn install(
    applications: &[ChosenApplication],
    infos: &[NodeInfo],
    (first_spare, has_cells): (NodeId, bool),
    nodes: &mut [Stack],
) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for (prefix, chosen) in (0..).zip(applications) {
        let common = chosen.install_as(prefix);
        let is_of_kind = |info: &&NodeInfo| match chosen.nodes {
            Nodes::Vehicles => *info.role() == Role::Vehicle,
            Nodes::Rsus => matches!(info.role(), Role::Rsu { .. }),
            Nodes::BaseStations => matches!(info.role(), Role::BaseStation { .. }),
            Nodes::Routers => {
                *info.role() == Role::Wired && nodes[info.id() as usize].cache().is_some()
            }
            // Behind the cells, only the catalog is served.
            _ => prefix == 0 || !has_cells || info.has_radio(),
        };
        let hosts: Vec<&NodeInfo> = infos.iter().filter(is_of_kind).collect();
        let key = format!("application.{}", common.name);
        let Some(seed) = hosts.first().map(|it| common.seed(it.seed())) else {
            return Err(Error::Input(format!(
                "the scenario has none of the nodes that `{key}.nodes` names; change it"
            )));
        };
        let draw = |mut among: Vec<_>| {
            let count = (chosen.share * among.len() as f64).round() as usize;
            if count < among.len() {
                let turn = |info: &NodeInfo| share(seed, Purpose::Group, info.id());
                among.sort_by(|a: &&NodeInfo, b| turn(a).total_cmp(&turn(b)));
            }
            among.truncate(count);
            among
        };
        let (usual, spare) = hosts.into_iter().partition(|it| it.id() < first_spare);
        let [usual, spare] = [usual, spare].map(draw);
        warnings.extend(
            (usual.is_empty() && chosen.share > 0.0)
                .then(|| format!("`{key}.share` comes to no node; raise it")),
        );
        for info in usual.into_iter().chain(spare) {
            nodes[info.id() as usize].install(common.clone(), info.clone(), &chosen.scheme.build);
        }
    }
    Ok(warnings)
}

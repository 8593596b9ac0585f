//! Refuses demand and groups that are impossible or past a limit.

use vndn_inputs::requests;
use vndn_inputs::text::Columns;

use super::problem::{MAX_SECONDS, Problem, require, within};
use super::scenario::{DEFAULT_CONSUMERS, Group, Members, OTHERS, Scenario};

/// Requests whose delay is kept in memory.
const MAX_REQUESTS: f64 = 2e8;
const MAX_BIRTHS: f64 = 2e7;
const MAX_CROWDS: usize = 100;
const MAX_GROUPS: usize = 64;

pub fn check_workload(scenario: &Scenario) -> Result<(), Problem> {
    let Scenario { duration, workload, .. } = scenario;
    within("workload.start", workload.start, 0.0, MAX_SECONDS)?;
    require(workload.start < *duration, "workload.start", || {
        format!(
            "`workload.start` ({} s) must be before the end of `duration` ({duration} s)",
            workload.start
        )
    })?;
    within("workload.locality", workload.locality.unwrap_or(1.0), 1.0, 1e7)?;
    within("workload.consumers", workload.consumers.map_or(1, |it| it.or_all(1)), 1.0, 1e6)?;
    within("workload.deadline", workload.deadline.unwrap_or(1.0), 0.001, MAX_SECONDS)?;
    within("workload.zipf", workload.zipf, 0.0, 20.0)?;
    // Other applications may make all the traffic, and live traffic has metrics without any.
    let has_other_work = !scenario.application.is_empty() || scenario.mobility.live;
    let is_silent = workload.rate == 0.0 && workload.births.is_none() && has_other_work;
    require(workload.rate != 0.0 || is_silent, "workload.rate", || {
        "`workload.rate` may be 0 only where an application makes the traffic; switch one on, or raise it".to_owned()
    })?;
    within("workload.rate", workload.rate, if is_silent { 0.0 } else { 1e-6 }, 1e6)?;
    require(workload.rate * duration <= MAX_REQUESTS, "workload.rate", || {
        format!("`workload.rate` times `duration` is past the limit of {MAX_REQUESTS} requests")
    })?;
    within("workload.timeout", workload.timeout, 0.001, 3600.0)?;
    within("workload.timeout_backoff", workload.timeout_backoff, 1.0, 100.0)?;
    within("workload.timeout_max", workload.timeout_max, 0.001, 3600.0)?;
    require(workload.timeout <= workload.timeout_max, "workload.timeout_max", || {
        "`workload.timeout_max` must be at least `workload.timeout`; raise it".to_owned()
    })?;
    within("workload.zipf_plateau", workload.zipf_plateau, 0.0, 1e9)?;
    within("workload.consumer_rate", workload.consumer_rate.unwrap_or(1.0), 1e-9, 1e6)?;
    let consumers = f64::from(
        workload.consumers.unwrap_or(DEFAULT_CONSUMERS).or_all(scenario.mobility.vehicles),
    );
    require(
        workload.consumer_rate.is_none_or(|each| each * consumers * duration <= MAX_REQUESTS),
        "workload.consumer_rate",
        || format!("`workload.consumer_rate` makes more than the limit of {MAX_REQUESTS} requests"),
    )?;
    within("workload.births", workload.births.unwrap_or(1.0), 1e-6, 1e6)?;
    within("workload.fade", workload.fade, 0.001, MAX_SECONDS)?;
    within("workload.volume_shape", workload.volume_shape, 1.01, 1000.0)?;
    require(
        workload.births.is_none_or(|it| it * workload.span_of_births_s(*duration) <= MAX_BIRTHS),
        "workload.births",
        || {
            format!(
                "`workload.births` makes more than the limit of {MAX_BIRTHS} contents; lower it or `workload.fade`"
            )
        },
    )?;
    within("workload.log_stretch", workload.log_stretch, 1e-12, 1e12)?;
    within("workload.log_shift", workload.log_shift, -1e12, MAX_SECONDS)?;
    Columns::parse(workload.columns.as_deref().unwrap_or_default(), &requests::FIELDS)
        .map_err(|problem| Problem::new("workload.columns", problem))?;
    check_crowds(scenario).and(check_groups(scenario))
}

fn check_crowds(scenario: &Scenario) -> Result<(), Problem> {
    require(scenario.flash_crowd.len() <= MAX_CROWDS, "flash_crowd", || {
        format!("the limit is {MAX_CROWDS} flash crowds")
    })?;
    for (index, crowd) in scenario.flash_crowd.iter().enumerate() {
        let key = |name: &str| format!("flash_crowd[{index}].{name}");
        within(&key("start"), crowd.start, 0.0, scenario.duration)?;
        within(&key("duration"), crowd.duration, 0.001, MAX_SECONDS)?;
        within(&key("rate"), crowd.rate, 1e-6, (MAX_REQUESTS / crowd.duration).floor())?;
        within(&key("content"), crowd.content.unwrap_or(1), 1.0, 1e9)?;
        within(&key("x"), crowd.x.unwrap_or(0.0), -1e8, 1e8)?;
        within(&key("y"), crowd.y.unwrap_or(0.0), -1e8, 1e8)?;
        within(&key("radius"), crowd.radius.unwrap_or(1.0), 1.0, 1e7)?;
        let has_place = crowd.place().is_some() && !scenario.is_wired();
        require(
            has_place || crowd.x.or(crowd.y).or(crowd.radius).is_none(),
            "flash_crowd",
            || {
                "give a flash crowd on a road `x`, `y` and `radius`, or none of them; on wires, none".to_owned()
            },
        )?;
    }
    Ok(())
}

fn check_groups(scenario: &Scenario) -> Result<(), Problem> {
    require(scenario.group.len() <= MAX_GROUPS, "group", || {
        format!("the limit is {MAX_GROUPS} groups")
    })?;
    for (name, group) in &scenario.group {
        let key = |field: &str| format!("group.{name}.{field}");
        let refuse = |field: &str, text: &str| {
            Err(Problem::new(&key(field), format!("`group.{name}`: {text}")))
        };
        within(&key("share"), group.share.unwrap_or(1.0), 0.0, 1.0)?;
        let members = group.members(name);
        let of_kind =
            || scenario.group.iter().filter(|(its, it)| it.members(its) == members).map(|it| it.1);
        let is_twin = |it: &&Group| it.share.is_none() && it.rsu == group.rsu;
        match members {
            _ if name == OTHERS => {
                refuse("nodes", "that name is for the nodes in no group; choose another")
            }
            None => {
                refuse("nodes", "say which `nodes` it has: \"vehicles\", \"rsus\" or \"routers\"")
            }
            Some(kind) if (kind == Members::Routers) != scenario.is_wired() => refuse(
                "nodes",
                "a road has \"vehicles\" and \"rsus\", and a wired topology \"routers\"",
            ),
            Some(kind)
                if group.rsu.is_some() && (kind != Members::Rsus || group.share.is_some()) =>
            {
                refuse("rsu", "`rsu` names one RSU; remove `nodes` and `share`")
            }
            _ if group.rsu.is_some_and(|it| !(1..=scenario.rsu.len()).contains(&(it as usize))) => {
                refuse(
                    "rsu",
                    &format!(
                        "`rsu` counts from 1, and the scenario has {} [[rsu]]",
                        scenario.rsu.len()
                    ),
                )
            }
            Some(kind) if !group.relays && (kind != Members::Vehicles) => {
                refuse("relays", "only vehicles can decline to relay")
            }
            _ if of_kind().filter_map(|it| it.share).sum::<f64>() > 1.0 + 1e-9 => {
                refuse("share", "the shares of these nodes add up to more than 1")
            }
            _ if of_kind().filter(is_twin).count() > 1 => {
                refuse("nodes", "another group has the same nodes; give one a `share`")
            }
            _ => Ok(()),
        }?;
    }
    Ok(())
}

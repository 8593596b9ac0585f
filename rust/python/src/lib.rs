//! `vndn._native`. `python/vndn/_native.pyi` has its types.

mod errors;
mod host;
mod learning;
mod program;
mod studies;
mod views;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pymodule(name = "_native")]
mod native {
    use pyo3::prelude::*;
    use vndn_core::Needs;
    use vndn_scenario::python::process::OWN_INTERPRETER;

    #[pymodule_export]
    use crate::learning::{Episode, Feedback, Observer};
    #[pymodule_export]
    use crate::program::{cache_folder, main};
    #[pymodule_export]
    use crate::studies::{Work, load};
    #[pymodule_export]
    use crate::views::{
        Arrival, Data, Departure, Envelope, Host, Message, Motion, Name, Neighbour, Request,
        RoadSegment, Vehicle, Wakeup,
    };

    #[pymodule_init]
    fn start(module: &Bound<PyModule>) -> PyResult<()> {
        _ = OWN_INTERPRETER.set(module.py().import("sys")?.getattr("executable")?.extract()?);
        let of_policies = Needs::all() - Needs::RADIO - Needs::FUTURE;
        let needs: Vec<String> = of_policies.iter_names().map(|it| it.0.to_lowercase()).collect();
        module.add("NEEDS", needs)?;
        module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
        module.add("SOURCE_DIGEST", env!("VNDN_SOURCE_DIGEST"))
    }
}

//! `vndn._native`. maturin writes its type stubs from the signatures and doc comments of this crate.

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
    use vndn_host::process::OWN_INTERPRETER;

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

    /// What a class may list in its `needs`.
    #[pymodule_export]
    const NEEDS: NeedNames = NeedNames(
        Needs::all().difference(Needs::RADIO.union(Needs::FUTURE).union(Needs::TRUE_PLACES)),
    );
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const SOURCE_DIGEST: &str = env!("VNDN_SOURCE_DIGEST");

    /// Becomes a list of names in lower case.
    struct NeedNames(Needs);

    impl<'py> IntoPyObject<'py> for NeedNames {
        type Target = PyAny;
        type Output = Bound<'py, PyAny>;
        type Error = PyErr;
        const OUTPUT_TYPE: pyo3::inspect::PyStaticExpr = Vec::<String>::OUTPUT_TYPE;

        fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
            let names = self.0.iter_names().map(|(name, _)| name.to_lowercase());
            names.collect::<Vec<_>>().into_pyobject(py)
        }
    }

    // If this took the module as an argument, the stubs would allow any name in the module.
    #[pymodule_init]
    fn start(py: Python) -> PyResult<()> {
        _ = OWN_INTERPRETER.set(py.import("sys")?.getattr("executable")?.extract()?);
        Ok(())
    }
}

use pyo3::prelude::*;
use vndn_world::Error;

pyo3::import_exception!(vndn._errors, InputError);
pyo3::import_exception!(vndn._errors, RunError);

pub fn exception(error: Error) -> PyErr {
    match error {
        Error::Input(message) => InputError::new_err(message),
        Error::Run(message) => RunError::new_err(message),
    }
}

/// An exception that is returned and not raised. The stubs call it `vndn.Error`.
// PyO3 0.30.1 writes a wrong type for the classes of `import_exception!`.
pub struct ReturnedError(pub Error);

impl<'py> IntoPyObject<'py> for ReturnedError {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;
    const OUTPUT_TYPE: pyo3::inspect::PyStaticExpr =
        pyo3::type_hint_identifier!("vndn._errors", "Error");

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        Ok(exception(self.0).into_value(py).into_bound(py).into_any())
    }
}

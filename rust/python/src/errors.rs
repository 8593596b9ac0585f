use pyo3::prelude::*;
use vndn_scenario::Error;

pyo3::import_exception!(vndn._errors, InputError);
pyo3::import_exception!(vndn._errors, RunError);

pub fn exception(error: Error) -> PyErr {
    match error {
        Error::Input(message) => InputError::new_err(message),
        Error::Run(message) => RunError::new_err(message),
    }
}

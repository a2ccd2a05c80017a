//! Python values as TOML.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyMapping, PyString};
use toml_edit::{DocumentMut, InlineTable, Item, Table, Value};

/// No network is nested half as deep; a dict that holds itself is.
const MAX_DEPTH: usize = 16;

/// The network file for a dict.
#[pyfunction]
pub fn to_toml(description: &Bound<'_, PyAny>) -> PyResult<String> {
    let Value::InlineTable(root) = value(description, 0)? else {
        return Err(PyTypeError::new_err("give a dict shaped like the file; `load` reads a file"));
    };
    Ok(DocumentMut::from(with_headers(root, 2)).to_string())
}

/// Sections and their parts get headers, as in a file that a person wrote.
fn with_headers(inline: InlineTable, levels: usize) -> Table {
    let entries = inline.into_iter().map(|(key, value)| match value {
        Value::InlineTable(inner) if levels > 0 => {
            (key, Item::Table(with_headers(inner, levels - 1)))
        }
        other => (key, Item::Value(other)),
    });
    let mut table: Table = entries.collect();
    table.set_implicit(!table.is_empty());
    table
}

pub fn value(object: &Bound<'_, PyAny>, depth: usize) -> PyResult<Value> {
    let inner = |object: &Bound<'_, PyAny>| value(object, depth + 1);
    if depth > MAX_DEPTH {
        return Err(PyValueError::new_err("the description is nested too deeply"));
    }
    if let Ok(text) = object.cast::<PyString>() {
        return Ok(text.to_str()?.into());
    }
    if let Ok(flag) = object.cast::<PyBool>() {
        return Ok(flag.is_true().into());
    }
    if let Ok(mapping) = object.cast::<PyMapping>() {
        let mut table = InlineTable::new();
        for entry in mapping.items()? {
            let (key, entry): (Bound<'_, PyAny>, Bound<'_, PyAny>) = entry.extract()?;
            if !entry.is_none() {
                table.insert(key.str()?.to_str()?, inner(&entry)?);
            }
        }
        return Ok(table.into());
    }
    // Arrays and their scalars, results, and paths say what they stand for.
    for method in ["tolist", "to_dict", "__fspath__"] {
        if object.hasattr(method)? {
            return inner(&object.call_method0(method)?);
        }
    }
    if object.hasattr("total_seconds")? {
        return Ok(format!("{}s", object.call_method0("total_seconds")?).into());
    }
    if let Ok(number) = object
        .extract::<i64>()
        .map(Value::from)
        .or_else(|_| object.extract::<f64>().map(Value::from))
    {
        return Ok(number);
    }
    let items = object.try_iter().map_err(|_| {
        PyTypeError::new_err(format!(
            "a network cannot hold `{object}`: give a number, a text, a list or a dict"
        ))
    })?;
    items.map(|item| inner(&item?)).collect()
}

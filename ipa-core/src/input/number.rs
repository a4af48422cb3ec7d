/// A number in a model: fixed, or standing for a named parameter.
///
/// Builders take `impl Into<Number>`, so `4.0` and `"theta"` both do. One name can stand in
/// several places.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Number {
    /// This value.
    Fixed(f64),
    /// The value of the parameter with this name.
    Parameter(String),
}

impl From<f64> for Number {
    fn from(value: f64) -> Self {
        Self::Fixed(value)
    }
}

impl From<i32> for Number {
    fn from(value: i32) -> Self {
        Self::Fixed(value.into())
    }
}

impl From<&str> for Number {
    fn from(name: &str) -> Self {
        Self::Parameter(name.into())
    }
}

impl From<&String> for Number {
    fn from(name: &String) -> Self {
        Self::Parameter(name.clone())
    }
}

impl From<String> for Number {
    fn from(name: String) -> Self {
        Self::Parameter(name)
    }
}

pub(super) fn numbers(list: impl IntoIterator<Item = impl Into<Number>>) -> Vec<Number> {
    list.into_iter().map(Into::into).collect()
}

//! Data whose numbers depend on a study's variables, to be worked out at each point.

use std::fmt;
use std::sync::Arc;

use crate::formula::Formula;

/// Makes a `T` from the values of the variables.
pub(crate) struct Recipe<T>(Arc<Maker<T>>);

type Maker<T> = dyn Fn(&[f64]) -> T + Send + Sync;

impl<T: 'static> Recipe<T> {
    pub fn new(make: impl Fn(&[f64]) -> T + Send + Sync + 'static) -> Self {
        Self(Arc::new(make))
    }

    pub fn fixed(value: T) -> Self
    where
        T: Clone + Send + Sync,
    {
        Self::new(move |_| value.clone())
    }

    pub fn at(&self, variables: &[f64]) -> T {
        self.0(variables)
    }

    pub fn map<U: 'static>(self, change: impl Fn(T) -> U + Send + Sync + 'static) -> Recipe<U> {
        Recipe::new(move |variables| change(self.at(variables)))
    }

    pub fn all(recipes: Vec<Self>) -> Recipe<Vec<T>> {
        Recipe::new(move |variables| recipes.iter().map(|recipe| recipe.at(variables)).collect())
    }
}

impl From<Formula> for Recipe<f64> {
    fn from(formula: Formula) -> Self {
        Self::new(move |variables| formula.value(variables))
    }
}

impl<T> Clone for Recipe<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> fmt::Debug for Recipe<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Recipe")
    }
}

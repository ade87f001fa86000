//! The `[parameters]` section, and the numbers that may refer to it.
//!
//! Each named parameter is a variable, and so is each list or range that stands in a body's dimensions.

use incept_formats::InputError;
use incept_model::Allowed;
use incept_model::assembly::Pair;
use incept_model::solids::Triple;

use crate::axis::{Axis, number_in};
use crate::formula::Formula;
use crate::parameter::{Parameter, Target};
use crate::recipe::Recipe;
use crate::section::{Section, Value};

/// Far more than any drawing has, and few enough to look up one by one.
const MOST_NAMES: usize = 1000;

#[derive(Default)]
pub(super) struct Scope<'a> {
    /// Those of the first variables.
    names: Vec<&'a str>,
    /// For each variable, whether any formula refers to it.
    used: Vec<bool>,
    /// The variables that are numbers, lists or ranges.
    pub given: Vec<(Parameter, Value<'a>)>,
    /// The others, in order. Each refers only to those before it.
    pub derived: Vec<(usize, Formula)>,
}

impl<'a> Scope<'a> {
    pub fn parse(section: &Section<'a>) -> Result<Self, InputError> {
        let mut scope = Self::default();
        for (name, value) in section.entries() {
            if !Formula::is_name(name) {
                let remedy = "use letters, digits and underscores; `pi` and `deg` are taken";
                return Err(value.error("cannot be the name of a parameter", remedy));
            } else if scope.names.len() == MOST_NAMES {
                return Err(value.error(format!("is past the limit of {MOST_NAMES} parameters"), "use fewer"));
            }
            if value.text().is_ok() {
                let formula = scope.formula(&value, Allowed::Finite)?;
                scope.derived.push((scope.used.len(), formula));
                scope.used.push(false);
            } else {
                scope.add_variable(value, Allowed::Finite);
            }
            scope.names.push(name);
        }
        Ok(scope)
    }

    fn add_variable(&mut self, value: Value<'a>, allowed: Allowed) -> usize {
        let index = self.used.len();
        let path = value.key().to_owned();
        self.given.push((Parameter { path, allowed, target: Target::Variable(index) }, value));
        self.used.push(false);
        index
    }

    /// A value for each variable so far: the first that it is given. One that cannot be read is refused later.
    pub fn first_values(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.variables()];
        for (parameter, value) in &self.given {
            if let (Target::Variable(index), Ok(axis)) =
                (&parameter.target, Axis::parse(value, parameter.allowed, true))
            {
                values[*index] = axis.nth(0, &[]);
            }
        }
        self.derived.iter().for_each(|(index, formula)| values[*index] = formula.value(&values));
        values
    }

    pub fn variables(&self) -> usize {
        self.used.len()
    }

    /// The named parameters that a table of points may give.
    pub fn named(&self) -> impl Iterator<Item = &Parameter> {
        self.given
            .iter()
            .map(|(parameter, _)| parameter)
            .filter(|parameter| parameter.section() == "parameters")
    }

    pub fn unused(&self) -> impl Iterator<Item = &'a str> {
        self.names.iter().zip(&self.used).filter(|(_, used)| !**used).map(|(name, _)| *name)
    }

    /// Reads arithmetic in quotes.
    pub fn formula(&mut self, value: &Value, allowed: Allowed) -> Result<Formula, InputError> {
        let formula = Formula::parse(value.text()?, &self.names);
        let formula = formula.map_err(|(problem, remedy)| value.error(problem, remedy))?;
        formula.variables().for_each(|index| self.used[index] = true);
        if formula.variables().next().is_none()
            && let Some(remedy) = allowed.refuse(formula.value(&[]))
        {
            return Err(value.error(format!("cannot be {}", formula.value(&[])), remedy));
        }
        Ok(formula)
    }

    /// Reads a number, arithmetic, a list or a range, and multiplies it by `unit`.
    pub fn number(
        &mut self,
        value: Value<'a>,
        allowed: Allowed,
        unit: f64,
    ) -> Result<Recipe<f64>, InputError> {
        let formula = if value.text().is_ok() {
            self.formula(&value, allowed)?
        } else if value.as_list().is_some() || value.as_section().is_some() {
            Formula::variable(self.add_variable(value, allowed))
        } else {
            return Ok(Recipe::fixed(number_in(&value, allowed)? * unit));
        };
        Ok(formula.times(unit).into())
    }

    /// The same for a number that is zero if it is left out.
    pub fn or_zero(
        &mut self,
        value: Option<Value<'a>>,
        allowed: Allowed,
        unit: f64,
    ) -> Result<Recipe<f64>, InputError> {
        value.map_or(Ok(Recipe::fixed(0.0)), |value| self.number(value, allowed, unit))
    }

    /// Reads `[x, y]`, each of which is any of those.
    pub fn pair(&mut self, value: &Value<'a>, unit: f64) -> Result<Recipe<Pair>, InputError> {
        let items: Vec<_> = value.as_list().into_iter().flatten().collect();
        let Ok([x, y]) = <[_; 2]>::try_from(items) else {
            return Err(value.expected("a pair of coordinates", "write it like [0, 12.5]"));
        };
        let x = self.number(x.part("x"), Allowed::Finite, unit)?;
        let y = self.number(y.part("y"), Allowed::Finite, unit)?;
        Ok(Recipe::new(move |variables| [x.at(variables), y.at(variables)]))
    }

    /// Reads `[x, y, z]` in the same way.
    pub fn triple(&mut self, value: &Value<'a>, unit: f64) -> Result<Recipe<Triple>, InputError> {
        let items: Vec<_> = value.as_list().into_iter().flatten().collect();
        let Ok([x, y, z]) = <[_; 3]>::try_from(items) else {
            return Err(value.expected("three coordinates", "give x, y and z, like [0, 0, 12.5]"));
        };
        let mut number = |item: Value<'a>, axis| self.number(item.part(axis), Allowed::Finite, unit);
        let numbers = [number(x, "x")?, number(y, "y")?, number(z, "z")?];
        Ok(Recipe::new(move |variables| numbers.each_ref().map(|number| number.at(variables))))
    }

    /// The same for a direction, which has no unit and is not plainly zero.
    pub fn direction(&mut self, value: &Value<'a>) -> Result<Recipe<Triple>, InputError> {
        let direction = self.triple(value, 1.0)?;
        if value.numbered().all(|item| item.number() == Ok(0.0)) {
            return Err(value.error("is zero, and so points nowhere", "write it like [1, 0, 0]"));
        }
        Ok(direction)
    }
}

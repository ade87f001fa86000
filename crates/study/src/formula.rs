//! Arithmetic on named parameters, such as `gap / 2 + radius`.

use std::f64::consts::PI;

use incept_formats::{shorten, suggest};

/// Brackets, signs and powers nest at most this deep, which bounds the parser's stack.
const DEEPEST: usize = 50;

const CONSTANTS: [(&str, f64); 2] = [("pi", PI), ("deg", PI / 180.0)];

const FUNCTIONS: [(&str, Operation); 10] = [
    ("sqrt", Operation::Unary(f64::sqrt)),
    ("abs", Operation::Unary(f64::abs)),
    ("sin", Operation::Unary(f64::sin)),
    ("cos", Operation::Unary(f64::cos)),
    ("tan", Operation::Unary(f64::tan)),
    ("asin", Operation::Unary(f64::asin)),
    ("acos", Operation::Unary(f64::acos)),
    ("atan", Operation::Unary(f64::atan)),
    ("min", Operation::Binary(|a, b| if a < b || a.is_nan() { a } else { b })),
    ("max", Operation::Binary(|a, b| if a > b || a.is_nan() { a } else { b })),
];

type Operator = fn(f64, f64) -> f64;

#[derive(Clone, Copy, Debug)]
enum Operation {
    Number(f64),
    Variable(usize),
    Unary(fn(f64) -> f64),
    Binary(Operator),
}

/// Operations on a stack, in order.
#[derive(Clone, Debug)]
pub(crate) struct Formula(Vec<Operation>);

/// A problem and its remedy.
type Refusal = (String, String);

impl Formula {
    pub fn variable(index: usize) -> Self {
        Self(vec![Operation::Variable(index)])
    }

    /// The variable of each of `names` has that name's index.
    pub fn parse(text: &str, names: &[&str]) -> Result<Self, Refusal> {
        let mut parser = Parser { rest: text, names, operations: Vec::new() };
        parser.sum(0)?;
        if parser.rest.trim().is_empty() {
            Ok(Self(parser.operations))
        } else {
            Err(parser.expected("an operator"))
        }
    }

    /// Whether a parameter can have this name.
    pub fn is_name(name: &str) -> bool {
        name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && name.chars().all(is_in_name)
            && !CONSTANTS.iter().any(|(constant, _)| *constant == name)
    }

    pub fn times(mut self, factor: f64) -> Self {
        self.0.extend([Operation::Number(factor), Operation::Binary(|a, b| a * b)]);
        self
    }

    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter_map(|operation| match operation {
            Operation::Variable(index) => Some(*index),
            _ => None,
        })
    }

    pub fn value(&self, variables: &[f64]) -> f64 {
        let (mut top, mut below) = (f64::NAN, Vec::new());
        for operation in &self.0 {
            match *operation {
                Operation::Number(number) => below.push(std::mem::replace(&mut top, number)),
                Operation::Variable(index) => below.push(std::mem::replace(&mut top, variables[index])),
                Operation::Unary(function) => top = function(top),
                Operation::Binary(function) => top = function(below.pop().unwrap_or(f64::NAN), top),
            }
        }
        top
    }
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

struct Parser<'a> {
    rest: &'a str,
    names: &'a [&'a str],
    operations: Vec<Operation>,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, symbol: char) -> bool {
        self.rest.trim_start().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn require(&mut self, symbol: char) -> Result<(), Refusal> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    fn take(&mut self, mut belongs: impl FnMut(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()));
        taken
    }

    fn expected(&self, what: &str) -> Refusal {
        let problem = match self.rest.trim() {
            "" => format!("needs {what} at its end"),
            rest => format!("needs {what} before `{}`", shorten(rest)),
        };
        (problem, "write arithmetic like \"gap / 2 + 0.5\", with decimal points and without units".to_owned())
    }

    fn sum(&mut self, depth: usize) -> Result<(), Refusal> {
        self.chain([('+', |a, b| a + b), ('-', |a, b| a - b)], |parser| {
            parser.chain([('*', |a, b| a * b), ('/', |a, b| a / b)], |parser| parser.power(depth))
        })
    }

    /// Operands with operators of one precedence between them, from left to right.
    fn chain(
        &mut self,
        operators: [(char, Operator); 2],
        operand: impl Fn(&mut Self) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        operand(self)?;
        while let Some(&(_, function)) = operators.iter().find(|(symbol, _)| self.eat(*symbol)) {
            operand(self)?;
            self.operations.push(Operation::Binary(function));
        }
        Ok(())
    }

    fn power(&mut self, depth: usize) -> Result<(), Refusal> {
        if depth > DEEPEST {
            return Err(("is nested too deeply".to_owned(), "name its parts under [parameters]".to_owned()));
        }
        if self.eat('-') {
            self.power(depth + 1)?;
            self.operations.push(Operation::Unary(|a| -a));
            return Ok(());
        }
        self.eat('+');
        self.operand(depth + 1)?;
        if self.eat('^') {
            self.power(depth + 1)?;
            self.operations.push(Operation::Binary(f64::powf));
        }
        Ok(())
    }

    fn operand(&mut self, depth: usize) -> Result<(), Refusal> {
        if self.eat('(') {
            return self.sum(depth).and_then(|()| self.require(')'));
        }
        self.rest = self.rest.trim_start();
        let missing = self.expected("a number or a name");
        let operation = if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            let mut previous = ' ';
            let digits = self.take(|c| {
                let is_exponent = "eE".contains(std::mem::replace(&mut previous, c));
                c.is_ascii_digit() || ".eE".contains(c) || (is_exponent && "+-".contains(c))
            });
            Operation::Number(digits.parse().map_err(|_| missing)?)
        } else {
            match self.take(is_in_name) {
                "" => return Err(missing),
                name if self.eat('(') => self.call(name, depth)?,
                name => self.named(name)?,
            }
        };
        self.operations.push(operation);
        Ok(())
    }

    fn call(&mut self, name: &str, depth: usize) -> Result<Operation, Refusal> {
        let Some(&(_, function)) = FUNCTIONS.iter().find(|(known, _)| *known == name) else {
            let remedy = suggest(name, &FUNCTIONS.map(|(known, _)| known));
            return Err((format!("uses the unknown function `{}`", shorten(name)), remedy));
        };
        self.sum(depth)?;
        if matches!(function, Operation::Binary(_)) {
            self.require(',')?;
            self.sum(depth)?;
        }
        self.require(')').map(|()| function)
    }

    fn named(&self, name: &str) -> Result<Operation, Refusal> {
        let constant =
            CONSTANTS.iter().find(|(known, _)| *known == name).map(|&(_, value)| Operation::Number(value));
        constant
            .or_else(|| self.names.iter().position(|known| *known == name).map(Operation::Variable))
            .ok_or_else(|| {
                let remedy = match self.names {
                    [] => "define it under [parameters], above any parameter that uses it".to_owned(),
                    names => suggest(name, names),
                };
                (format!("uses the unknown parameter `{}`", shorten(name)), remedy)
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NAMES: [&str; 2] = ["gap", "höhe_2"];

    #[test]
    fn arithmetic_follows_the_usual_rules() {
        for (text, value) in [
            ("1 - 2 - 3", -4.0),
            ("gap / 2 / 5 + höhe_2 * -2", -5.0),
            ("-2^2", -4.0),
            ("2^3^2", 512.0),
            ("2^-1", 0.5),
            (" ( gap+1.5E-1 )*2 ", 20.3),
            ("1e+1-1", 9.0),
            ("max(sqrt(16), min(gap, 2)) * sin(30 * deg) + cos(pi)", 1.0),
        ] {
            assert!(
                (Formula::parse(text, &NAMES).unwrap().value(&[10.0, 3.0]) - value).abs() < 1e-12,
                "{text}"
            );
        }
    }

    #[test]
    fn faults_say_what_is_missing() {
        for (text, problem) in [
            ("", "a number or a name at its end"),
            ("2 gap", "an operator before `gap`"),
            ("0,5", "an operator before `,5`"),
            ("(gap", "`)` at its end"),
            ("1.2.3", "before `1.2.3`"),
            ("min(1)", "`,` before `)`"),
            ("gab + 1", "unknown parameter `gab`"),
            ("root(2)", "unknown function `root`"),
            (&"(".repeat(100_000), "too deeply"),
            (&"-".repeat(100_000), "too deeply"),
        ] {
            let refusal = Formula::parse(text, &NAMES).unwrap_err().0;
            assert!(refusal.contains(problem), "{refusal}");
        }
    }
}

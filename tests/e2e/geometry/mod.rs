//! The user's own apparatus: bodies and parameters.

mod accuracy;
mod bad_input;
mod outputs;
mod parameters;
mod schema;

use incept_tests::{assert_near, number, shipped, solve, solve_in};

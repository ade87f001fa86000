//! What decides whether a field line ignites.

use crate::Gas;

/// What a line does where the field presses it against an insulator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sliding {
    /// It slides along the surface, and only the tangential field ionises.
    Tangential,
    /// It slides, and the whole field ionises, however small its tangential part.
    Published,
    /// It ends there.
    None,
}

/// The streamer criterion.
#[derive(Clone, Debug)]
pub struct Criterion {
    /// The gas, with its streamer constant.
    pub gas: Gas,
    /// The rule on insulators.
    pub sliding: Sliding,
}

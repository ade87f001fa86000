//! Drawings, gas tables and measurements as engineers have them: read right, or refused with the cause.

mod draughtsman;
mod drawings;
mod gases;
mod limits;
mod programs;
mod redrawn;
mod samples;
mod tables;
mod workbooks;

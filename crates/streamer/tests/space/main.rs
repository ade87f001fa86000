//! Tracing and the search in three dimensions, on fields that have a closed form.

mod plates;
mod spheres;

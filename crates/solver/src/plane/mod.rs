//! The backend for planar and axisymmetric geometries: curved finite elements of high order.

mod backend;
mod caution;
mod contour;
mod correction;
mod defect;
mod error_factors;
mod field;
mod field_map;
mod gas_domain;
mod level;
mod problem;
mod shafts;

pub(crate) use self::backend::{Answer, Apparatus, Feature, Site, apparatus, feature};
pub(crate) use self::caution::cautions;
pub use self::field_map::FieldMap;
pub(crate) use self::gas_domain::GAS;
pub(crate) use self::problem::{Problem, goal_of, meanings, one_volt};

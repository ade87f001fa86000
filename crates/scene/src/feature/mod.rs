//! Spots. A cross-section is turned about the surface's normal at its [`seat`], laid along the surface by a [`chart`], checked for
//! [`room`], and set among the other panels as a [`graft`].

mod chart;
mod graft;
mod room;
mod seat;
mod seated;
mod trim;

pub use graft::{Graft, Skin};
pub use seat::Request;
pub use seated::Seated;

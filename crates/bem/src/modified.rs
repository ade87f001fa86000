//! A system in which some elements are replaced by others.

use std::sync::Arc;

use crate::schur::SchurComplement;
use crate::system::Matrix;
use crate::{BemError, Condition, Element, Integrals, Load, Space, System};

/// An iteration on all unknowns sees the largest, which are beside the new elements. So that the others are as accurate, it goes
/// on by this factor.
const FURTHER: f64 = 1e-2;

enum Kind<'a> {
    SchurComplement(Box<SchurComplement<'a>>),
    Afresh(Box<System>),
}

/// A system with some of its elements replaced. Its space has the kept elements in their order, and then the new ones.
pub struct ModifiedSystem<'a>(Kind<'a>);

impl<'a> ModifiedSystem<'a> {
    /// Takes out the elements of a system with some indices, and puts in others. The factors of a dense one are used again.
    pub fn new(base: &'a System, removed: &[usize], added: Vec<Arc<Element>>) -> Result<Self, BemError> {
        match &base.matrix {
            Matrix::Dense(dense) => Ok(Self(Kind::SchurComplement(Box::new(SchurComplement::new(
                (base, dense),
                removed,
                added,
            )?)))),
            Matrix::Compressed(_) => {
                Self::compressed(base.space(), &base.conditions, base.integrals(), removed, added)
            }
        }
    }

    /// The same for a space with its conditions, as a compressed matrix that takes over some `integrals`. That is the quicker way if
    /// many elements are new.
    pub fn compressed(
        space: &Space,
        conditions: &[Condition],
        integrals: Integrals,
        removed: &[usize],
        added: Vec<Arc<Element>>,
    ) -> Result<Self, BemError> {
        let mut kept: Vec<_> = space.elements().iter().cloned().map(Some).collect();
        removed.iter().for_each(|&index| kept[index] = None);
        let space = space.with(kept.into_iter().flatten().chain(added));
        Ok(Self(Kind::Afresh(Box::new(System::compressed(space, conditions, integrals)?))))
    }

    /// Its space.
    pub fn space(&self) -> &Space {
        match &self.0 {
            Kind::SchurComplement(schur) => schur.space(),
            Kind::Afresh(system) => system.space(),
        }
    }

    /// The density for a load on that space, to a `share` of what it is beside the new elements. Far from them, it may be much smaller.
    pub fn solve(&self, load: &Load, share: f64) -> Result<Vec<f64>, BemError> {
        match &self.0 {
            Kind::SchurComplement(schur) => schur.solve(load, share),
            Kind::Afresh(system) => system.solve(load, FURTHER * share),
        }
    }
}

//! Elements side by side, and the densities on them.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use incept_surface::Panel;

use crate::compressed::Tree;
use crate::images::Image;
use crate::{Element, Mirror, Node};

/// Piecewise polynomials on some panels. A density is the list of its values, element after element.
#[derive(Clone)]
pub struct Space {
    elements: Vec<Arc<Element>>,
    /// For each element the index of its first node, and then the number of all.
    firsts: Vec<usize>,
    pub(crate) images: Vec<Image>,
    /// Made when it is first needed, and shared by all copies.
    tree: Arc<OnceLock<Arc<Tree>>>,
}

impl Space {
    /// With `order` nodes along each side of each panel. The `mirrors` are across different axes, and no panel lies in one.
    pub fn new(panels: Vec<Panel>, order: usize, mirrors: &[Mirror]) -> Self {
        let empty =
            Self { elements: Vec::new(), firsts: vec![0], images: Image::all(mirrors), tree: Arc::default() };
        empty.with(panels.into_iter().map(|panel| Arc::new(Element::new(panel, [order; 2]))))
    }

    /// One of other elements, between the same mirrors.
    pub fn with(&self, elements: impl IntoIterator<Item = Arc<Element>>) -> Self {
        let (elements, mut firsts): (Vec<_>, _) = (elements.into_iter().collect(), vec![0]);
        elements.iter().for_each(|element| firsts.push(firsts[firsts.len() - 1] + element.nodes().len()));
        Self { elements, firsts, images: self.images.clone(), tree: Arc::default() }
    }

    pub(crate) fn tree(&self) -> Arc<Tree> {
        self.tree.get_or_init(|| Arc::new(Tree::new(self))).clone()
    }

    pub(crate) fn has_tree(&self) -> bool {
        self.tree.get().is_some()
    }

    /// The elements.
    pub fn elements(&self) -> &[Arc<Element>] {
        &self.elements
    }

    /// The number of values of a density.
    pub fn dimension(&self) -> usize {
        self.firsts[self.elements.len()]
    }

    /// The indices of an element's nodes.
    pub fn nodes_of(&self, element: usize) -> Range<usize> {
        self.firsts[element]..self.firsts[element + 1]
    }

    /// All nodes in order, each with the index of its element.
    pub fn nodes(&self) -> impl Iterator<Item = (usize, &Node)> {
        let of_element = |(index, element)| Element::nodes(element).iter().map(move |node| (index, node));
        self.elements.iter().map(Arc::as_ref).enumerate().flat_map(of_element)
    }

    /// Each element with its values of a density.
    pub fn parts<'a>(&'a self, density: &'a [f64]) -> impl Iterator<Item = (&'a Element, &'a [f64])> {
        self.elements.iter().enumerate().map(|(index, element)| (&**element, &density[self.nodes_of(index)]))
    }
}

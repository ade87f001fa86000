//! What is drawn on a layer, and how layers and line types are set up.

use std::collections::{BTreeMap, HashMap};

use incept_geometry::sketch::Stroke;

use super::flaw::Flaw;
use super::record::{Record, unescape};

/// What is drawn on a layer, in model space.
#[derive(Default)]
pub(super) struct Layer {
    pub name: String,
    /// Whether it is switched off or frozen.
    pub is_hidden: bool,
    /// Whether it is frozen, which also hides all of a block that is inserted on it.
    pub is_frozen: bool,
    /// Whether its own line type is broken.
    is_broken: bool,
    /// Those with a continuous line type.
    pub solid: Vec<Stroke>,
    /// Those with a broken one: centre lines, hidden edges and construction lines.
    pub broken: Vec<Stroke>,
    /// What is said of it if it is used, each with how often and the first line in the file that it applies to.
    pub notices: BTreeMap<String, (usize, usize)>,
    /// The first entity that cannot be read.
    pub flaw: Option<Flaw>,
    /// Whether anything of it is drawn in paper space.
    pub is_on_paper: bool,
    pub is_used: bool,
}

impl Layer {
    pub fn notice(&mut self, what: &str, line: usize) {
        match self.notices.get_mut(what) {
            Some(notice) => notice.0 += 1,
            None => drop(self.notices.insert(what.to_owned(), (1, line))),
        }
    }

    /// Whether it may hold an outline.
    pub fn has_lines(&self) -> bool {
        !self.solid.is_empty() || !self.broken.is_empty() || self.flaw.is_some()
    }
}

/// How an entity's line is drawn.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum LineType {
    ByLayer,
    ByBlock,
    Solid,
    Broken,
}

/// The layers of a drawing.
#[derive(Default)]
pub(super) struct Layers {
    pub all: Vec<Layer>,
    /// Their indices by name in lower case, since CAD programs ignore case.
    indices: HashMap<String, usize>,
    /// For each line type that the drawing defines, whether it has gaps.
    patterns: HashMap<String, bool>,
}

impl Layers {
    /// The index of the layer 0, whose entities in a block take the layer of its insertion.
    pub const ZERO: usize = 0;

    /// From the records of the drawing's tables.
    pub fn new(tables: &[Record]) -> Self {
        let types = tables.iter().filter(|record| record.kind == "LTYPE");
        let patterns = types.filter(|record| record.get(73).is_some());
        let patterns =
            patterns.map(|record| (record.name.to_lowercase(), record.all(49).any(|length| length < 0.0)));
        let mut layers = Self { patterns: patterns.collect(), ..Self::default() };
        layers.index("0");
        for record in tables.iter().filter(|record| record.kind == "LAYER") {
            let (index, is_broken) =
                (layers.index(record.name), layers.line_type(record.line_type) == LineType::Broken);
            layers.all[index].is_broken = is_broken;
            layers.all[index].is_frozen = record.flags() & 1 != 0;
            layers.all[index].is_hidden |=
                record.flags() & 1 != 0 || record.get(62).is_some_and(|colour| colour < 0.0);
        }
        layers
    }

    /// The index of a layer, which is made if the drawing has none of that name.
    pub fn index(&mut self, name: &str) -> usize {
        let name = unescape(name);
        *self.indices.entry(name.to_lowercase()).or_insert_with(|| {
            // CAD programs keep the points of dimensions on that layer, and never print it.
            self.all.push(Layer {
                is_hidden: name.eq_ignore_ascii_case("defpoints"),
                name,
                ..Layer::default()
            });
            self.all.len() - 1
        })
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.indices.get(&name.to_lowercase()).copied()
    }

    /// The line type of some name. One that the drawing does not define goes by its name.
    pub fn line_type(&self, name: &str) -> LineType {
        const BROKEN: [&str; 14] = [
            "cent", "dash", "dot", "phantom", "hidden", "divide", "border", "iso", "constr", "axis", "mitte",
            "strich", "verdeckt", "chain",
        ];
        let name = name.to_lowercase();
        match name.as_str() {
            "" | "bylayer" => LineType::ByLayer,
            "byblock" => LineType::ByBlock,
            _ if self
                .patterns
                .get(&name)
                .copied()
                .unwrap_or_else(|| BROKEN.iter().any(|word| name.contains(word))) =>
            {
                LineType::Broken
            }
            _ => LineType::Solid,
        }
    }

    /// Whether a line type is broken on a layer, or else in a block whose insertion `is_broken`.
    pub fn is_broken(&self, line_type: LineType, layer: usize, is_broken: bool) -> bool {
        match line_type {
            LineType::ByLayer => self.all[layer].is_broken,
            LineType::ByBlock => is_broken,
            other => other == LineType::Broken,
        }
    }
}

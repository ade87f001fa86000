//! Puts every entity onto its layer, and those of a block wherever it is inserted.

use std::collections::HashMap;

use incept_geometry::sketch::Affine;
use incept_mesh::Vector;

use super::entity::{self, Content};
use super::flaw::Flaw;
use super::layer::{Layers, LineType};
use super::record::{Record, Sections};
use crate::shorten;

/// The most entities, sides of polylines and control points that blocks may expand to, in all.
const MOST_INSERTED: u64 = 1_000_000;
/// Far deeper than any drawing nests its blocks.
const MOST_DEPTH: usize = 100;

/// An entity, read.
struct Item<'a> {
    record: &'a Record<'a>,
    content: Content,
    layer: usize,
    line_type: LineType,
}

struct Block<'a> {
    base: Vector,
    items: Vec<Item<'a>>,
    /// Whether it stands for another file.
    is_external: bool,
}

/// What the entities of a block take from its insertion.
#[derive(Clone, Copy)]
struct Insertion {
    map: Affine,
    layer: usize,
    is_broken: bool,
    /// The frozen layer that this insertion, or one around it, is on.
    frozen: Option<usize>,
    /// The line in the file of such an insertion that is clipped.
    clipped: Option<usize>,
}

fn items<'a>(records: &'a [Record<'a>], unit: f64, layers: &mut Layers) -> Vec<Item<'a>> {
    let groups = records.chunk_by(|_, next| next.kind == "VERTEX");
    let item = |group: &'a [Record<'a>]| Item {
        record: &group[0],
        content: entity::read(&group[0], &group[1..], unit),
        layer: layers.index(group[0].layer),
        line_type: layers.line_type(group[0].line_type),
    };
    groups.filter(|group| !matches!(group[0].kind.as_str(), "SEQEND" | "ENDBLK")).map(item).collect()
}

/// The layers of a drawing whose `unit` is in mm. If its blocks cannot be expanded, they are left out, and the flaw says why.
pub(super) fn layers(sections: &Sections, unit: f64) -> (Layers, Option<Flaw>) {
    let (mut layers, mut blocks) = (Layers::new(&sections.tables), HashMap::new());
    for records in
        sections.blocks.chunk_by(|_, next| next.kind != "BLOCK").filter(|records| records[0].kind == "BLOCK")
    {
        let base = Vector::from([10, 20].map(|code| records[0].get(code).unwrap_or(0.0) * unit));
        let block = Block {
            base,
            items: items(&records[1..], unit, &mut layers),
            is_external: records[0].flags() & 4 != 0,
        };
        blocks.insert(records[0].name.to_lowercase(), block);
    }
    let (on_paper, mut in_model): (Vec<_>, Vec<_>) = items(&sections.entities, unit, &mut layers)
        .into_iter()
        .partition(|item| item.record.get(67) == Some(1.0));
    on_paper
        .iter()
        .filter(|item| !matches!(item.content, Content::Annotation))
        .for_each(|item| layers.all[item.layer].is_on_paper = true);

    let is_insert = |item: &&Item| matches!(item.content, Content::Insert(_));
    let flaw = weight(in_model.iter().filter(is_insert), &blocks, &mut HashMap::new(), &mut Vec::new()).err();
    in_model.retain(|item| flaw.is_none() || !is_insert(&item));
    draw(
        &in_model,
        &blocks,
        Insertion {
            map: Affine::IDENTITY,
            layer: Layers::ZERO,
            is_broken: false,
            frozen: None,
            clipped: None,
        },
        &mut layers,
    );
    (layers, flaw)
}

/// What some items expand to, which is counted before anything is. `known` has the weight and depth of each block that
/// is done, and `open` the blocks that these items are in.
fn weight<'a>(
    items: impl Iterator<Item = &'a Item<'a>>,
    blocks: &'a HashMap<String, Block<'a>>,
    known: &mut HashMap<&'a str, (u64, usize)>,
    open: &mut Vec<&'a str>,
) -> Result<(u64, usize), Flaw> {
    let (mut sum, mut depth) = (0u64, 0);
    for Item { record, content, .. } in items {
        let flaw = |problem: &str, remedy| {
            Flaw(record.line, format!("the block `{}` {problem}", shorten(record.name)), remedy)
        };
        let own = match content {
            Content::Strokes(strokes) => strokes.iter().map(|stroke| stroke.weight() as u64).sum(),
            Content::Insert(insert) if let Some(block) = blocks.get(&insert.block) => {
                let name = insert.block.as_str();
                if open.contains(&name) {
                    return Err(flaw("is inserted into itself, without end", "delete that insertion"));
                }
                if !known.contains_key(name) && open.len() < MOST_DEPTH {
                    open.push(name);
                    let inner = weight(block.items.iter(), blocks, known, open)?;
                    open.pop();
                    known.insert(name, inner);
                }
                let inner = known.get(name).filter(|inner| open.len() + inner.1 < MOST_DEPTH);
                let &(each, below) =
                    inner.ok_or_else(|| flaw("is nested more than 100 deep", "explode the outer blocks"))?;
                depth = depth.max(below + 1);
                (each + 1).saturating_mul(insert.counts[0] * insert.counts[1])
            }
            _ => 1,
        };
        sum = sum.saturating_add(own);
        if sum > MOST_INSERTED && matches!(content, Content::Insert(_)) {
            return Err(flaw(
                "brings the drawing past the limit of a million inserted entities",
                "delete what is no outline",
            ));
        }
    }
    Ok((sum, depth))
}

fn draw(items: &[Item], blocks: &HashMap<String, Block>, within: Insertion, layers: &mut Layers) {
    for Item { record, content, layer, line_type } in items {
        let index = if *layer == Layers::ZERO { within.layer } else { *layer };
        let is_broken = layers.is_broken(*line_type, index, within.is_broken);
        let layer = &mut layers.all[index];
        let frozen = within.frozen.or(layer.is_frozen.then_some(index));
        let is_drawn = matches!(content, Content::Strokes(_) | Content::Whole(_));
        let strokes = match content {
            _ if is_drawn && within.frozen.is_some_and(|frozen| frozen != index) => {
                layer.notice("what is in a block on a frozen layer is skipped", record.line);
                continue;
            }
            _ if is_drawn && let Some(line) = within.clipped => {
                let problem = "a block is clipped, so that only part of it shows".to_owned();
                layer.flaw.get_or_insert(Flaw(line, problem, "explode and trim it, or remove the clip"));
                continue;
            }
            _ if record.get(60) == Some(1.0) => {
                layer.notice("invisible entities are skipped", record.line);
                continue;
            }
            Content::Strokes(strokes) => strokes,
            Content::Whole(stroke) => {
                layer.notice(
                    "an arc or ellipse that ends where it starts is taken as a whole one",
                    record.line,
                );
                std::slice::from_ref(stroke)
            }
            Content::Annotation => {
                layer.notice(&format!("{} is no outline, and is skipped", record.kind), record.line);
                continue;
            }
            Content::Flawed(flaw) => {
                layer.flaw.get_or_insert_with(|| flaw.clone());
                continue;
            }
            Content::Insert(insert) => {
                match blocks.get(&insert.block).filter(|block| !block.is_external) {
                    Some(block) => {
                        let clipped = within.clipped.or(record.is_clipped.then_some(record.line));
                        let from_base = Affine::placing(0.0, -block.base);
                        for map in insert.maps().map(|map| from_base.then(&map).then(&within.map)) {
                            draw(
                                &block.items,
                                blocks,
                                Insertion { map, layer: index, is_broken, frozen, clipped },
                                layers,
                            );
                        }
                    }
                    None => {
                        let problem = format!(
                            "the block `{}` is inserted, but is not in this file",
                            shorten(record.name)
                        );
                        layer.flaw.get_or_insert(Flaw(
                            record.line,
                            problem,
                            "bind external references into the drawing",
                        ));
                    }
                }
                continue;
            }
        };
        let drawn = if is_broken { &mut layer.broken } else { &mut layer.solid };
        drawn.extend(strokes.iter().map(|stroke| stroke.mapped(&within.map)));
    }
}

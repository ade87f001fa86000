//! Indices in sets that can be joined.

/// The indices below a count, in disjoint sets. Each set has a *leader*, which is one of its own.
#[derive(Clone, Debug)]
pub struct Partition(Vec<usize>);

impl Partition {
    /// With each index in a set of its own.
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    /// The leader of an index's set.
    pub fn leader(&self, mut index: usize) -> usize {
        while self.0[index] != index {
            index = self.0[index];
        }
        index
    }

    /// Joins the sets of two indices, under whichever leader has the lower `rank`.
    pub fn join_by<Rank: Ord>(&mut self, pair: [usize; 2], rank: impl Fn(usize) -> Rank) {
        let mut leaders = pair.map(|index| self.leader(index));
        leaders.sort_by_key(|&leader| (rank(leader), leader));
        pair.into_iter().chain(leaders).for_each(|index| self.0[index] = leaders[0]);
    }

    /// The same, under the lower leader.
    pub fn join(&mut self, pair: [usize; 2]) {
        self.join_by(pair, |_| ());
    }

    /// The sets in the order of their leaders, each ascending.
    pub fn sets(&self) -> Vec<Vec<usize>> {
        let mut sets = vec![Vec::new(); self.0.len()];
        (0..self.0.len()).for_each(|index| sets[self.leader(index)].push(index));
        sets.retain(|set| !set.is_empty());
        sets
    }
}

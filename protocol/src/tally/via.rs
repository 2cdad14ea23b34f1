//! Sets of direct sub-processors, and which of them lead to each answer and list.

/// An answer or a published list. Source `i` is the answer of child `i`, and the lists come after those.
pub(super) type Source = usize;

/// A set of children: the words of a bit set that are not zero, each after its position.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Via(Vec<(usize, u64)>);

impl Via {
    pub fn insert(&mut self, child: usize) {
        self.insert_word(child / 64, 1 << (child % 64));
    }

    pub fn contains(&self, child: usize) -> bool {
        self.word(child / 64) & 1 << (child % 64) != 0
    }

    /// Keeps the children that `other` has too.
    pub fn intersect(&mut self, other: &Self) {
        self.0.retain_mut(|(position, word)| {
            *word &= other.word(*position);
            *word != 0
        });
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn len(&self) -> u32 {
        self.0.iter().map(|(_, word)| word.count_ones()).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|&(position, word)| {
            std::iter::successors(Some(word), |rest| Some(rest & (rest - 1)).filter(|n| *n != 0))
                .map(move |rest| position * 64 + rest.trailing_zeros() as usize)
        })
    }

    fn unite(&mut self, other: &Self) {
        other.0.iter().for_each(|&(position, word)| self.insert_word(position, word));
    }

    fn word(&self, position: usize) -> u64 {
        self.0.binary_search_by_key(&position, |(at, _)| *at).map_or(0, |at| self.0[at].1)
    }

    fn insert_word(&mut self, position: usize, word: u64) {
        match self.0.binary_search_by_key(&position, |(at, _)| *at) {
            Ok(at) => self.0[at].1 |= word,
            Err(at) => self.0.insert(at, (position, word)),
        }
    }
}

impl FromIterator<usize> for Via {
    fn from_iter<I: IntoIterator<Item = usize>>(children: I) -> Self {
        let mut via = Self::default();
        children.into_iter().for_each(|child| via.insert(child));
        via
    }
}

/// For each source, the children that lead to it.
pub(super) struct Reach {
    children: usize,
    /// For each source, its place in `sets`. Empty if no source leads to another.
    places: Vec<usize>,
    sets: Vec<Via>,
}

impl Reach {
    /// Follows `leads`, which are pairs of a source and one that it leads to, each just once.
    ///
    /// Following them from each child in turn would take children times rows, since real lists name each
    /// other. So this is Kosaraju's algorithm: it meets each set of sources that all lead to each other
    /// after every source that leads into that set.
    pub fn new(children: usize, leads: impl Iterator<Item = (Source, Source)>) -> Self {
        let (mut down, mut up) = (Vec::<Vec<Source>>::new(), Vec::<Vec<Source>>::new());
        for (from, to) in leads {
            let sources = down.len().max(children).max(from + 1).max(to + 1);
            down.resize_with(sources, Vec::new);
            up.resize_with(sources, Vec::new);
            down[from].push(to);
            up[to].push(from);
        }

        let (mut places, mut sets) = (vec![None; up.len()], Vec::<Via>::new());
        for first in finishing_order(down).into_iter().rev() {
            if places[first].is_some() {
                continue;
            }
            let (place, mut via, mut pending) = (sets.len(), Via::default(), vec![first]);
            places[first] = Some(place);
            while let Some(source) = pending.pop() {
                if source < children {
                    via.insert(source);
                }
                for &above in &up[source] {
                    match places[above] {
                        Some(earlier) if earlier < place => via.unite(&sets[earlier]),
                        Some(_) => {}
                        None => {
                            places[above] = Some(place);
                            pending.push(above);
                        }
                    }
                }
            }
            sets.push(via);
        }
        Self { children, places: places.into_iter().flatten().collect(), sets }
    }

    /// Adds the children that lead to `source`.
    pub fn add(&self, source: Source, via: &mut Via) {
        match self.places.get(source) {
            Some(&place) => via.unite(&self.sets[place]),
            None if source < self.children => via.insert(source),
            None => {}
        }
    }

    pub fn leads(&self, child: usize, to: Source) -> bool {
        self.places.get(to).map_or(child == to, |&place| self.sets[place].contains(child))
    }
}

/// The sources in the order in which a depth-first search leaves them.
fn finishing_order(mut down: Vec<Vec<Source>>) -> Vec<Source> {
    let (mut order, mut seen, mut path) = (Vec::new(), vec![false; down.len()], Vec::new());
    for first in 0..down.len() {
        if !std::mem::replace(&mut seen[first], true) {
            path.push(first);
        }
        while let Some(&source) = path.last() {
            match down[source].pop() {
                Some(next) if !std::mem::replace(&mut seen[next], true) => path.push(next),
                Some(_) => {}
                None => order.extend(path.pop()),
            }
        }
    }
    order
}

/// For each node, the sorted nodes that share an element with it, itself among them.
pub(crate) struct Graph {
    starts: Vec<usize>,
    neighbours: Vec<u32>,
}

impl Graph {
    pub(crate) fn new(nodes: usize, elements: &[&[usize]]) -> Self {
        let mut touching = vec![Vec::new(); nodes];
        for &element in elements {
            element
                .iter()
                .for_each(|&node| touching[node].push(element));
        }
        let (mut starts, mut neighbours, mut row) = (vec![0], Vec::new(), Vec::new());
        for (node, elements) in touching.into_iter().enumerate() {
            row.clear();
            row.push(node as u32);
            row.extend(elements.into_iter().flatten().map(|&node| node as u32));
            row.sort_unstable();
            row.dedup();
            neighbours.extend(&row);
            starts.push(neighbours.len());
        }
        Self { starts, neighbours }
    }

    pub(crate) fn nodes(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn edges(&self) -> usize {
        self.neighbours.len()
    }

    /// Where a node's neighbours lie among all edges.
    #[inline]
    pub(crate) fn range(&self, node: usize) -> std::ops::Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }

    #[inline]
    pub(crate) fn neighbours(&self, node: usize) -> impl ExactSizeIterator<Item = usize> {
        self.neighbours[self.range(node)]
            .iter()
            .map(|&other| other as usize)
    }

    /// The edge between two nodes of one element.
    pub(crate) fn edge(&self, a: usize, b: usize) -> usize {
        self.starts[a] + self.neighbours[self.range(a)].partition_point(|&n| (n as usize) < b)
    }
}

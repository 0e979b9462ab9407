//! This file finds the strongly connected components of a graph, by Kosaraju's method and without recursion.

/// Returns, for each vertex, the lowest vertex of its component.
pub(super) fn components(count: usize, edges: &[(usize, usize)]) -> Vec<usize> {
    let mut forward = vec![Vec::new(); count];
    let mut backward = vec![Vec::new(); count];
    for &(from, to) in edges {
        forward[from].push(to);
        backward[to].push(from);
    }
    let mut finished = Vec::with_capacity(count);
    let mut is_seen = vec![false; count];
    let mut open = Vec::new();
    for start in 0..count {
        if !std::mem::replace(&mut is_seen[start], true) {
            open.push(start);
        }
        while let Some(&vertex) = open.last() {
            match forward[vertex].pop() {
                Some(next) if !std::mem::replace(&mut is_seen[next], true) => open.push(next),
                Some(_) => {}
                None => finished.extend(open.pop()),
            }
        }
    }
    let mut lowest = vec![0; count];
    let mut members = Vec::new();
    for &start in finished.iter().rev() {
        open.push(start);
        while let Some(vertex) = open.pop() {
            if std::mem::replace(&mut is_seen[vertex], false) {
                members.push(vertex);
                open.extend(&backward[vertex]);
            }
        }
        let least = members.iter().copied().min().unwrap_or(start);
        members.drain(..).for_each(|member| lowest[member] = least);
    }
    lowest
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_vertices_that_reach_each_other_are_one() {
        let edges = [(4, 1), (1, 2), (2, 4), (2, 3), (0, 1), (3, 5), (5, 3)];
        assert_eq!(super::components(7, &edges), [0, 1, 1, 3, 1, 3, 6]);
    }
}

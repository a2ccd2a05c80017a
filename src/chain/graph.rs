//! The classes of states that communicate.

use super::kernel::Sparse;

const UNSEEN: u32 = u32::MAX;
const ASSIGNED: u32 = u32::MAX - 1;

/// Calls `visit` with each strongly connected component that `roots` can reach, after all that it
/// leads to. No transition is followed out of a state for which `stops` holds.
///
/// This is Tarjan's algorithm without recursion. It runs on the matrix itself, because a graph
/// library's copy of a large chain would double the memory.
pub(crate) fn components(
    rates: &Sparse,
    roots: impl Iterator<Item = usize>,
    stops: impl Fn(usize) -> bool,
    mut visit: impl FnMut(&[u32]),
) {
    let (ends, targets) = (rates.indptr().into_raw_storage(), rates.indices());
    // A state's place on `stack`, while it is there.
    let mut place = vec![UNSEEN; rates.rows()];
    let mut stack: Vec<u32> = Vec::new();
    // For each state on the path: itself, its next transition, and the lowest place it reaches.
    let mut path: Vec<(usize, usize, u32)> = Vec::new();
    for root in roots {
        let mut entering = Some(root).filter(|&root| place[root] == UNSEEN);
        loop {
            if let Some(state) = entering.take() {
                place[state] = stack.len() as u32;
                stack.push(state as u32);
                path.push((state, ends[state + usize::from(stops(state))], place[state]));
            }
            let Some((state, next, low)) = path.last_mut() else { break };
            while *next < ends[*state + 1] && entering.is_none() {
                let target = targets[*next] as usize;
                *next += 1;
                *low = place[target].min(*low);
                entering = Some(target).filter(|_| place[target] == UNSEEN);
            }
            if entering.is_some() {
                continue;
            }
            let (own, low) = (place[*state], *low);
            path.pop();
            if low == own {
                visit(&stack[own as usize..]);
                stack.drain(own as usize..).for_each(|member| place[member as usize] = ASSIGNED);
            } else if let Some((_, _, parent_low)) = path.last_mut() {
                *parent_low = low.min(*parent_low);
            }
        }
    }
}

//! Walks over the links that conditions and clauses make. All use a stack of their own, since
//! chains of conditions can be as long as the file.

use std::collections::HashMap;

use indexmap::IndexSet;

use super::{ParamId, Space};

/// Lists `starts` and all that they depend on, each node after its dependencies.
///
/// On a cycle, returns its nodes instead.
pub(super) fn dependency_order(
    needs: &[Vec<usize>],
    starts: impl IntoIterator<Item = usize>,
) -> Result<Vec<usize>, Vec<usize>> {
    #[derive(Clone, Copy, PartialEq)]
    enum Mark {
        New,
        Open,
        Done,
    }
    let mut marks = vec![Mark::New; needs.len()];
    let mut order = Vec::new();
    for start in starts {
        let mut path = vec![(start, 0)];
        while let Some((node, next)) = path.pop() {
            if marks[node] == Mark::Done {
                continue;
            }
            let Some(&needed) = needs[node].get(next) else {
                marks[node] = Mark::Done;
                order.push(node);
                continue;
            };
            marks[node] = Mark::Open;
            path.push((node, next + 1));
            if marks[needed] == Mark::Open {
                return Err(path.iter().map(|&(node, _)| node).skip_while(|&node| node != needed).collect());
            }
            path.push((needed, 0));
        }
    }
    Ok(order)
}

/// Parameters that conditions and clauses tie to each other and to no other.
#[derive(Debug, Default)]
pub(super) struct Group {
    /// Parents before children, and neighbours near each other.
    pub members: Vec<ParamId>,
    /// For each member, the clauses of which it is the last parameter.
    pub clauses: Vec<Vec<usize>>,
}

impl Group {
    /// The position of each member.
    pub fn positions(&self) -> HashMap<ParamId, usize> {
        self.members.iter().enumerate().map(|(at, &id)| (id, at)).collect()
    }
}

impl Space {
    /// For each parameter, those that must have their values first.
    pub(super) fn parent_lists(&self) -> Vec<Vec<usize>> {
        let mut lists: Vec<Vec<usize>> =
            self.params.iter().map(|param| param.parents().map(|id| id.0).collect()).collect();
        for (id, restriction) in &self.restrictions {
            lists[id.0].extend(restriction.needs().into_iter().map(|needed| needed.0));
        }
        lists
    }

    /// These parameters and all on which their being active depends.
    pub fn with_ancestors(&self, ids: impl IntoIterator<Item = ParamId>) -> Vec<ParamId> {
        let mut found: IndexSet<ParamId> = ids.into_iter().collect();
        let mut next = 0;
        while let Some(&id) = found.get_index(next) {
            found.extend(self[id].parents());
            next += 1;
        }
        found.into_iter().collect()
    }

    /// The neighbours of each node in the graph that links each of `ids` to its parents, and each clause to its
    /// parameters. The nodes are the parameters, then the clauses.
    fn links(&self, ids: &[ParamId]) -> Vec<Vec<usize>> {
        let mut links = vec![Vec::new(); self.len() + self.forbidden.len()];
        let mut link = |one: usize, other: usize| {
            links[one].push(other);
            links[other].push(one);
        };
        for &id in ids {
            for parent in self[id].parents() {
                link(id.0, parent.0);
            }
        }
        for (index, clause) in self.forbidden.iter().enumerate() {
            for id in clause.params() {
                link(self.len() + index, id.0);
            }
        }
        links
    }

    /// Splits `ids`, which must hold their ancestors and every clause's parameters, into groups.
    pub(super) fn groups(&self, ids: &[ParamId]) -> Vec<Group> {
        let links = self.links(ids);
        let mut group_of = vec![None; links.len()];
        let mut groups = Vec::new();
        // The parameters in depth-first order, which keeps neighbours near each other.
        let mut visits = Vec::new();
        for id in ids {
            if group_of[id.0].is_some() {
                continue;
            }
            let mut stack = vec![id.0];
            while let Some(node) = stack.pop() {
                if group_of[node].is_some() {
                    continue;
                }
                group_of[node] = Some(groups.len());
                if node < self.len() {
                    visits.push(node);
                }
                stack.extend(links[node].iter().rev());
            }
            groups.push(Group::default());
        }
        // For each parameter, its group and its position there.
        let mut places = vec![(0, 0); self.len()];
        for node in dependency_order(&self.parent_lists(), visits).expect("a space has no cycle") {
            let index = group_of[node].expect("ancestors are linked to their children");
            places[node] = (index, groups[index].members.len());
            groups[index].members.push(ParamId(node));
            groups[index].clauses.push(Vec::new());
        }
        for (index, clause) in self.forbidden.iter().enumerate() {
            if let Some((group, last)) = clause.params().iter().map(|id| places[id.0]).max() {
                groups[group].clauses[last].push(index);
            }
        }
        groups
    }
}

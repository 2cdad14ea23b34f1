//! One bullet for each company.

use std::collections::BTreeMap;

use super::entry::{self, Member, Rules};
use super::{Candidate, Page, kind_of};
use crate::list::document::{Line, LineKind};

pub(super) fn find<'a>(page: &Page<'a>) -> Vec<Candidate<'a>> {
    // The outer bullets come first. If they are companies, the inner ones are their details.
    let mut lists: BTreeMap<(usize, usize), Vec<Member>> = BTreeMap::new();
    for (at, line) in page.free_lines() {
        if let LineKind::Bullet { list, depth } = line.kind {
            lists.entry((list, depth)).or_default().push(Member::new(page, at, line));
        }
    }
    let belongs = |own: &Line, later: &Line| match (own.kind, later.kind) {
        (LineKind::Bullet { depth: own, .. }, LineKind::Bullet { depth: later, .. }) => later > own,
        _ => later.continues,
    };
    let candidate = |((_, depth), members): ((usize, usize), Vec<Member<'a>>)| {
        let kind = kind_of(("bullet", depth, members[0].lead.marking));
        entry::candidate(page, &members, &Rules { kind, is_list: true, belongs: &belongs })
    };
    lists.into_iter().filter_map(candidate).collect()
}

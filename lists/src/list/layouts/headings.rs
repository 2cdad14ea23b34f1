//! One heading for each company, with what is said of it below.

use std::collections::BTreeMap;

use super::entry::{self, Member, Rules};
use super::{Candidate, Evidence, Page, kind_of};
use crate::list::document::{Block, Line, LineKind};
use crate::list::headers;
use crate::list::mention::Effect;
use crate::list::signs::Sign;

pub(super) fn find<'a>(page: &Page<'a>) -> Vec<Candidate<'a>> {
    let mut siblings: BTreeMap<(u8, usize), Vec<Member>> = BTreeMap::new();
    for (at, line) in page.free_lines() {
        // A heading with the list below it is that list's title, even if it is "Slack app".
        let is_title = |own| {
            let section = page.document.blocks.iter().enumerate().skip(at + 1).take(200);
            let mut section =
                section.take_while(|(_, block)| level(block).is_none_or(|next| next > own));
            section.any(|(inner, _)| page.claimed[inner])
        };
        // Nor is it a company if another follows at once, unless that is a label such as "Purpose".
        let heads_others = |own| {
            let next = page.document.blocks.get(at + 1).filter(|next| level(next) > Some(own));
            next.and_then(Block::line).is_some_and(|next| headers::sense(&next.cell.text).is_none())
                && page.judge.sign_of(&line.cell) < Sign::Company
        };
        if let LineKind::Heading(own) = line.kind
            && !is_title(own)
            && !heads_others(own)
        {
            siblings
                .entry((own, page.contexts[at].section))
                .or_default()
                .push(Member::new(page, at, line));
        }
    }
    // The only heading at the top of a page is its title.
    siblings.retain(|&(level, section), members| {
        members.len() > 1 || (level > 1 && section > 0) || members[0].at > 2
    });
    let belongs = |own: &Line, later: &Line| match (own.kind, later.kind) {
        (LineKind::Heading(own), LineKind::Heading(later)) => later > own,
        (_, kind) => kind != LineKind::Margin,
    };
    let mut candidates = Vec::new();
    for ((level, _), members) in siblings {
        let rules = Rules {
            kind: kind_of(("heading", level, members[0].line.shape)),
            is_list: false,
            belongs: &belongs,
        };
        candidates.extend(entry::candidate(page, &members, &rules));
    }
    // Any page has headings in capitals, so those need a company among their like.
    let backed: Vec<u64> = candidates
        .iter()
        .filter(|c| c.evidence > Evidence::Weak)
        .map(|c| c.kind)
        .take(100)
        .collect();
    candidates.retain(|candidate| backed.contains(&candidate.kind));
    for mention in candidates.iter_mut().flat_map(|candidate| &mut candidate.mentions) {
        // A mere heading must not hide the companies below it from the other layouts.
        if mention.sign < Sign::Company && holds_companies(page, mention.blocks.end) {
            mention.blocks.end = mention.blocks.start + 1;
            mention.note(Effect::Excluded.because("it is a heading"));
        }
    }
    candidates
}

fn level(block: &Block) -> Option<u8> {
    match block.line()?.kind {
        LineKind::Heading(level) => Some(level),
        _ => None,
    }
}

/// Whether an entry that ends before the block `end` was cut short there by another company.
fn holds_companies(page: &Page, end: usize) -> bool {
    let line = page.document.blocks.get(end).and_then(Block::line);
    line.is_some_and(|line| matches!(line.kind, LineKind::Text | LineKind::Bullet { .. }))
}

//! Records of labelled lines, such as "Company: Acme" and "Purpose: hosting".

use std::collections::BTreeMap;

use super::entry::each_company;
use super::fields::{describe, field, read_blocks};
use super::{Candidate, Evidence, Page, kind_of, lead};
use crate::list::document::{Block, Cell, Line, LineKind};
use crate::list::headers;
use crate::list::mention::Mention;
use crate::list::signs::{Sign, is_in_small_letters};
use crate::list::vocabulary::Sense;

pub(super) fn find<'a>(page: &Page<'a>) -> Vec<Candidate<'a>> {
    let line = |at: usize| {
        page.document.blocks.get(at).and_then(Block::line).filter(|_| !page.claimed[at])
    };
    let field_at = |at| line(at).filter(|line| is_content(line)).and_then(field);
    let mut sections: BTreeMap<usize, Vec<Mention>> = BTreeMap::new();
    let mut free_from = 0;
    for (at, own) in page.free_lines().filter(|(_, line)| is_content(line)) {
        let names = |(label, value): &(&str, &str)| {
            headers::rank(label) >= Some(Sense::Name) && !value.is_empty()
        };
        let Some((label, value)) = field(own).filter(names).filter(|_| at >= free_from) else {
            continue;
        };
        let value = Cell { bold: own.cell.bold.clone(), ..own.cell.part(value) };
        let lead = lead::of(&value, &page.judge);
        // "Sub-processors: AWS" in one company's entry names that company's own.
        let heading = page.contexts[at].section.checked_sub(1).and_then(line);
        let is_nested = headers::rank(label) == Some(Sense::Subprocessor)
            && heading
                .is_some_and(|heading| lead::of(&heading.cell, &page.judge).sign >= Sign::Company);
        if (lead.sign < Sign::Plausible && !is_in_small_letters(&lead.name.text)) || is_nested {
            continue;
        }
        let start = (free_from..at)
            .rev()
            .take(10)
            .take_while(|&at| field_at(at).is_some())
            .last()
            .unwrap_or(at);
        // The record ends where a label comes a second time.
        let mut labels: Vec<&str> =
            (start..=at).filter_map(field_at).map(|(label, _)| label).collect();
        let mut end = at + 1;
        while let Some((next, _)) =
            field_at(end).filter(|(next, _)| !labels.contains(next) && labels.len() < 30)
        {
            if headers::is_for_companies(next)
                && headers::is_for_companies(label)
                && !headers::is_strict(next)
            {
                break;
            }
            labels.push(next);
            end += 1;
        }
        let mut mention = Mention::new(&own.place, lead.name.clone(), lead.sign, at);
        mention.note(page.contexts[at].caveat(&own.cell.text));
        mention.blocks = start..end;
        if read_blocks(page, &mut mention, start..end) | describe(&mut mention, lead.rest) {
            mention.sign = mention.sign.max(Sign::Company);
        }
        // The brand may stand above the record or in another field, and the legal name in this one.
        let others =
            (at + 1..end).filter_map(field_at).filter(names).map(|(_, value)| value.to_owned());
        mention.alias = others.into_iter().next();
        let above = start.checked_sub(1).filter(|&above| above >= free_from).and_then(line);
        if let Some(title) = above
            .map(|line| lead::of(&line.cell, &page.judge))
            .filter(|title| title.sign >= Sign::Plausible && title.rest.len() < 40)
            && above.is_some_and(|line| line.kind != LineKind::Text || !line.cell.bold.is_empty())
            && end - start > 1
        {
            mention.alias = Some(title.name.text);
            mention.blocks.start -= 1;
        }
        free_from = end;
        sections.entry(page.contexts[at].section).or_default().extend(each_company(page, mention));
    }
    let candidate = |mentions: Vec<Mention<'a>>| {
        let is_backed = mentions.iter().any(|mention| mention.sign >= Sign::Company);
        let evidence = if is_backed { Evidence::Companies } else { Evidence::Weak };
        Candidate { mentions, evidence, kind: kind_of("labelled"), ..Candidate::default() }
    };
    sections.into_values().map(candidate).collect()
}

fn is_content(line: &Line) -> bool {
    matches!(line.kind, LineKind::Text | LineKind::Bullet { .. })
}

//! One paragraph, card or plain line for each company, with the name first.

use std::collections::BTreeMap;

use super::entry::{self, Member, Rules};
use super::lead::Marking;
use super::{Candidate, Page, fields, kind_of, lead};
use crate::list::document::{Line, LineKind};
use crate::list::signs::{Sign, word_count};

pub(super) fn find<'a>(page: &Page<'a>) -> Vec<Candidate<'a>> {
    let mut alike: BTreeMap<(Marking, usize, u64), Vec<Member>> = BTreeMap::new();
    let texts = page.free_lines().filter(|(_, line)| line.kind == LineKind::Text);
    let members = without_details(texts.map(|(at, line)| Member::new(page, at, line)).collect());
    let setting = |member: &Member| (page.contexts[member.at].section, member.line.shape);
    let mut with_labels = BTreeMap::new();
    for member in members.iter().filter(|member| member.lead.marking == Marking::Categorised) {
        *with_labels.entry(setting(member)).or_insert(0) +=
            usize::from(member.lead.sign >= Sign::Company);
    }
    for mut member in members {
        let Member { at, line, .. } = member;
        // Among "Mail: Postmark" and "Cards: Stripe", the name in "Paywall: Quenby" is the last word.
        let is_among_labels = page.contexts[at].is_announced
            && with_labels.get(&setting(&member)) > Some(&1)
            && fields::field(line).is_none();
        if is_among_labels
            && member.lead.marking != Marking::Categorised
            && member.lead.rest.trim_start().starts_with(':')
        {
            let second = lead::after_label(&line.cell, &member.lead, &page.judge);
            member.lead = second
                .filter(|second| second.sign >= Sign::Plausible && second.rest.is_empty())
                .unwrap_or(member.lead);
        }
        let is_entry = match member.lead.marking {
            Marking::Subject => false,
            Marking::Categorised => {
                member.lead.sign >= Sign::Company
                    || (is_among_labels && member.lead.rest.is_empty())
            }
            // "However, we …" starts with no name, and a name by itself is no sentence.
            Marking::Plain => {
                let runs_on = member.lead.rest.starts_with(',') || member.lead.rest.is_empty();
                member.lead.sign >= Sign::Company
                    || !runs_on
                    || (word_count(&line.cell.text) <= 6 && !line.cell.text.ends_with('.'))
            }
            Marking::Bold | Marking::Link => true,
            Marking::Spaced => page.contexts[at].is_introduced,
        };
        if is_entry {
            alike
                .entry((member.lead.marking, page.contexts[at].section, line.shape))
                .or_default()
                .push(member);
        }
    }
    // A card's lines have shapes of their own. Among plain paragraphs, one may describe a bare name.
    let belongs = |own: &Line, later: &Line| match later.kind {
        LineKind::Heading(_) | LineKind::Margin => false,
        LineKind::Bullet { .. } => fields::field(later).is_some(),
        LineKind::Text => {
            later.continues
                || later.shape != own.shape
                || fields::field(later).is_some()
                || (word_count(&own.cell.text) <= 8 && later.cell.bold.is_empty())
        }
    };
    let candidate =
        |((marking, section, shape), members): ((Marking, usize, u64), Vec<Member<'a>>)| {
            // Bare lines in another section are not alike just for being bare.
            let kind = kind_of((
                "paragraph",
                marking,
                shape,
                (marking == Marking::Plain).then_some(section),
            ));
            // A pasted list is names and next to nothing else, so each line is meant as one.
            let names = members.iter().filter(|member| member.lead.sign >= Sign::Plausible).count();
            let is_list = marking == Marking::Plain && 2 * names > page.document.blocks.len();
            entry::candidate(page, &members, &Rules { kind, is_list, belongs: &belongs })
        };
    let mut candidates: Vec<Candidate> = alike.into_iter().filter_map(candidate).collect();
    // A card's title comes before its other lines, and so claims them.
    candidates
        .sort_by_key(|candidate| candidate.mentions.first().map(|mention| mention.blocks.start));
    candidates
}

/// The lines, less those below the first of each paragraph that is an address card, if several are.
fn without_details(lines: Vec<Member>) -> Vec<Member> {
    let paragraphs = || lines.chunk_by(|one, next| next.line.continues && next.at == one.at + 1);
    if paragraphs().filter(|paragraph| is_card(paragraph)).count() < 2 {
        return lines;
    }
    let kept = paragraphs().flat_map(|all| if is_card(all) { &all[..1] } else { all });
    kept.cloned().collect()
}

/// Whether a paragraph is a bare name, above lines such as "Geneva, Switzerland" or "Task: hosting".
fn is_card(paragraph: &[Member]) -> bool {
    let [first, later @ ..] = paragraph else { return false };
    let has_postcode =
        later.iter().any(|member| {
            member.line.cell.text.split_once(' ').is_some_and(|(code, _)| {
                (4..=5).contains(&code.len()) && code.parse::<u32>().is_ok()
            })
        });
    let is_detail = |Member { line, lead, .. }: &Member| {
        fields::field(line).is_some()
            || (lead.sign < Sign::Company
                && line.cell.bold.is_empty()
                && (lead.sign < Sign::Plausible
                    || has_postcode
                    || lead.rest.starts_with(',')
                    || first.lead.marking == Marking::Bold))
    };
    (1..8).contains(&later.len())
        && first.lead.sign >= Sign::Plausible
        && first.lead.rest.len() < 3
        && later.iter().all(is_detail)
}

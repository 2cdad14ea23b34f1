//! What headings, bullets and paragraphs share: alike lines that each start an entry for a company.

use super::fields::{describe, read_blocks};
use super::lead::{Lead, Marking};
use super::{Candidate, Evidence, Page, lead};
use crate::ids::Address;
use crate::list::document::{Block, Cell, Line, LineKind, Link};
use crate::list::identify::resembles;
use crate::list::mention::{Effect, Mention};
use crate::list::outline::Context;
use crate::list::signs::{
    Sign, has_capitals, is_in_small_letters, is_network, is_place, word_count,
};
use crate::list::topic::{announces, topic};
use crate::list::{Role, headers, split, spotting};

/// The most lines that one company's entry may have.
const MAX_LINES: usize = 30;

pub(super) const SHARES_ITS_PLACE: &str =
    "it shares its place with another company, and may be a name of that one";

/// A line that may start an entry.
#[derive(Clone)]
pub(super) struct Member<'a> {
    pub(super) at: usize,
    pub(super) line: &'a Line,
    pub(super) lead: Lead<'a>,
}

/// How a layout's entries are bounded.
pub(super) struct Rules<'r> {
    pub(super) kind: u64,
    /// Whether every member is meant as an item of one list, as bullets are and headings are not.
    pub(super) is_list: bool,
    /// Whether a later line still belongs to the entry that the first one starts.
    pub(super) belongs: &'r dyn Fn(&Line, &Line) -> bool,
}

impl<'a> Member<'a> {
    pub(super) fn new(page: &Page, at: usize, line: &'a Line) -> Self {
        Self { at, line, lead: lead::of(&line.cell, &page.judge) }
    }
}

/// The candidate that `members` make, unless none of them could be a name or they are a menu.
pub(super) fn candidate<'a>(
    page: &Page<'a>,
    members: &[Member<'a>],
    rules: &Rules,
) -> Option<Candidate<'a>> {
    let members = &read_alike(page, members);
    let is_name = |member: &&Member| member.lead.sign >= Sign::Plausible;
    let starts: Vec<usize> = members.iter().filter(is_name).map(|member| member.at).collect();
    if starts.is_empty() || is_menu(members) {
        return None;
    }
    let mut mentions = Vec::new();
    for member in members {
        let is_within = (starts[0]..=starts[starts.len() - 1]).contains(&member.at);
        let is_unclear = member.lead.sign == Sign::Unclear
            && ((member.lead.marking != Marking::Plain && is_within)
                || (is_in_small_letters(&member.lead.name.text)
                    && matches!(member.line.kind, LineKind::Heading(_))));
        // "Data Systems" among companies may be one, though its words are ordinary.
        let text = &member.line.cell.text;
        let is_odd = member.lead.sign == Sign::Ordinary
            && 3 * starts.len() >= 2 * members.len()
            && member.at > starts[0]
            && word_count(text) <= 4
            && !text.contains(':')
            && !is_place(text)
            && topic(text).is_none();
        // A sentence that has names within it is left for the layout of running text.
        let holds_names = || {
            page.contexts[member.at].is_introduced
                && !spotting::names_in(text, &page.judge).is_empty()
                && word_count(text) > 4
                && word_count(&member.lead.name.text) > 4
        };
        let is_title = word_count(text) <= 6 && announces(text);
        if is_name(&member)
            || ((is_unclear || (rules.is_list && (member.lead.sign == Sign::Unclear || is_odd)))
                && !is_title
                && !holds_names())
        {
            let next = starts.get(starts.partition_point(|&start| start <= member.at));
            mentions.extend(entry(page, member, next.copied(), rules));
        }
    }
    let count = |least| mentions.iter().filter(|mention: &&Mention| mention.sign >= least).count();
    let (companies, names) = (count(Sign::Company), count(Sign::Plausible));
    let all = if rules.is_list { members.len().max(names) } else { names };
    let is_announced = page.contexts[starts[0]].is_announced;
    if 2 * names < all && 2 * companies < all {
        return None;
    }
    let is_backed = companies > 0
        && (2 * companies >= all || is_announced || (companies > 1 && 4 * companies >= all));
    let mut sure = mentions.iter().filter(|m| m.sign >= Sign::Company).map(|m| m.blocks.start);
    let span = sure.next().map(|first| first..=sure.next_back().unwrap_or(first));
    for mention in &mut mentions {
        let is_outlier = span.as_ref().is_some_and(|span| !span.contains(&mention.blocks.start));
        let name = &mention.name.text;
        let is_whole_line = page.document.blocks[mention.blocks.start]
            .line()
            .is_some_and(|line| line.cell.text == *name);
        let may_be_a_name = (rules.is_list || is_in_small_letters(name))
            && 3 * names >= 2 * all
            && (has_capitals(name)
                || is_in_small_letters(name)
                || (is_whole_line && mention.sign == Sign::Unclear && word_count(name) == 1)
                || page.options.catalogue.near_miss(name).is_some_and(|_| word_count(name) <= 4));
        mention.note(match mention.sign {
            Sign::Unclear | Sign::Ordinary if may_be_a_name => {
                Effect::Suspect.because("it stands among companies, but may be no name")
            }
            Sign::Unclear | Sign::Ordinary => Effect::Doubtful
                .because("it stands among companies, but no name could be told in it"),
            Sign::Plausible if is_outlier && !rules.is_list => {
                Effect::Suspect.because("only the way it is set out suggests a company")
            }
            _ => None,
        });
    }
    let evidence = if is_backed { Evidence::Companies } else { Evidence::Weak };
    Some(Candidate { mentions, evidence, kind: rules.kind, ..Candidate::default() })
}

/// The members as their like are read. If every sure company stands after a label, as in "Hosting:
/// Stripe", then a first word in capitals is a label in the other lines too.
fn read_alike<'a>(page: &Page, members: &[Member<'a>]) -> Vec<Member<'a>> {
    let mut sure = members.iter().filter(|member| member.lead.sign >= Sign::Company).peekable();
    let has_labels =
        sure.peek().is_some() && sure.all(|member| member.lead.marking == Marking::Categorised);
    let read = |member: &Member<'a>| {
        let Member { line, lead, .. } = member;
        let is_open = has_labels && lead.marking != Marking::Categorised;
        let second = is_open.then(|| lead::after_label(&line.cell, lead, &page.judge)).flatten();
        Member { lead: second.unwrap_or_else(|| lead.clone()), ..*member }
    };
    members.iter().map(read).collect()
}

/// The companies of the entry that `member` starts. It ends before the block `next`, if not sooner.
fn entry<'a>(
    page: &Page<'a>,
    member: &Member<'a>,
    next: Option<usize>,
    rules: &Rules,
) -> Vec<Mention<'a>> {
    let Member { at, line, lead } = member;
    let own = page.judge.companies(&lead.name.text);
    let belongs = |later: &usize| match &page.document.blocks[*later] {
        _ if page.claimed[*later] => false,
        Block::Table(table) => {
            table.rows.iter().all(|row| row.cells.len() == 2)
                && table.rows.iter().any(|row| headers::is_for_details(row.text(0)))
        }
        Block::Line(other) => {
            let is_another = || {
                let lead = lead::of(&other.cell, &page.judge);
                // "Hosted on: AWS" is said of this company, but "Mail delivery: Postmark" of the next.
                let is_own_line = match lead.marking {
                    Marking::Categorised => {
                        !other.continues
                            && line.kind == other.kind
                            && !headers::is_strict(lead.category)
                            && lead.sign >= Sign::Company
                    }
                    Marking::Bold if lead.sign == Sign::Plausible && lead.rest.is_empty() => {
                        member.lead.marking == Marking::Bold
                            && member.lead.rest.is_empty()
                            && line.kind == other.kind
                            && !other.continues
                    }
                    marking => marking < Marking::Categorised && lead.sign == Sign::Known,
                };
                is_own_line && (own.is_empty() || page.judge.companies(&lead.name.text) != own)
            };
            (rules.belongs)(line, other) && !is_another() && !heads_next_names(page, line, *later)
        }
    };
    let later = (at + 1..next.unwrap_or(page.document.blocks.len())).take(MAX_LINES);
    let end = later.take_while(belongs).last().unwrap_or(*at) + 1;

    let mut mention = Mention::new(&line.place, lead.name.clone(), lead.sign, *at);
    mention.note(page.contexts[*at].caveat(&line.cell.text));
    // The label may be a verdict, as in "No longer used: Mailgun".
    mention.note(Context::default().below(lead.category).caveat(""));
    if ["[ ]", "☐"].iter().any(|mark| line.cell.text.starts_with(mark)) {
        mention.note(Effect::Doubtful.because("its box is not ticked"));
    }
    mention.others.push((&line.cell, false));
    mention.blocks = *at..end;
    mention.learn(Role::Purpose, "", lead.category);
    let labelled = describe(&mut mention, lead.rest) | read_blocks(page, &mut mention, at + 1..end);
    let is_own_site = |text: &str| {
        Address::in_text(text).is_some_and(|site| resembles(&lead.name.text, &site.domain))
    };
    let has_site = |(cell, _): &(&Cell, bool)| {
        is_own_site(&cell.text) || cell.links.iter().any(|link| is_own_site(&link.target))
    };
    if mention.sign == Sign::Plausible
        && (labelled
            || (mention.others.iter().any(has_site) && !page.publisher.is(&lead.name.text)))
    {
        mention.sign = Sign::Company;
    }
    each_company(page, mention)
}

/// Whether the block `at` is a label such as "Former:" for the names below it, and so says nothing
/// of the company in the line `own` above it.
fn heads_next_names(page: &Page, own: &Line, at: usize) -> bool {
    let line = |at: usize| page.document.blocks.get(at).and_then(Block::line);
    let (Some(label), Some(next)) = (line(at), line(at + 1)) else { return false };
    let is_set_off = own.kind == LineKind::Text
        && own.cell.bold.is_empty()
        && own.shape == label.shape
        && !label.continues;
    (label.cell.text.ends_with(':') || is_set_off)
        && !page.contexts[at].is_aside()
        && page.contexts[at + 1].is_aside()
        && lead::of(&next.cell, &page.judge).sign >= Sign::Plausible
}

/// One mention for each company that the name of `mention` holds.
pub(super) fn each_company<'a>(page: &Page, mention: Mention<'a>) -> Vec<Mention<'a>> {
    let names = split::names(&mention.name.text, &page.judge);
    let text = &mention.name.text;
    // "Sign-in providers (Google, Microsoft)" describes the companies that it goes on to name.
    let is_description = text.contains('(')
        && page.judge.sign(text.split('(').next().unwrap_or("")) <= Sign::Unclear
        && mention.sign < Sign::Plausible;
    let within = if is_description { spotting::names_in(text, &page.judge) } else { Vec::new() };
    let names = match within.iter().filter(|spot| spot.sign >= Sign::Company).count() {
        2.. => within.iter().map(|spot| &text[spot.range.clone()]).collect(),
        _ => names,
    };
    if names.len() < 2 {
        return vec![mention];
    }
    let one = |text: &str| {
        let name = mention.name.part(text);
        // The row's website can be that of only one of them.
        let others = mention.others.iter().map(|&(cell, _)| (cell, false)).collect();
        let mut one = Mention {
            sign: page.judge.sign_of(&name),
            name,
            others,
            alias: None,
            ..mention.clone()
        };
        if one.sign < Sign::Company {
            one.note(Effect::Suspect.because(SHARES_ITS_PLACE));
        }
        one
    };
    names.into_iter().map(one).collect()
}

/// Whether the members are nothing but links, and lead to the site's own pages or profiles.
fn is_menu(members: &[Member]) -> bool {
    let link_of = |member: &Member<'_>| -> Option<Link> {
        member.line.cell.links.iter().find(|link| link.text == member.line.cell.text).cloned()
    };
    let is_own = |member: &&Member| {
        link_of(member).is_some_and(|link| {
            let is_policy = ["priva", "secur", "legal", "dpa", "gdpr", "terms"]
                .iter()
                .any(|word| link.target.contains(word));
            !link.target.contains("//")
                || member.lead.sign < Sign::Company
                || (is_network(&link.text) && !is_policy)
        })
    };
    let links = members.iter().filter(|member| link_of(member).is_some()).count();
    4 * links >= 3 * members.len() && 2 * members.iter().filter(is_own).count() > members.len()
}

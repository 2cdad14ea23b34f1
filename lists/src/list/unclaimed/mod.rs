//! The safety net: whatever a file names or holds that no layout accounted for.

mod columns;

use std::collections::{HashMap, HashSet};

use cusp_protocol::PublicId;

use crate::list::document::{Block, Cell, Line, LineKind, Table};
use crate::list::layouts::Page;
use crate::list::mention::Effect;
use crate::list::sentences::Sentence;
use crate::list::signs::{Sign, ends_in_legal_form, is_in_small_letters, is_network, word_count};
use crate::list::spotting::{self, Spot};
use crate::list::{Company, List, Role};
use crate::names::company_key;
use crate::words::count;

/// The most companies that are reported.
const MAX_REPORTED: usize = 500;

/// How a sentence brings in further companies.
const ADDITIONS: [&str; 5] = ["We also", "we also", "In addition", "Additionally", "Außerdem"];

/// Where a name stands.
#[derive(Clone, Copy)]
enum Setting {
    /// In a row or entry that is about another company.
    Entry,
    /// In a table or line that was not read as part of the list.
    Loose,
    Margin,
    StruckOut,
}

struct Net<'a, 'l> {
    page: &'a Page<'a>,
    list: &'l mut List,
    ids: HashSet<PublicId>,
    keys: HashSet<String>,
    /// Where each company that was reported stands among the skipped rows.
    reported: HashMap<String, usize>,
}

/// Adds to the skipped rows each unread part of the file, and each company that gave no entry.
pub(super) fn report<'a>(page: &'a Page<'a>, list: &mut List) {
    let skipped = list.skipped.iter().filter_map(|skipped| skipped.company.as_ref());
    let companies: Vec<&Company> = list.subprocessors.iter().chain(skipped).collect();
    let ids = companies.iter().filter_map(|company| company.id.clone()).collect();
    let keys = companies.iter().map(|company| company_key(&company.name)).collect();
    // The sub-processors in a register are lists of their own, and the user has been told so.
    let is_register = list.columns.iter().any(|column| column.role == Some(Role::SubProcessors));
    let mut net = Net { page, list, ids, keys, reported: HashMap::new() };
    for (at, block) in page.document.blocks.iter().enumerate() {
        let setting = if page.claimed[at] { Setting::Entry } else { Setting::Loose };
        match block {
            Block::Line(line) if line.kind == LineKind::Margin => {
                net.search(&line.cell, &line.place, at, Setting::Margin)
            }
            Block::Line(line) => {
                net.search(&line.cell, &line.place, at, setting);
                net.stray_row(line, at);
            }
            Block::Table(_) if is_register && page.claimed[at] => {}
            Block::Table(table) => {
                if !page.claimed[at] {
                    net.unread_table(table, at);
                }
                if page.claimed[at] {
                    net.spare_columns(table, at);
                }
                for row in &table.rows {
                    row.filled().for_each(|cell| net.search(cell, &row.place, at, setting));
                }
            }
        }
    }
    for (place, reason) in &page.document.unread {
        list.skip(place, "", *reason).doubtful = true;
    }
}

impl Net<'_, '_> {
    fn unread_table(&mut self, table: &Table, at: usize) {
        let (context, first) = (&self.page.contexts[at], &table.rows[0]);
        let reason = format!(
            "its table of {} has no column of names",
            count(table.rows.len() as u64, "row")
        );
        let is_doubtful = context.is_introduced && !context.is_aside() && table.rows.len() > 1;
        // A contract's other tables would bury what matters.
        if !self.page.is_long() || (context.is_announced && table.rows.len() > 1) {
            self.list.skip(&first.place, &first.summary(), reason).doubtful = is_doubtful;
        }
    }

    /// Reports a bare name that follows a table, as its last row may after a page break, or a name in bold
    /// that follows the entries and is set a little differently.
    fn stray_row(&mut self, line: &Line, at: usize) {
        let (page, name) = (self.page, &line.cell.text);
        let is_bold = line.cell.bold.contains(name);
        let is_row =
            |at: usize| page.claimed[at] && page.document.blocks[at].line().is_some() == is_bold;
        if at.checked_sub(1).is_some_and(is_row)
            && !page.claimed[at]
            && line.kind == LineKind::Text
            && line.cell.links.is_empty()
            && page.contexts[at].is_introduced
            && word_count(name) <= 3
            && (page.judge.sign(name) == Sign::Plausible || (is_bold && is_in_small_letters(name)))
            && !page.publisher.is(name)
            && !self.reported.contains_key(&company_key(name))
        {
            self.add(
                &line.place,
                name,
                None,
                "it follows the list, and may be a company on it",
                true,
            );
        }
    }

    /// Adds a skipped row that the user can keep as the company `name`.
    fn add(
        &mut self,
        place: &str,
        name: &str,
        id: Option<&PublicId>,
        reason: &str,
        is_doubtful: bool,
    ) {
        let skipped = self.list.skip(place, name, reason);
        skipped.doubtful = is_doubtful;
        skipped.company =
            Some(Company { place: place.to_owned(), ..Company::new(name.to_owned(), id.cloned()) });
    }

    fn search(&mut self, cell: &Cell, place: &str, at: usize, setting: Setting) {
        let setting = if cell.is_struck { Setting::StruckOut } else { setting };
        for (text, setting) in [(&cell.text, setting), (&cell.erased, Setting::StruckOut)] {
            for Spot { range, id, sign, is_cued } in spotting::names_in(text, &self.page.judge) {
                let name = &text[range.clone()];
                let is_listed = match id {
                    Some(id) => self.ids.contains(id) || self.owns_a_listed_company(id),
                    // An unknown name is worth a word only where sub-processors are the subject.
                    None => {
                        let context = &self.page.contexts[at];
                        !matches!(setting, Setting::Loose)
                            || !(context.is_announced
                                || (is_cued
                                    && ADDITIONS.iter().any(|phrase| text.contains(phrase))))
                            || (sign == Sign::Plausible
                                && self.page.is_long()
                                && !context.is_introduced)
                            || self.is_part_of_a_listed_name(name)
                    }
                };
                if is_listed || self.reported.len() >= MAX_REPORTED {
                    continue;
                }
                let (reason, is_doubtful) = self.weigh(
                    name,
                    text,
                    Sentence::around(text, range.start, range.end),
                    at,
                    setting,
                );
                if id.is_none() && !is_doubtful {
                    continue;
                }
                let key = id.map_or_else(|| company_key(name), |id| id.as_str().to_owned());
                let earlier = self.reported.get(&key).copied();
                if earlier.is_some_and(|at| self.list.skipped[at].doubtful || !is_doubtful) {
                    continue;
                }
                self.add(place, name, id, &reason, is_doubtful);
                // The graver mention takes the place of the earlier one.
                match earlier {
                    Some(earlier) => _ = self.list.skipped.swap_remove(earlier),
                    None => _ = self.reported.insert(key, self.list.skipped.len() - 1),
                }
            }
        }
    }

    fn owns_a_listed_company(&self, id: &PublicId) -> bool {
        self.ids.len() < 1000
            && self.ids.iter().any(|listed| self.page.options.catalogue.owns(id, listed))
    }

    fn is_part_of_a_listed_name(&self, name: &str) -> bool {
        let key = company_key(name);
        self.keys.contains(&key)
            || (self.keys.len() < 1000
                && self.keys.iter().any(|listed| {
                    listed.len() > 3 && (key.contains(listed) || listed.contains(&key))
                }))
    }

    /// Why a name gave no entry, and whether it may be a current sub-processor all the same.
    fn weigh(
        &self,
        name: &str,
        text: &str,
        sentence: Sentence,
        at: usize,
        setting: Setting,
    ) -> (String, bool) {
        let context = &self.page.contexts[at];
        let caveat = context.caveat(text).or_else(|| sentence.caveat());
        let reason = match (setting, caveat) {
            _ if self.page.publisher.is(name) => "it seems to be the publisher of the list",
            (Setting::StruckOut, _) => "it is struck out",
            (Setting::Margin, _) => "it is named in a menu or footer",
            (Setting::Entry, caveat) => {
                // The last entry on a page runs on to the next heading, and so takes in any afterthought.
                let is_line = self.page.document.blocks[at].line().is_some();
                let is_entity = is_line
                    && ends_in_legal_form(name)
                    && text.trim_end_matches('.').ends_with(name)
                    && !text.contains(':');
                let is_added = caveat.is_none()
                    && (is_entity || ADDITIONS.iter().any(|phrase| text.contains(phrase)));
                return (
                    "it is named in what the file says of another company".to_owned(),
                    is_added,
                );
            }
            (Setting::Loose, Some(caveat)) if caveat.effect == Effect::Excluded => {
                return (caveat.reason, false);
            }
            (Setting::Loose, _) => {
                // "Follow us on LinkedIn" stands on many a list.
                let is_listed =
                    context.is_announced && !is_network(name) && !self.page.is_above_title(at);
                return (
                    "it is named outside the list".to_owned(),
                    !context.is_aside() && (sentence.tells_of_use() || is_listed),
                );
            }
        };
        (reason.to_owned(), false)
    }
}

//! The companies that one row of a table names, and why they may be none.

use super::rows::{Reader, is_numbered};
use crate::list::document::Row;
use crate::list::facts::{is_blank, is_yes_or_no, says};
use crate::list::layouts::Candidate;
use crate::list::layouts::entry::{SHARES_ITS_PLACE, each_company};
use crate::list::mention::{Caveat, Effect, Mention};
use crate::list::signs::{Sign, has_capitals};
use crate::list::split;
use crate::list::vocabulary::{Sense, Words};

impl<'a> Reader<'a, '_> {
    pub(super) fn company(&self, row: &'a Row, candidate: &mut Candidate<'a>) {
        let (cell, judge) = (&row.cells[self.plan.name], &self.page.judge);
        let mut mention = self.mention(row, cell.clone(), false);
        mention.note(self.caveat_of_row(row, mention.sign));
        mention.alias = self.plan.alias.map(|at| row.text(at).to_owned());
        let mut mentions = each_company(self.page, mention);
        if let [only] = &mut mentions[..] {
            only.note(self.caveat_of_name(only));
        }
        // Where other cells list several companies, a second line may be one, and not a town.
        if self.has_lists && split::names(&cell.text, judge).len() == 1 {
            let lines = cell.text.lines().skip(1).take(20);
            for line in lines.filter(|line| judge.sign(line) == Sign::Plausible) {
                let mut other = self.mention(row, cell.part(line), false);
                other.others.clear();
                other.note(Effect::Suspect.because(SHARES_ITS_PLACE));
                mentions.push(other);
            }
        }
        candidate.mentions.append(&mut mentions);
    }

    fn caveat_of_row(&self, row: &Row, sign: Sign) -> Option<Caveat> {
        let says_no = |at: &usize| {
            is_yes_or_no(row.text(*at)) && Words::of(row.text(*at)).starts_with(Sense::No)
        };
        let is_too_long =
            self.part.header.is_some_and(|header| header.cells.len() < row.cells.len());
        let is_fragment = sign < Sign::Company
            && row.text(self.plan.name).ends_with('.')
            && row.filled().count() == 1;
        Effect::Suspect.because(if is_too_long && self.plan.name > 0 {
            "its row has more cells than the header, so they may have shifted".to_owned()
        } else if let Some(flag) = self.plan.flag.filter(says_no) {
            says(self.header(flag), row.text(flag))
        } else if is_fragment {
            "it reads as the end of a sentence, and not as a name".to_owned()
        } else {
            return None;
        })
    }

    fn caveat_of_name(&self, mention: &Mention) -> Option<Caveat> {
        let name = &mention.name.text;
        let has_id = mention.others.iter().any(|(cell, is_id)| *is_id && cell.text.contains('.'));
        if mention.sign >= Sign::Plausible || has_id || is_numbered(name) {
            return None;
        }
        let words = Words::of(name.split(['(', ',', '\n']).next().unwrap_or(""));
        if words.0.len() <= 1 + usize::from(mention.sign == Sign::Unclear) {
            return None;
        }
        // "Payment provider" stands for a company that is not named, and would match any other such.
        let is_role = words.has(Sense::Company)
            && (words.0.len() > 5 || self.page.judge.sign(name) == Sign::Ordinary)
            && !has_capitals(name);
        let is_open = |remark: &str| {
            remark.len() > 2 && is_blank(remark) && remark.contains(char::is_alphabetic)
        };
        let is_placeholder = mention.name.links.is_empty()
            && (is_role
                || name.starts_with(['{', '['])
                || name.split(['(', ')']).skip(1).any(is_open));
        let effect = if is_placeholder { Effect::Doubtful } else { Effect::Suspect };
        effect.because("it reads as a description, and not as a name")
    }
}

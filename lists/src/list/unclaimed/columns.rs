//! Companies in a table's other columns, such as "Backup provider" beside "Main provider".

use super::{MAX_REPORTED, Net};
use crate::list::document::Table;
use crate::list::headers;
use crate::list::signs::{Sign, word_count};
use crate::list::vocabulary::{Sense, Words};
use crate::names::company_key;

impl Net<'_, '_> {
    /// Reports as a doubt each company that fills a cell of such a column and gave no entry.
    pub(super) fn spare_columns(&mut self, table: &Table, at: usize) {
        let (page, top) = (self.page, &table.rows[0]);
        if page.contexts[at].is_aside() {
            return;
        }
        let is_headed = !top.filled().any(|cell| page.judge.sign_of(cell) >= Sign::Company);
        // In a table on its side, the other rows hold details.
        if !is_headed && headers::sense(top.text(0)).is_some() {
            return;
        }
        let header = |column: usize| if is_headed { top.text(column) } else { "" };
        let body = &table.rows[usize::from(is_headed)..];
        let is_listed = |column: &usize| {
            body.iter().take(5).any(|row| self.keys.contains(&company_key(row.text(*column))))
        };
        let Some(names) = (0..top.cells.len().min(30)).find(is_listed) else { return };
        let last_word = |column| header(column).rsplit(' ').next().unwrap_or("").to_lowercase();
        let has_ids = self.list.subprocessors.iter().any(|company| company.id.is_some());
        for column in (0..top.cells.len().min(30)).filter(|&column| column != names) {
            let words = Words::of(header(column));
            let is_known =
                |text: &str| word_count(text) <= 5 && page.judge.sign(text) == Sign::Known;
            let has_known = body.iter().take(40).any(|row| is_known(row.text(column)));
            // Under a header like that of the names, even an unknown name is a company's.
            let is_twin = last_word(column) == last_word(names)
                && !words.has(Sense::Name)
                && (has_known || headers::is_for_companies(header(column)));
            // "Hosted on" is said of the row's company, unless the rows name none.
            let is_detail = headers::is_for_details(header(column)) && has_ids;
            if words.has(Sense::Former) || (is_detail && !is_twin) || !(has_known || is_twin) {
                continue;
            }
            for row in body {
                let name = row.text(column);
                let id = page.judge.companies(name).into_iter().next().filter(|_| is_known(name));
                let is_new = match &id {
                    Some(id) => !self.ids.contains(id) && !self.owns_a_listed_company(id),
                    None => {
                        is_twin
                            && page.judge.sign(name) >= Sign::Plausible
                            && !self.is_part_of_a_listed_name(name)
                    }
                };
                let key =
                    id.as_ref().map_or_else(|| company_key(name), |id| id.as_str().to_owned());
                if is_new
                    && !page.publisher.is(name)
                    && self.reported.len() < MAX_REPORTED
                    && !self.reported.contains_key(&key)
                {
                    self.add(
                        &row.place,
                        name,
                        id.as_ref(),
                        "it stands in a second column of companies",
                        true,
                    );
                    self.reported.insert(key, self.list.skipped.len() - 1);
                }
            }
        }
    }
}

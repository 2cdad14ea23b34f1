//! Dates as lists print them, and the date that a list gives itself.

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::TimeZone;

use super::document::{Block, Document};
use crate::names::unaccented;

/// How each month's name starts, in the usual languages.
const MONTHS: [&str; 12] = [
    "jan ene gen stycz",
    "feb fev lut",
    "mar maa mrt maer",
    "apr avr abr kwiet",
    "may mai mei mag maj",
    "jun juin giu czerw",
    "jul juil lug lip",
    "aug aou ago sierp",
    "sep set wrze",
    "oct okt ott out pazdz",
    "nov listop",
    "dec dez dic grud",
];

/// What stands before a list's own date, the more telling first.
const LABELS: [&str; 22] = [
    "updated",
    "update",
    "modified",
    "revised",
    "reviewed",
    "stand",
    "aktualisier",
    "mise a jour",
    "mis a jour",
    "bijgewerkt",
    "gewijzigd",
    "actualiza",
    "aggiorna",
    "atualiza",
    "uppdaterad",
    "opdateret",
    "paivitetty",
    "aktualizac",
    "effective",
    "as of",
    "date:",
    "version",
];

/// The date that follows a label such as "Last updated", outside the rows of any table.
pub(super) fn stated(document: &Document) -> Option<Date> {
    let mut texts = Vec::new();
    for block in &document.blocks {
        match block {
            // A label may stand on a line above its date.
            Block::Line(line) => match texts
                .last_mut()
                .filter(|last: &&mut String| last.len() < 20 && !last.contains("20"))
            {
                Some(label) => *label += &format!(" {}", line.cell.text),
                None => texts.push(line.cell.text.clone()),
            },
            Block::Table(table) => {
                let rows = table.rows.iter().take(5).chain(table.rows.last());
                texts.extend(rows.filter(|row| row.cells.len() < 3).map(|row| row.summary()));
            }
        }
    }
    texts.retain(|text| text.len() < 300 && text.contains("20"));
    let texts: Vec<String> = texts.iter().take(500).map(|text| unaccented(text)).collect();
    LABELS.iter().find_map(|label| {
        texts.iter().find_map(|text| {
            let (before, after) = text.split_once(label)?;
            // "Standard clauses of 4 June 2021" has no label, nor has a long sentence.
            let is_word = *label != "stand" || !after.starts_with(char::is_alphabetic);
            let after: String = after.chars().take(40).collect();
            (is_word && before.len() < 80).then(|| find(&after))?
        })
    })
}

/// The first date in `text`. A month with no day stands for its first day.
///
/// "03/04/2025" gives none, since it is March in one country and April in another.
pub(super) fn find(text: &str) -> Option<Date> {
    let text = unaccented(text);
    let parts = text.split(|c: char| !c.is_alphanumeric());
    let parts: Vec<&str> =
        parts.filter(|part| !matches!(*part, "" | "de" | "of")).take(40).collect();
    let number = |at: usize| {
        let part = parts.get(at)?;
        part[..part.find(|c: char| !c.is_ascii_digit()).unwrap_or(part.len())].parse::<i16>().ok()
    };
    let month = |at: usize| month_of(parts[at]).filter(|_| parts[at].len() < 13);
    let at = (0..parts.len()).find(|&at| number(at).is_some_and(|n| (1990..2200).contains(&n)))?;
    let back = |steps: usize| at.checked_sub(steps);
    let named = [1, 2].map(|steps| back(steps).and_then(month));
    let numbers = [1, 2].map(|steps| back(steps).and_then(number));
    let (month, day) = match (named, numbers) {
        ([Some(month), _], [_, day]) => (month, day.unwrap_or(1)),
        ([_, Some(month)], [Some(day), _]) => (month, day),
        _ if text.contains(&format!("{}-", parts[at])) => (number(at + 1)?, number(at + 2)?),
        (_, [Some(second), Some(first)]) if second > 12 => (first, second),
        (_, [Some(second), Some(first)])
            if first > 12 || first == second || !text.contains('/') =>
        {
            (second, first)
        }
        _ => return None,
    };
    Date::new(number(at)?, month.try_into().ok()?, day.try_into().ok()?).ok()
}

/// Whether the day that `text` names has come. With no day named, it has.
pub(super) fn is_over(text: &str) -> bool {
    find(text).is_none_or(|day| day <= TimeZone::UTC.to_datetime(Timestamp::now()).date())
}

/// Whether `text` names a day, and that day has come.
pub(super) fn has_passed(text: &str) -> bool {
    find(text).is_some() && is_over(text)
}

/// The number, from 1, of the month whose name `word` starts as.
fn month_of(word: &str) -> Option<i16> {
    let is_it = |starts: &&str| starts.split(' ').any(|start| word.starts_with(start));
    MONTHS.iter().position(is_it).map(|index| index as i16 + 1)
}

/// `text` without its numbers, the months beside those, and words that only lead up to a date.
pub(super) fn left_out(text: &str) -> String {
    let text = unaccented(text);
    let words: Vec<&str> =
        text.split([' ', ',', '.', '(', ')']).filter(|word| !word.is_empty()).take(60).collect();
    let is_number = |at: usize| words.get(at).is_some_and(|word| word.contains(char::is_numeric));
    let is_month = |at: usize| is_number(at + 1) && month_of(words[at]).is_some();
    let is_kept = |&at: &usize| {
        !is_number(at) && !is_month(at) && !["as", "at", "from", "am", "zum"].contains(&words[at])
    };
    (0..words.len()).filter(is_kept).map(|at| words[at]).collect::<Vec<_>>().join(" ")
}

/// Whether `text` is a span of years that has ended, such as "2019 – 2023".
pub(super) fn is_past_span(text: &str) -> bool {
    let Some((from, to)) =
        text.split_once(['–', '—']).or(text.split_once(" - ")).or(text.split_once('-'))
    else {
        return false;
    };
    let year =
        |part: &str| part.trim().parse::<u16>().is_ok_and(|year| (1990..2200).contains(&year));
    (year(from) || find(from).is_some())
        && if year(to) { is_over(&format!("31 December {to}")) } else { has_passed(to) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_spellings_give_one_day() {
        let spellings = "2025-06-18T10:00|June 18th, 2025|18 juin 2025|18. Juni 2025|18.06.2025|\
                         6/18/2025|18/06/2025|18 de junio de 2025";
        for text in spellings.split('|') {
            assert_eq!(find(text), Some(jiff::civil::date(2025, 6, 18)), "{text}");
        }
        assert_eq!(find("März 2024"), Some(jiff::civil::date(2024, 3, 1)));
        assert_eq!([find("03/04/2025"), find("2025"), find("31.02.2025")], [None; 3]);
    }
}

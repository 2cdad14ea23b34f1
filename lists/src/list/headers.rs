//! What the cells of a header say, in English, German and French.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::{catalogue, text};

/// What a word in a header speaks of. The first four can head names, the better one later.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Word {
    Tool,
    Name,
    Company,
    Subprocessor,
    Id,
    Other,
    Filler,
}

const WORDS: [(Word, &str); 7] = [
    (Word::Tool, "service product tool software application dienst produkt outil produit"),
    (Word::Name, "name nom bezeichnung firmierung denomination raisonsociale"),
    (
        Word::Company,
        "company companies vendor supplier provider entity entities organisation organization \
         processor contractor partner recipient affiliate subsidiary subsidiaries thirdparty \
         thirdparties firma firmen unternehmen anbieter dienstleister lieferant lieferanten \
         auftragnehmer auftragsverarbeiter empfanger gesellschaft drittanbieter diensteanbieter \
         societe entreprise fournisseur prestataire entite destinataire organisme partenaire",
    ),
    (
        Word::Subprocessor,
        "subprocessor subcontractor unterauftragnehmer unterauftragsverarbeiter \
         unterauftragsnehmer subunternehmer subunternehmen subdienstleister subprozessor \
         subprozessoren subauftragsverarbeiter nachunternehmer soustraitant",
    ),
    (
        Word::Id,
        "id domain domaine lei website webseite homepage url siteweb siteinternet \
         internetadresse identifier identifiant",
    ),
    (
        Word::Other,
        "purpose description location country countries region role data link activity activities \
         type category categories processing safeguard transfer function note contact status \
         headquarters policy zweck aufgabe leistung leistungen beschreibung standort land ort \
         daten tatigkeit finalite pays localisation lieu objet activite donnees",
    ),
    (
        Word::Filler,
        "of the and or legal full registered corporate business trading third party authorised \
         authorized approved current external ict it address des der du de la le l d anschrift \
         adresse sitz weitere weiterer ulterieur autorise juridique sociale s incl inkl mit with",
    ),
];

/// A row that can be a header, as one of its columns holds names.
pub(super) struct Header {
    pub(super) name: usize,
    /// Another column that could have held the names.
    pub(super) rival: Option<usize>,
    /// In a register of vendors, the columns of the vendor and of its own sub-processors.
    pub(super) register: Option<(usize, usize)>,
    /// The columns that hold a domain or an LEI.
    pub(super) ids: Vec<usize>,
    /// How many cells read as headers.
    pub(super) known: usize,
}

impl Header {
    /// `cells` as a header. With `wanted`, one of them must be called that.
    pub(super) fn of(cells: &[&str], wanted: Option<&str>) -> Option<Self> {
        let kinds: Vec<Option<Word>> = cells.iter().map(|cell| kind(cell)).collect();
        let at = |word| kinds.iter().position(|&kind| kind == Some(word));
        let subprocessor = at(Word::Subprocessor);
        let register = subprocessor.and_then(|nested| {
            let is_plural = text::fold(cells[nested]).ends_with('s');
            let vendor = at(Word::Company).or(at(Word::Name).filter(|_| is_plural))?;
            // "Sub-processors | Legal entity" is an ordinary list, but "… | Vendor" is a register.
            let heading = text::fold(cells[vendor]);
            let is_vendor = ["vendor", "supplier"].iter().any(|word| heading.contains(word));
            (vendor < nested || (is_plural && is_vendor)).then_some((vendor, nested))
        });
        let usual = register.map(|(vendor, _)| vendor).or(subprocessor).or(at(Word::Company));
        let usual = usual.or(at(Word::Name)).or(at(Word::Tool));
        let named = wanted.and_then(|wanted| cells.iter().position(|cell| same(cell, wanted)));
        let name = match wanted {
            None => usual?,
            Some(wanted) => named.or_else(|| usual.and(number(wanted)))?,
        };
        let is_rival = |&at: &usize| {
            at != name && matches!(kinds[at], Some(Word::Name | Word::Company | Word::Subprocessor))
        };
        Some(Self {
            name,
            rival: (0..cells.len()).find(is_rival).filter(|_| wanted.is_none()),
            register,
            ids: (0..cells.len()).filter(|&at| kinds[at] == Some(Word::Id)).collect(),
            known: (0..cells.len()).filter(|&at| kinds[at].is_some() || Some(at) == named).count(),
        })
    }
}

/// The column that `--column 2` means.
pub(super) fn number(wanted: &str) -> Option<usize> {
    wanted.trim().parse::<usize>().ok()?.checked_sub(1)
}

/// Whether `cell` would head a column of anything but names.
pub(super) fn is_other(cell: &str) -> bool {
    matches!(kind(cell), Some(Word::Id | Word::Other))
}

/// Whether `cell` would head a column of companies.
pub(super) fn is_for_names(cell: &str) -> bool {
    matches!(kind(cell), Some(Word::Company | Word::Subprocessor))
}

/// Whether `text` speaks of sub-processors, as a heading does.
pub(super) fn speaks_of_subprocessors(text: &str) -> bool {
    words(text).contains(&Some(Word::Subprocessor))
}

fn same(cell: &str, wanted: &str) -> bool {
    let plain = |text| text::fold(text).replace(|c: char| !c.is_alphanumeric(), "");
    cell.len() <= 4 * wanted.len() + 16 && !plain(cell).is_empty() && plain(cell) == plain(wanted)
}

fn kind(cell: &str) -> Option<Word> {
    // A remark in brackets, or on a second line, does not change what a column holds.
    let head = cell.split(['(', '\n']).next().filter(|head| head.len() <= 100)?;
    let words = words(head);
    let known: Vec<Word> = words.iter().flatten().copied().filter(|&w| w != Word::Filler).collect();
    let highest = known.iter().copied().max()?;
    if known.len() + words.iter().filter(|&&w| w == Some(Word::Filler)).count() == words.len() {
        // "Service name" is no better than "Service".
        let is_tool_name = highest == Word::Name && known.contains(&Word::Tool);
        return Some(if is_tool_name { Word::Tool } else { highest });
    }
    // "Purpose of use" is a header, but "Acme Data Ltd" and "Customer data" are cells.
    (words[0] == Some(Word::Other) && words.len() > 2 && words[1] == Some(Word::Filler))
        .then_some(Word::Other)
}

fn words(text: &str) -> Vec<Option<Word>> {
    static KINDS: LazyLock<HashMap<&str, Word>> = LazyLock::new(|| {
        let pairs =
            WORDS.iter().flat_map(|&(kind, all)| all.split_whitespace().map(move |w| (w, kind)));
        pairs.collect()
    });
    let look_up = |word: &str| {
        let compound = word.strip_suffix("name").unwrap_or(word);
        let forms = [word, word.trim_end_matches('s'), compound, compound.trim_end_matches('s')];
        forms.into_iter().find_map(|form| KINDS.get(form).copied())
    };
    let tokens = catalogue::tokens(&text.chars().take(200).collect::<String>().replace('.', " "));
    let (mut words, mut rest) = (Vec::new(), &tokens[..]);
    while let [first, after @ ..] = rest {
        // "Sub-processor" and "site web" are one word each.
        let pair = after.first().filter(|second| *second != "name");
        let pair = pair.and_then(|second| look_up(&format!("{first}{second}")));
        words.push(pair.or_else(|| look_up(first)));
        rest = if pair.is_some() { &after[1..] } else { after };
    }
    words
}

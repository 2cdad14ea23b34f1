//! The entries that answers are made of: how they merge, and how they are packed.
//!
//! `N` is the width of a pseudonym: 32 for a point in a walk, 16 for a PRF output in `standing`.

use crate::{Mode, Reason};

/// What stands for a party or a blind spot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Pseudonym<const N: usize>(pub [u8; N]);

/// What stands for the one customer through which a party was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LinkTag<const N: usize>(pub [u8; N]);

/// What an answer says of one party or one blind spot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct AnswerEntry<const N: usize> {
    pub pseudonym: Pseudonym<N>,
    pub state: State<N>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State<const N: usize> {
    /// A party with one known customer.
    Linked(LinkTag<N>),
    /// A party with two or more.
    Focal,
    /// In `paper`, a party and the number of paths to it.
    Counted(u32),
    /// A blind spot. `cut` says that marks came through it before it was lost.
    Blind { reason: Reason, cut: bool },
}

const LINKED: u8 = 0;
const FOCAL: u8 = 1;
const COUNTED: u8 = 2;
const BLIND: u8 = 3;

impl<const N: usize> State<N> {
    /// A party reached once, through the customer that `tag` stands for.
    pub fn reached(mode: Mode, tag: impl FnOnce() -> [u8; N]) -> Self {
        if mode == Mode::Paper { Self::Counted(1) } else { Self::Linked(LinkTag(tag())) }
    }

    pub fn merge(self, other: Self) -> Self {
        match (self, other) {
            (Self::Blind { reason: a, cut: x }, Self::Blind { reason: b, cut: y }) => Self::Blind {
                reason: std::cmp::max_by_key(a, b, |reason| reason.code()),
                cut: x || y,
            },
            // Only a liar makes a party and a blind spot collide. Doubt wins.
            (blind @ Self::Blind { .. }, _) | (_, blind @ Self::Blind { .. }) => blind,
            (Self::Counted(a), Self::Counted(b)) => Self::Counted(a.saturating_add(b)),
            (Self::Linked(a), Self::Linked(b)) if a == b => self,
            _ => Self::Focal,
        }
    }

    pub fn is_focal(self) -> bool {
        matches!(self, Self::Focal | Self::Counted(2..))
    }

    pub fn is_party(self) -> bool {
        !matches!(self, Self::Blind { .. })
    }

    pub fn tag(self) -> Option<[u8; N]> {
        if let Self::Linked(tag) = self { Some(tag.0) } else { None }
    }
}

impl<const N: usize> AnswerEntry<N> {
    /// The size of a packed entry: pseudonym, kind, and a field as wide as a tag.
    pub const BYTES: usize = 2 * N + 1;

    pub fn new(pseudonym: [u8; N], state: State<N>) -> Self {
        Self { pseudonym: Pseudonym(pseudonym), state }
    }

    pub fn blind(pseudonym: [u8; N], reason: Reason) -> Self {
        Self::new(pseudonym, State::Blind { reason, cut: false })
    }

    fn packed_state(&self) -> (u8, [u8; N]) {
        let mut field = [0; N];
        let kind = match self.state {
            State::Linked(tag) => return (LINKED, tag.0),
            State::Focal => FOCAL,
            State::Counted(paths) => {
                field[..4].copy_from_slice(&paths.to_be_bytes());
                COUNTED
            }
            State::Blind { reason, cut } => {
                field[..2].copy_from_slice(&[reason.code(), cut.into()]);
                BLIND
            }
        };
        (kind, field)
    }

    fn unpack(bytes: &[u8], mode: Mode) -> Option<Self> {
        let (pseudonym, rest) = bytes.split_first_chunk::<N>()?;
        let (&kind, field) = rest.split_first()?;
        let field: [u8; N] = field.try_into().ok()?;
        let state = match (kind, mode) {
            (LINKED, Mode::Blinded | Mode::Standing) => State::Linked(LinkTag(field)),
            (FOCAL, Mode::Blinded | Mode::Standing) => State::Focal,
            (COUNTED, Mode::Paper) => {
                State::Counted(u32::from_be_bytes(*field.first_chunk()?).max(1))
            }
            (BLIND, _) => State::Blind {
                reason: Reason::from_code(field[0])?,
                cut: mode == Mode::Standing && field[1] == 1,
            },
            _ => return None,
        };
        // One encoding per entry: spare bytes could carry a run id.
        Some(Self::new(*pseudonym, state)).filter(|entry| entry.packed_state() == (kind, field))
    }
}

/// Sorts by pseudonym, and leaves one entry for each.
pub(crate) fn merge<const N: usize>(entries: &mut Vec<AnswerEntry<N>>) {
    entries.sort_unstable_by_key(|entry| sort_key(&entry.pseudonym.0));
    entries.dedup_by(|later, kept| {
        let same = later.pseudonym == kept.pseudonym;
        if same {
            kept.state = kept.state.merge(later.state);
        }
        same
    });
}

/// Orders as the bytes do, but nearly always by one integer comparison.
pub(crate) fn sort_key<const N: usize>(bytes: &[u8; N]) -> (u64, [u8; N]) {
    (u64::from_be_bytes(std::array::from_fn(|i| bytes[i])), *bytes)
}

pub(crate) fn pack<const N: usize>(entries: &[AnswerEntry<N>]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(entries.len() * AnswerEntry::<N>::BYTES);
    for entry in entries {
        let (kind, field) = entry.packed_state();
        bytes.extend(entry.pseudonym.0);
        bytes.push(kind);
        bytes.extend(field);
    }
    bytes
}

/// Reads packed entries. It checks their form and order, but not that they are points.
pub(crate) fn unpack<const N: usize>(
    bytes: &[u8],
    mode: Mode,
) -> Result<Vec<AnswerEntry<N>>, &'static str> {
    let mut entries = Vec::with_capacity(bytes.len() / AnswerEntry::<N>::BYTES);
    for packed in bytes.chunks(AnswerEntry::<N>::BYTES) {
        entries.push(AnswerEntry::unpack(packed, mode).ok_or("its answer has a malformed entry")?);
    }
    if !entries.is_sorted_by(|a, b| a.pseudonym < b.pseudonym) {
        return Err("its answer is out of order, or repeats an entry");
    }
    Ok(entries)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn linked(pseudonym: u8, tag: u8) -> AnswerEntry<16> {
        AnswerEntry::new([pseudonym; 16], State::Linked(LinkTag([tag; 16])))
    }

    #[test]
    fn equal_tags_stay_one_entry_and_different_tags_become_focal() {
        let mut entries =
            vec![linked(2, 1), linked(1, 1), linked(2, 2), linked(1, 1), linked(2, 1)];
        merge(&mut entries);
        assert_eq!(entries, [linked(1, 1), AnswerEntry::new([2; 16], State::Focal)]);
    }

    #[test]
    fn each_reason_keeps_its_released_code() {
        let words =
            ["unreachable", "refused", "invalid", "limit", "unconfirmed", "opaque", "public"];
        for (code, word) in (0..).zip(words) {
            let reason = Reason::from_code(code).unwrap();
            assert_eq!(
                (reason.as_str(), pack(&[AnswerEntry::blind([1; 16], reason)])[17]),
                (word, code)
            );
        }
        assert_eq!(Reason::from_code(7), None);
    }

    #[test]
    fn packing_is_canonical() {
        let entries = [
            linked(1, 9),
            AnswerEntry::new([2; 16], State::Focal),
            AnswerEntry::blind([3; 16], Reason::Limit),
        ];
        let bytes = pack(&entries);
        assert_eq!(unpack(&bytes, Mode::Standing).unwrap(), entries);

        let mut padded = bytes.clone();
        padded[65] = 1;
        let unsorted = pack(&[linked(2, 1), linked(1, 1)]);
        let repeated = pack(&[linked(1, 1), linked(1, 1)]);
        for bad in [&padded[..], &bytes[1..], &unsorted, &repeated] {
            assert!(unpack::<16>(bad, Mode::Standing).is_err());
        }
        assert!(unpack::<16>(&bytes, Mode::Paper).is_err());
    }
}

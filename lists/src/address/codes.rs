//! The codes that registers give to companies: the worldwide LEI and the EU's EUID.

use cusp_protocol::PublicId;

use super::IdError;
use crate::countries;
use crate::text::quoted;

/// `text` as an LEI, if it is one.
pub(crate) fn lei(text: &str) -> Option<PublicId> {
    is_lei_shaped(text).then(|| PublicId::new(text).ok()).flatten().filter(PublicId::is_lei)
}

/// Whether `text` would be an LEI, given the right check digits.
pub(crate) fn is_lei_shaped(text: &str) -> bool {
    text.len() == 20
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && text.bytes().skip(18).all(|byte| byte.is_ascii_digit())
}

/// The LEI in `5067 00GE 1G29 325Q X363` or `LEI: 506700GE1G29325QX363`, if one is meant.
pub(super) fn typed_lei(text: &str) -> Option<Result<PublicId, IdError>> {
    let code = text.replace([' ', '-', ':'], "");
    let is_labelled = code.len() == 23 && code.get(..3)?.eq_ignore_ascii_case("lei");
    let code = if is_labelled { &code[3..] } else { &code };
    // A name of twenty letters and digits, such as "Acme Cloud Services 365", is not meant as one.
    let is_name = text.contains(' ')
        && code.starts_with(char::is_alphabetic)
        && text.contains(char::is_lowercase);
    match lei(code) {
        Some(lei) => Some(Ok(lei)),
        None => (is_lei_shaped(code) && !is_name).then(|| Err(IdError::Checksum(quoted(text)))),
    }
}

/// Whether `text` is an EUID: a country, a register, a dot and a number, as in `DEK1101R.HRB1234`.
pub(crate) fn is_euid(text: &str) -> bool {
    let Some((register, number)) = text.split_once('.') else { return false };
    let last_part = number.rsplit('.').next().unwrap_or(number);
    register.len() > 2
        && register.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && countries::is_in_eea(&register[..2].to_ascii_uppercase().replace("EL", "GR"))
        && number.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
        // No top-level domain has a digit, unless it is in another script.
        && last_part.contains(char::is_numeric)
        && !last_part.to_ascii_lowercase().starts_with("xn--")
}

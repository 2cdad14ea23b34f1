//! Public ids as people write them: a domain, a web address or an LEI.

use cusp_protocol::PublicId;

pub use crate::address::IdError;
pub(crate) use crate::address::{Address, is_lei_shaped, lei};
use crate::catalogue::Catalogue;

/// The one id of the company that a domain, web address or LEI belongs to.
///
/// This is [`Catalogue::parse_id`] with the built-in catalogue, which lacks the user's entries.
pub fn parse(text: &str) -> Result<PublicId, IdError> {
    Catalogue::built_in().parse_id(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_reduce_to_one_id() {
        for (text, id) in [
            (" HTTPS://www.Example.co.uk:8443/a?b#c ", "example.co.uk"),
            ("shop.example.com.", "example.com"),
            ("cloud.example", "cloud.example"),
            ("müller.de", "xn--mller-kva.de"),
            ("tenant.github.io", "tenant.github.io"),
            ("s3.amazonaws.com", "amazon.com"),
            ("cloudfront.net", "amazon.com"),
            ("https://zoom.us/", "zoom.com"),
            ("amazon.com.other.org", "other.org"),
            ("506700ge1g29325qx363", "506700GE1G29325QX363"),
            ("5067 00GE 1G29 325Q X363", "506700GE1G29325QX363"),
            ("LEI: 5067-00-GE1G29325QX3-63", "506700GE1G29325QX363"),
            ("https://search.gleif.org/#/record/506700GE1G29325QX363", "506700GE1G29325QX363"),
            ("api.gleif.org/api/v1/lei-records/549300WCLFVEBTBNRF76", "microsoft.com"),
            ("maps.googleapis.com", "google.com"),
            ("sharepoint.com", "microsoft.com"),
            ("ovh.fr", "ovhcloud.com"),
            ("www.gov.uk", "gov.uk"),
            ("gov.uk", "gov.uk"),
            ("shop.co.za", "shop.co.za"),
            ("https://orange.md", "orange.md"),
            ("linkedin.com", "linkedin.com"),
            ("https://www.linkedin.com/legal/l/dpa", "linkedin.com"),
            ("https://aws.amazon.com/compliance/sub-processors/", "amazon.com"),
            ("support.zendesk.com", "zendesk.com"),
            ("<https://notzendesk.com>", "notzendesk.com"),
        ] {
            assert_eq!(parse(text).unwrap().as_str(), id, "{text}");
        }
    }

    #[test]
    fn other_text_is_refused_with_its_cause() {
        for text in [
            "",
            "acme",
            "co.uk",
            "10.0.0.1",
            "a b.com",
            "me@mail.com",
            "a..com",
            "S.A",
            "www.co.uk",
            "report.pdf",
        ] {
            assert!(matches!(parse(text), Err(IdError::Malformed(_))), "{text}");
        }
        assert!(matches!(parse("506700GE1G29325QX364"), Err(IdError::Checksum(_))));
        assert!(matches!(parse("5067 00GE 1G29 325Q X364"), Err(IdError::Checksum(_))));
        assert!(matches!(parse("DEK1101R.HRB1234"), Err(IdError::Euid(_))));
        assert!(matches!(parse("NLNHR.12345678"), Err(IdError::Euid(_))));
        assert!(matches!(parse("list.md"), Err(IdError::FileName(_))));
        assert!(parse("AWS").unwrap_err().to_string().ends_with("id is amazon.com"));
    }

    #[test]
    fn a_place_on_a_shared_site_is_not_its_host() {
        for text in [
            "linkedin.com/company/acme",
            "https://de.linkedin.com/company/acme/",
            "acme.zendesk.com",
            "https://acme.sharepoint.com/sites/legal",
            "https://github.com/acme",
            "docs.google.com/document/d/1",
            "https://aws.amazon.com/marketplace/pp/acme",
            "https://search.gleif.org/#/search/acme",
        ] {
            assert!(matches!(parse(text), Err(IdError::Hosted { .. })), "{text}");
        }
    }
}

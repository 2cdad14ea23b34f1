//! Sites on which an address may be some other company's than the site's.

/// Where a page is about another company or is its customer's: a host with all its subdomains, and
/// perhaps the start of a path.
const PAGES: &str = "apps.apple.com appsource.microsoft.com archive.org aws.amazon.com/marketplace \
    bit.ly bloomberg.com/profile box.com/s capterra.com cloud.google.com/marketplace conveyor.com \
    crunchbase.com dataprivacyframework.gov docs.google.com drata.com/trust drive.google.com \
    dropbox.com/s dropbox.com/scl europa.eu facebook.com g2.com github.com githubusercontent.com \
    gitlab.com gleif.org hubspotusercontent.com instagram.com iubenda.com linkedin.com \
    marketplace.atlassian.com marketplace.microsoft.com medium.com northdata.com northdata.de \
    notion.so onedrive.live.com opencorporates.com play.google.com privacyshield.gov safebase.io \
    safelinks.protection.outlook.com sites.google.com storage.googleapis.com termly.io tinyurl.com \
    trustpilot.com twitter.com wikipedia.org x.com xing.com youtube.com \
    company-information.service.gov.uk";

/// Sites that give each customer a subdomain. Those in the public suffix list need no entry, as
/// their customers' subdomains are ids of their own.
const LANDLORDS: &str = "atlassian.net auth0.com force.com freshdesk.com freshservice.com \
    helpscoutdocs.com jobs.personio.com jobs.personio.de medium.com okta.com onmicrosoft.com \
    safebase.us my.salesforce.com service-now.com sharepoint.com slack.com statuspage.io \
    storage.googleapis.com substack.com zendesk.com";

/// The subdomains, and the first steps of a path, that such a site keeps for itself.
const OWN_PLACES: &str = "about api developer developers docs help legal login privacy security \
                          status support terms trust";

/// Domains that the public suffix list divides, though each subdomain is a service of their owner.
const SERVICE_DOMAINS: [&str; 1] = ["googleapis.com"];

/// Whether an address is another company's page or subdomain. `page` is all that follows the host.
pub(super) fn is_hosted(host: &str, page: &str) -> bool {
    let is_own = |place: &str| OWN_PLACES.split_whitespace().any(|own| own == place);
    let is_tenant =
        |landlord| subdomain(host, landlord).is_some_and(|it| !it.is_empty() && !is_own(it));
    if LANDLORDS.split_whitespace().any(is_tenant) {
        return true;
    }
    let first_step = page.split(['/', '?', '#']).find(|step| !step.is_empty());
    let Some(first_step) = first_step.map(str::to_ascii_lowercase) else { return false };
    PAGES.split_whitespace().any(|entry| {
        let (site, path) = entry.split_once('/').unwrap_or((entry, ""));
        subdomain(host, site).is_some_and(|subdomain| match path {
            "" => !is_own(subdomain) && !is_own(&first_step),
            _ => path == first_step,
        })
    })
}

/// The one domain of hosts such as `maps.googleapis.com`.
pub(super) fn service_domain(host: &str) -> Option<&'static str> {
    SERVICE_DOMAINS.into_iter().find(|domain| subdomain(host, domain).is_some())
}

/// What `host` has before `site`, if it lies on that site.
fn subdomain<'a>(host: &'a str, site: &str) -> Option<&'a str> {
    let before = host.strip_suffix(site)?;
    if before.is_empty() { Some(before) } else { before.strip_suffix('.') }
}

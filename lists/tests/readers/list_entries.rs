//! Lists that are no tables: headings, cards, paragraphs, prose and pasted lines.

use cusp_lists::list::{List, Options};

use crate::support::{is_in_doubt, list, names, suspects};

const NAMES: [&str; 3] = ["Hetzner", "Pinefold", "Stripe"];

/// `pattern` once for each name, in place of its `@`.
fn each(pattern: &str) -> String {
    NAMES.map(|name| pattern.replace('@', name)).concat()
}

#[test]
fn a_page_may_set_out_its_companies_in_any_usual_way() {
    for body in [
        each("<h2>@</h2><ul><li>Country: Finland<li>Purpose: servers</ul>"),
        each("<h2>Hosting</h2><h3>1.1 @ (Finland)</h3><p>It runs our servers."),
        each("<h2>Hosting – @</h2><p>It runs our servers."),
        each("<h2>@</h2><table><tr><td>Purpose<td>Servers<tr><td>Location<td>Finland</table>"),
        each("<p><b>@</b><br>Country: Finland"),
        each("<p><b>@:</b> runs our servers, in Finland."),
        each("<p>@ – runs our servers."),
        each("<p>Company: @<br>Purpose: servers"),
        each("<details><summary>@</summary><p>It runs our servers.</details>"),
        each(
            "<div class=card><div class=title>@</div><div class=tag>Rack Space Rental</div></div>",
        ),
        each("<div class=row><span>@</span><span>Servers</span><span>Finland</span></div>"),
        format!("<dl>{}</dl>", each("<dt>@<dd>Runs our servers")),
        format!("<ul>{}</ul>", each("<li>@ (reg. no. 12), which runs our servers")),
        format!("<ul>{}</ul>", each("<li>Hosting<ul><li>@</ul>")),
        format!("<ul>{}</ul>", each("<li>@<ul><li>Purpose: Server Rental</ul>")),
        format!(
            "<div><div><div>Provider</div><div>Purpose</div></div>{}</div>",
            each("<div><div>@</div><div>Racks</div></div>")
        ),
        format!(
            "<div><div>Provider</div><div>Purpose</div>{}</div>",
            each("<div>@</div><div>Racks</div>")
        ),
        format!("<table><tr><th>Name{}<tr><th>Purpose{}</table>", each("<td>@"), each("<td>Racks")),
        format!("<table><tr><th>Wie<th>Wat{}</table>", each("<tr><td>@<td>racks")),
    ] {
        let page = format!(
            "<h1>Sub-processors</h1><p>These firms help us.</p>{body}\
             <h2>Changes To This List</h2><p>We tell you first.<h2>Contact</h2><p>Larkbook Ltd<br>1 High Street"
        );
        let list = list("html", &page);
        assert_eq!((names(&list), is_in_doubt(&list)), (NAMES.into(), false), "{body}");
    }
}

#[test]
fn a_pasted_list_needs_no_file_name() {
    for text in [
        each("@\n"),
        format!("Our sub-processors:\n\n{}", each("• @\r\n")),
        each("1. @ - hosting, mail and more\n"),
        each("@\tServers\tFinland\n"),
        each("@\nPurpose: servers\nLocation: Finland\n\n"),
        format!("Name\nPurpose\n{}", each("@\nRack Rental\n")),
        NAMES.join(", "),
    ] {
        let list = List::parse(text.as_bytes(), None, Options::default());
        assert_eq!(names(&list.unwrap_or_else(|error| panic!("{text}: {error}"))), NAMES, "{text}");
    }
    assert_eq!(names(&list("txt", "Quenby\nPinefold\n")), ["Quenby", "Pinefold"]);
}

#[test]
fn prose_gives_the_names_in_bold() {
    let text = "# Services\n\n## Money\n\nOur platform lives at **Hetzner**. Our books are kept by \
                **Pinefold**, and are **never sold**. Cards are charged by **Stripe**.\n";
    let list = list("md", text);
    assert_eq!(names(&list), NAMES);
    assert!(suspects(&list).contains(&"Pinefold"));
}

#[test]
fn prose_with_nothing_in_bold_gives_what_it_can_and_stays_in_doubt() {
    let list =
        list("txt", "We use Hetzner for servers, Pinefold for print and Stripe for cards.\n");
    assert_eq!((suspects(&list), is_in_doubt(&list)), (vec!["Hetzner", "Stripe"], true));
}

#[test]
fn a_bullet_in_which_no_name_can_be_told_is_a_doubt() {
    let list = list("md", "# Sub-processors\n\n* Hetzner\n* Stripe\n* a printer in our town\n");
    assert_eq!((names(&list), is_in_doubt(&list)), (vec!["Hetzner", "Stripe"], true));
}

#[test]
fn the_sub_processors_of_a_listed_company_are_not_on_the_list() {
    let list = list("md", "# Vendors\n\n## Stripe\n\n* Sub-processors: AWS\n* Country: USA\n");
    assert_eq!(names(&list), ["Stripe"]);
}

#[test]
fn no_line_of_a_pasted_list_vanishes() {
    let list = list("txt", "Hetzner\nquenby\nPinefold Ltd\nStripe\nData Systems\nMarrow\n");
    assert_eq!(
        names(&list),
        ["Hetzner", "quenby", "Pinefold Ltd", "Stripe", "Data Systems", "Marrow"]
    );
    assert_eq!(suspects(&list), ["quenby", "Data Systems"]);
}

#[test]
fn prose_needs_no_well_known_name_under_the_right_heading() {
    let list =
        list("md", "# Our providers\n\nWe host with **Quenby** and mail via **Pinefold**.\n");
    assert_eq!(suspects(&list), ["Quenby", "Pinefold"]);
}

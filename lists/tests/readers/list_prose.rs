//! Lists that are sentences, mails or parts of longer documents.

use crate::support::{is_in_doubt, left_out, list, names, suspects};

const TABLE: &str =
    "| Sub-processor | Purpose |\n|-|-|\n| Hetzner | Hosting |\n| Stripe | Cards |\n";

#[test]
fn an_unknown_name_is_found_after_a_cue_or_in_a_row_of_companies() {
    let text = "# Sub-processors\n\nOur records are kept by Quillbase. We also use Stripe, \
                Marrowgate and Twilio, as the Board has decided.\n";
    let list = list("md", text);
    assert_eq!(suspects(&list), ["Quillbase", "Stripe", "Marrowgate", "Twilio"]);
    assert!(is_in_doubt(&list));
}

#[test]
fn the_main_provider_may_be_named_above_the_table() {
    let text = format!(
        "# Sub-processors\n\nOur main sub-processor is Quenby Ltd. The others are:\n\n{TABLE}"
    );
    assert_eq!(names(&list("md", text)), ["Quenby Ltd", "Hetzner", "Stripe"]);
}

#[test]
fn names_in_bold_count_but_the_author_and_labels_do_not() {
    let text = "# Your data\n\nAt **Larkbook** we use three sub-processors. Files go to **Quenby**, \
                and letters to **Marrow Row**.\n\n**Mail.** It is sent by **Postmark**.\n";
    assert_eq!(names(&list("md", text)), ["Quenby", "Marrow Row", "Postmark"]);
}

#[test]
fn the_greeting_and_signature_of_a_mail_are_no_companies() {
    let mail = "Dear Privacy Desk,\n\nhere are our sub-processors:\n\nHetzner - hosting\n\
                Quenby Podpora d.o.o. - helpdesk\n\nKind regards\nLegal Desk\nLarkbook Ltd\n";
    let list = list("txt", mail);
    assert_eq!(
        (names(&list), is_in_doubt(&list)),
        (vec!["Hetzner", "Quenby Podpora d.o.o."], false)
    );
}

#[test]
fn the_town_on_an_address_card_is_no_company() {
    let page = "<h1>Sub-processors</h1><p>Quenby (Schweiz) AG<br>Ittigen, Schweiz<br>Purpose: SMS\
                <p>Marrow GmbH<br>Mühlegasse 4, 3400 Burgdorf<br>Purpose: printing";
    assert_eq!(names(&list("html", page)), ["Quenby (Schweiz) AG", "Marrow GmbH"]);
}

#[test]
fn a_sentence_can_say_that_the_table_below_is_of_former_companies() {
    let text = format!(
        "{TABLE}\nWe have stopped working with the following, and they have deleted all the data \
         that they held:\n\n| Name | Purpose |\n|-|-|\n| Twilio | SMS |\n"
    );
    let list = list("md", text);
    assert_eq!((names(&list), left_out(&list)), (vec!["Hetzner", "Stripe"], vec!["Twilio".into()]));
}

#[test]
fn the_processor_who_gives_the_list_is_not_on_it() {
    let text = format!("# Annex III: sub-processors\n\nProcessor: Larkbook B.V.\n\n{TABLE}");
    assert_eq!(names(&list("md", text)), ["Hetzner", "Stripe"]);
}

#[test]
fn a_box_that_is_not_ticked_is_a_doubt_and_a_program_run_in_house_a_suspicion() {
    let text = "# Sub-processors\n\n- [x] Hetzner\n- [ ] Twilio\n- [x] Sentry (self-hosted)\n";
    let list = list("md", text);
    assert_eq!((names(&list), suspects(&list)), (vec!["Hetzner", "Sentry"], vec!["Sentry"]));
    assert_eq!(left_out(&list), ["Twilio?"]);
}

#[test]
fn unknown_companies_in_one_cell_are_parted_where_no_name_could_run_on() {
    for (cell, expected) in [
        ("Quenby Ltd and DeepL SE", &["Quenby Ltd", "DeepL SE"][..]),
        ("Quenby Ltd and Marrow", &["Quenby Ltd", "Marrow"]),
        ("Quenby (UK), Marrow (US)", &["Quenby (UK)", "Marrow (US)"]),
        ("Quenby Ltd (print) and Marrow (SMS)", &["Quenby Ltd (print)", "Marrow (SMS)"]),
        ("Quenby or Marrow", &["Quenby", "Marrow"]),
        ("Quenby, Marrow, Pinefold", &["Quenby", "Marrow", "Pinefold"]),
        ("Quenby and Marrow Ltd", &["Quenby and Marrow Ltd"]),
    ] {
        let list = list("md", format!("| Sub-processor |\n|-|\n| {cell} |\n"));
        assert_eq!(names(&list), expected);
    }
}

#[test]
fn a_list_may_be_wrapped_in_json_as_a_page() {
    let page =
        "<h1>Sub-processors</h1><ul><li>Hetzner: hosting</li><li>Quenby Ltd: printing</li></ul>";
    let list = list("json", format!(r#"{{"title": "Legal", "body": "{page}"}}"#));
    assert_eq!(names(&list), ["Hetzner", "Quenby Ltd"]);
}

#[test]
fn an_archive_is_of_former_companies_only_as_a_heading() {
    let list = list(
        "md",
        format!("{TABLE}| Archive | Tapes |\n\n## Archive 2023\n\n- Twilio\n- Mailgun\n"),
    );
    assert_eq!(names(&list), ["Hetzner", "Stripe", "Archive"]);
}

#[test]
fn a_name_in_small_letters_counts_where_it_is_set_like_the_others() {
    for (extension, text) in [
        ("md", "# Sub-processors\n\n- Hetzner – hosting\n- Stripe – cards\n- quenby – chat\n"),
        (
            "md",
            "# Sub-processors\n\n## Hetzner\n\nHosting\n\n## Stripe\n\nCards\n\n## quenby\n\nChat\n",
        ),
        (
            "md",
            "# Sub-processors\n\n**Hetzner**\n\nHosting\n\n**Stripe**\n\nCards\n\n**quenby**\n\nChat\n",
        ),
        (
            "txt",
            "Name: Hetzner\nPurpose: hosting\n\nName: Stripe\nPurpose: cards\n\nName: quenby\nPurpose: chat\n",
        ),
    ] {
        assert_eq!(names(&list(extension, text)), ["Hetzner", "Stripe", "quenby"], "{text}");
    }
}

#[test]
fn rows_that_were_copied_with_mere_spaces_give_their_names() {
    let text = "Our sub-processors:\n\nHetzner Hosting of data Germany\nQuenby Sending of mail USA\n\
                Stripe Card payments United States\n";
    assert_eq!(names(&list("txt", text)), ["Hetzner", "Quenby", "Stripe"]);
}

#[test]
fn a_table_that_has_become_one_line_is_a_doubt() {
    let rows = "Hetzner Cloud hosting Germany Quenby Mail delivery United States ".repeat(4);
    let list = list("md", format!("# Sub-processors\n\n{TABLE}\n{rows}\n"));
    assert!(list.skipped.iter().any(|row| row.doubtful && row.reason.contains("lost its columns")));
}

#[test]
fn a_policy_with_commas_in_its_sentences_is_no_csv_file() {
    let policy = "We keep your name, company, address and purpose of visit.\n".to_owned()
        + &"We take care of it.\n".repeat(8)
        + "\nOur sub-processors:\n\n- Hetzner\n- Stripe\n";
    assert_eq!(names(&list("txt", policy)), ["Hetzner", "Stripe"]);
}

#[test]
fn a_class_of_the_pages_own_style_sheet_may_strike_out_a_row() {
    let page = "<style>tr.old td, .price del { text-decoration: line-through }</style><table>\
                <tr><th>Sub-processor<tr class=price><td>Hetzner<tr class=old><td>Twilio</table>";
    let list = list("html", page);
    assert_eq!((names(&list), left_out(&list)), (vec!["Hetzner"], vec!["Twilio".into()]));
}

#[test]
fn a_heading_of_former_companies_may_end_in_a_remark() {
    let list = list(
        "md",
        format!("{TABLE}\n## Historical (none of them holds anything now)\n\n- Twilio\n"),
    );
    assert_eq!(names(&list), ["Hetzner", "Stripe"]);
}

#[test]
fn the_table_of_a_contracts_parties_does_not_count() {
    let text = "# Agreement\n\n| Party | Role |\n|-|-|\n| Larkbook Ltd | Processor |\n\n\
                ## Annex III: sub-processors\n\n| Name and address | Task |\n|-|-|\n| Hetzner | Hosting |\n";
    assert_eq!(names(&list("md", text)), ["Hetzner"]);
}

#[test]
fn a_bullet_may_have_a_hard_space_after_its_dash_and_a_comma_in_its_name() {
    let list =
        list("md", "- Hetzner, for hosting\n-\u{a0}Marrow, Finch & Sons LLP, who chase debts\n");
    assert_eq!(names(&list), ["Hetzner", "Marrow, Finch & Sons LLP"]);
}

#[test]
fn a_bullet_with_no_name_is_no_company() {
    let list = list(
        "html",
        "<ul><li>Hetzner<li>Stripe<li>— fonts<li>**<li>Twilio<li>Vercel<li>Sentry</ul>",
    );
    assert!(names(&list).iter().all(|name| !name.is_empty()), "{:?}", names(&list));
    assert!(is_in_doubt(&list));
}

#[test]
fn a_form_for_each_company_may_have_a_numbered_title() {
    let form = |number, name| {
        format!(
            "| Sub-processor {number} | |\n|-|-|\n| Legal name of sub-processor | {name} |\n| Country | Germany |\n\n"
        )
    };
    let list = list("md", form(1, "Hetzner Online GmbH") + &form(2, "Quenby AG"));
    assert_eq!(names(&list), ["Hetzner Online GmbH", "Quenby AG"]);
}

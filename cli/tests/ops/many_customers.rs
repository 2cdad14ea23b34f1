//! `cusp allow --from FILE`

use std::fs;
use std::process::Output;

use cusp_node::PeerId;

use crate::support::{Party, refusal, stdout};
use crate::{party, party_with};

fn allow_from(supplier: &Party, table: &str, flags: &[&str]) -> Output {
    let file = supplier.scratch("customers.csv");
    fs::write(&file, table).unwrap();
    supplier.output(&[&["allow", "--from", file.to_str().unwrap()], flags].concat())
}

fn customers(supplier: &Party) -> Vec<(String, String)> {
    let customers = supplier.status().services.remove(0).customers;
    customers.into_iter().map(|customer| (customer.name, customer.peer)).collect()
}

#[test]
fn two_thousand_are_allowed_at_once_and_each_printed_line_works() {
    let (mut mail, shop, mut dialled) = (party("Mail"), party("Shop"), party("Dialled"));
    dialled.start();
    mail.start();
    let mut table = format!("name,peer,dial\n\"Shop, Inc.\",{}\n", shop.id());
    table += &format!("Dialled,{},{}\n", dialled.id(), dialled.address());
    table.extend((2..2000).map(|n| format!("Customer {n},{},\n", PeerId::random())));

    let output = allow_from(&mail, &table, &[]);
    let said = String::from_utf8(output.stderr.clone()).unwrap();
    assert!(said.contains("2000 customers") && said.lines().count() < 30, "{said}");
    let lines = stdout(output);
    assert_eq!(lines.lines().count(), 2, "{lines}");
    for (line, customer) in lines.lines().zip([&shop, &dialled]) {
        stdout(customer.shell(line));
        assert_eq!(customer.assess("blinded")["verdict"], "clear");
    }

    let again = String::from_utf8(allow_from(&mail, &table, &[]).stderr).unwrap();
    assert!(again.contains("(0 new)"), "{again}");
    assert_eq!(customers(&mail).len(), 2000);
}

#[test]
fn every_bad_row_is_named_and_nobody_is_allowed() {
    let (mail, [a, b, c, d]) = (party("Mail"), [(); 4].map(|()| PeerId::random()));
    mail.ok(&["allow", "Known", &a.to_string()]);
    let table = format!(
        "name,peer,dial\nGood,{b}\nTypo,12D3KooW\n,{c}\nBare,\nGOOD,{c}\nAlias,{a}\nknown,{d}\n\
         Far,{c},/ip4/0.0.0.0/tcp/1\n"
    );
    let message = refusal(allow_from(&mail, &table, &[]));
    for words in [
        "7 faults",
        "line 3: \"12D3KooW\" is not a peer id",
        "line 4: the name is missing",
        "line 5: \"Bare\" has no peer id",
        "line 6: \"Good\" has another peer id on line 2",
        "line 7: \"Alias\" has the same peer id as \"Known\"",
        "line 8: the customer \"Known\" has another peer id",
        "line 9: cannot use the address",
    ] {
        assert!(message.contains(words), "{message} lacks {words}");
    }
    assert_eq!(customers(&mail), [("Known".to_owned(), a.to_string())]);
}

#[test]
fn ids_are_replaced_on_request_and_a_port_is_opened_if_need_be() {
    let (mail, [a, b]) = (party_with("Mail", &[]), [(); 2].map(|()| PeerId::random()));
    let first = allow_from(&mail, &format!("name,peer\nA,{a}\nB,{b}\n"), &[]);
    assert!(String::from_utf8_lossy(&first.stderr).contains("now listens on"));
    assert!(stdout(first).contains("/tcp/"));
    stdout(allow_from(&mail, &format!("name,peer\nA,{b}\nB,{a}\n"), &["--replace"]));
    assert_eq!(customers(&mail), [("A".into(), b.to_string()), ("B".into(), a.to_string())]);
}

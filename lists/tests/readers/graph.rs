use cusp_lists::graph::{Graph, MAX_BYTES};

use crate::support::as_saved;

fn edges(graph: &Graph) -> Vec<String> {
    let name = |vertex: usize| graph.vertices()[vertex].name();
    let show = |edge: &cusp_lists::graph::Edge| {
        let (from, to, listed) = (name(edge.customer()), name(edge.supplier()), edge.listed());
        format!("{from}>{to} {} {}", listed.as_str(), graph.labels(edge).join("+"))
    };
    graph.edges().iter().map(show).collect()
}

#[test]
fn a_graph_reads_the_same_however_it_was_saved() {
    let csv = "Supplier,Customer,LISTED,data\nMüller,Shop,,Key\nCloud/eu,Müller,Public,\n";
    for bytes in as_saved(csv) {
        let graph = Graph::parse(&bytes).unwrap();
        assert_eq!(edges(&graph), ["Shop>Müller peer key", "Müller>Cloud/eu public "]);
        assert_eq!(graph.vertices()[graph.default_source()].name(), "Shop");
    }
}

#[test]
fn spellings_of_a_name_are_one_vertex_and_repeated_rows_one_edge() {
    let csv = "customer,supplier,data\nA,B,x\na.,b/Default,y; x\nA,b / eu,\nB,B/eu,\n";
    let graph = Graph::parse(csv.as_bytes()).unwrap();
    assert_eq!(edges(&graph), ["A>B peer x+y", "A>b / eu peer "]);
    assert_eq!(graph.parties().len(), 2);
    assert_eq!(graph.vertices()[graph.find("B/EU").unwrap()].service(), "eu");
    assert_eq!(graph.warnings(), [r#"line 5: skipped, as "B" and "b / eu" are one party"#]);
}

#[test]
fn a_broken_graph_gets_its_line_and_cause() {
    let long = format!("customer,supplier\nA,{}\n", "x".repeat(300));
    for (csv, line, cause) in [
        ("\nA,B\n", 2, "expected a header"),
        ("customer,supplier,supplier\nA,B,C\n", 1, "two columns"),
        ("customer,supplier\r\nA,B\r\n\r\nC\r\n", 4, "no supplier"),
        ("customer,supplier\n,B\n", 2, "no customer"),
        ("customer,supplier\nA,Box, Inc.\n", 2, "beyond the last column"),
        ("customer,supplier\nA,\"B\nC,D\n", 2, "quote"),
        ("customer,supplier\nA,https://b.example\n", 2, "not a name"),
        ("customer,supplier\nA,B/\n", 2, "not a name"),
        ("customer,supplier,listed\nA,B,secret\n", 2, "peer, public or opaque"),
        ("customer,supplier,listed\nA,B,peer\nA,B,opaque\n", 3, "earlier row"),
        (&long, 2, "longer than"),
    ] {
        let error = Graph::parse(csv.as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with(&format!("line {line}: ")) && error.contains(cause), "{error}");
    }
    assert!(Graph::parse(b"customer,supplier\n").unwrap_err().to_string().contains("no row"));
}

#[test]
fn one_template_of_a_register_is_not_taken_for_a_graph_with_no_header() {
    let error = Graph::parse(b"c0010,c0030,c0050,c0060\nK1,A,1,\n").unwrap_err();
    assert!(error.to_string().contains("its zip or its folder"), "{error}");
}

#[test]
fn a_misspelt_column_is_pointed_out() {
    let graph = Graph::parse(b"customer,supplier,listing\nA,B,opaque\n").unwrap();
    assert!(graph.warnings()[0].contains("\"listing\" is ignored"));
}

#[test]
fn a_source_is_found_by_its_party_unless_that_leaves_a_choice() {
    let graph = Graph::parse(b"customer,supplier\nA/web,B/eu\nA/web,B/us\n").unwrap();
    assert_eq!(graph.source(Some("a")).unwrap(), 0);
    assert!(graph.source(Some("B")).unwrap_err().to_string().contains(r#""B/eu" or "B/us""#));
}

#[test]
fn an_oversized_file_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(MAX_BYTES as u64 + 1).unwrap();
    assert!(Graph::read(file.path()).unwrap_err().to_string().contains("limit of 64 MiB"));
}

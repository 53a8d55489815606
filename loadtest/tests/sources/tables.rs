//! A CSV file with a template as the source.

use pdp_server::demo::REQUEST;

use crate::harness::*;

const FLAGS: &str = "--requests rows.csv --template template";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write(
        "template",
        REQUEST.replace("13896998948", "{{ssn}}").replace("read", "{{ Action }}"),
    );
    folder
}

#[test]
fn rows_are_read_as_spreadsheets_save_them() {
    let folder = folder();
    let server = folder.serve("data");
    let rows = " SSN | action |Expected decision|scenario|weight|\r\n\r\n\
        13896998948|read|permit|reads|\"1,5\"|\r\n|||||\r\n\
        13896998948|\"bl\u{e5} \"\"a\"\"|\\\r\nb\"|NotApplicable|odd||\r\n";
    let utf16 = |text: String| {
        "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect()
    };
    let files: [Vec<u8>; 5] = [
        format!("\u{feff}{}", rows.replace('|', ",")).into(),
        rows.replace('|', ";").into(),
        rows.replace('|', ";").chars().map(|it| it as u8).collect(),
        utf16(rows.replace('|', "\t")),
        format!("sep=|\r\n{rows}").into(),
    ];
    for file in files {
        folder.write("rows.csv", file);
        let ran = folder.run(&server, FLAGS);
        assert_eq!((ran.is_good().unchecked(), ran.scenarios()), (0, vec!["odd", "reads"]));
    }
}

#[test]
fn an_xml_template_escapes_its_values_and_a_wrong_answer_names_its_row() {
    let folder = folder();
    let server = folder.serve("data");
    folder.write("template", XML.replace("read", "{{action}}"));
    folder.write("rows.csv", "action,expect,route\r\nread,Permit,pdp\r\n\r\n<a&b>,Permit,\r\n");
    let ran = folder.run(&server, FLAGS);
    ran.is_wrong("expected Permit, got NotApplicable");
    let examples = ran.report["examples"].as_array().unwrap();
    assert!(examples.len() == 1 && examples[0]["line"] == 4, "{examples:?}");
}

#[test]
fn doubtful_cells_are_remarked_upon() {
    let folder = folder();
    folder.write("rows.csv", "ssn,action,name\n13896998948,read,Kari\n1896998948,,Ola\n");
    let ran = folder.run(&folder.serve("data"), FLAGS);
    ran.says("10 digits on line 3").says(r#"column "action": 1"#).says(r#""name" is not used"#);
}

#[test]
fn an_unusable_file_is_refused_with_its_line() {
    let folder = folder();
    let server = folder.serve("data");
    for (rows, cause) in [
        ("ssn;action\r\n\r\n1,39E+10;read\r\n", "rows.csv:3: 1,39E+10 in the column \"ssn\""),
        ("ssn,action\n1.39E+10,read\n", "a spreadsheet has rounded"),
        ("ssn,verb\n1,read\n", "template:1: there is no column \"Action\", only ssn, verb"),
        ("ssn,action,expcet\n1,read,Permit\n", "\"expcet\" holds decisions"),
        ("ssn,action,expect\n1,read,Allow\n", "rows.csv:2: \"Allow\" is not one of"),
        ("ssn,action,weight\n1,read,0\n", "not a number above 0"),
        ("ssn,action\n1,read\n2\n", "rows.csv:3: the row has 1 cells"),
        ("ssn,action\n1,\"read\n2,read\n", "rows.csv:2: a quote is not closed"),
        ("ssn,action\n", "holds no request"),
    ] {
        folder.write("rows.csv", rows);
        folder.run(&server, FLAGS).is_refused(cause);
    }
    folder.run(&server, "--requests rows.csv").is_refused("--template");
}

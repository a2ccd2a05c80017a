use super::*;

/// The values of `column`, with NaN for a missing one.
fn read(text: &str, column: &str) -> Result<Vec<f64>> {
    let mut table = Table::read(text.as_bytes(), "the log", Notation::default())?;
    let (column, mut values) = (table.require(column)?, Vec::new());
    while let Some(row) = table.next_row()? {
        values.push(row.value(column)?.map_or(f64::NAN, |value| value.amount.get()));
    }
    Ok(values)
}

fn fault(text: &str, column: &str) -> String {
    read(text, column).unwrap_err().to_string()
}

#[test]
fn layouts_of_one_table_agree() {
    for text in [
        "node,time\nweb,0.5\ndb,1.25\nweb,3\n",
        "Time ;Node\r\n0,5;web\r\n\r\n1,25;db\r\n3;web\r\n;\r\n",
        "node\ttime\nthe web\t0.5\ndb 12\t1.25\nweb\t3",
        "node   time\nweb    0.5\ndb     1.25\n  web  3\n",
        "# node time\nweb 0.5\ndb 1.25\nweb 3\n",
        "| node | time |\n|---|---|\n| web | 0.5 |\n| db | 1.25 |\n| web | 3 |\n",
        "\"node\", \"time\"\n\"a \"\"b\"\", c\", \"0,5\"\n\"two\nlines\", \"1,25\"\nweb, 3\n",
        "Visits in 2024,\n,\nnode,time\n,s\nweb,0.5\ndb,1.25\nweb,3\nTotal,4.75\n",
        "sep=;\nDetails;Values\nnode;time\nweb;0.5\ndb;1.25\nnode;time\nweb;3\n",
        "# Exported: 2024-01-31\njob,node,time,\n#1,web,0.5,\n#2,db,1.25,\n#3,web,3,\n",
        "[{\"time\": 0.5}, {\"time\": 1.25},\n {\"time\": 3}]",
        "{\n \"count\": 3,\n \"rows\": [{\"time\": 0.5}, {\"time\": 1.25}, {\"time\": 3}]\n}\n",
        "at=1 time=0.5 msg=\"a b\"\ntime=1.25 at=2\nat=3 msg=\"time=9\" time=3\n",
        "node  time\n---- -----\nweb    0.5\n      1.25\ndb       3\n",
        "path,time\n//cdn/a.js,0.5\n// a remark\n/b,1.25\n//cdn/c.js,3\n",
        "time\nPT0.5S\n1s 250ms\n0m3s\n",
        "A title\n\ntime\n0,5\n1,25\n3\n",
        "```csv\ntime\n500 ms\n1.25s\n0.05 min\n```\n",
        "{\"time\":0.5,\"tags\":[1]}\n\n{\"a\":{\"b\":null},\"time\":\"1.25\"}\n{\"time\":3}\n",
    ] {
        assert_eq!(read(text, "time"), Ok(vec![0.5, 1.25, 3.0]), "{text}");
    }
}

#[test]
fn columns_without_a_header_have_numbers() {
    assert_eq!(read("  5.0e-1\n  1.25e+0\n", "1"), Ok(vec![0.5, 1.25]));
    assert_eq!(read("0,5\n1,0625\n", "1"), Ok(vec![0.5, 1.0625]));
    assert_eq!(read("10,200\n11,404\n", "2"), Ok(vec![200.0, 404.0]));
    let log = "10.0.0.1 - - [14/Nov/2023:22:13:20 +0000] \"GET /a,b HTTP/1.1\" 200 12\n";
    assert_eq!(read(&log.repeat(2), "4"), Ok(vec![1.7e9; 2]));
}

#[test]
fn other_cells_settle_a_group_of_three() {
    assert_eq!(read("a;b\n1.234;0,5\n", "a"), Ok(vec![1234.0]));
    assert_eq!(read("a;b\n1.250;7\n", "a"), Ok(vec![1.25]));
    assert_eq!(read("a;b\n1,250;7\n", "a"), Ok(vec![1.25]));
    let text = "a,b\n\"1,250\",7\n980,8\n";
    assert_eq!(read(text, "a"), Ok(vec![1250.0, 980.0]));
    assert!(
        Table::read(text.as_bytes(), "", Notation::default()).unwrap().notes(&[0])[0]
            .contains("thousands")
    );
}

#[test]
fn a_first_row_with_empty_cells_is_kept() {
    let text = "node,arrival,start,departure\nweb,1,,\nweb,2,2,3\nweb,4,4,5\n";
    assert_eq!(read(text, "arrival"), Ok(vec![1.0, 2.0, 4.0]));
    assert!(read(text, "start").unwrap()[0].is_nan());
}

#[test]
fn nested_keys_are_columns() {
    assert_eq!(read("{\"http\":{\"took\":2},\"took\":1}\n", "http.took"), Ok(vec![2.0]));
}

#[test]
fn rows_beyond_the_preview_keep_their_line_numbers() {
    let text = format!("a,b\r\n\r\n{}oops,2\r\n", "1.5,2\r\n".repeat(3 * PREVIEW_ROWS));
    assert!(fault(&text, "a").starts_with("line 6003: `oops` in column `a` is not a number"));
}

#[test]
fn faults_name_their_cause() {
    assert!(fault("a,b\n1,2\n1,5,2\n3,4\n5,6\n", "a").contains("line 3 has 3 cells"));
    assert!(fault("a,b\n1,2\n2,3\n3,\"x\n4,y\n", "a").contains("line 4: a quote"));
    assert!(fault("a\n1\n2\n2024-01-31\n", "a").contains("line 4"));
    assert!(fault("a,b\n1,2\n", "c").contains("`a`, `b`"));
    assert!(fault("{\"a\":1}\n{\"a\":\n", "a").contains("line 2"));
    assert!(fault("[\n{\"a\":1},\n\n{\"a\" 2}]", "a").contains("line 4"));
    assert!(fault(&format!("when\n{}", "soon\n".repeat(400)), "when").contains("line 2: `soon`"));
    for empty in ["", "a,b\n", "\n\n"] {
        assert!(fault(empty, "a").contains("no rows"), "{empty}");
    }
}

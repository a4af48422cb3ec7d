use proptest::prelude::*;

use super::*;
use crate::testing::{damage, seeded};

const TIMES: [f64; 3] = [0.0, 1.25, 86_400.5];
const AMOUNTS: [f64; 3] = [12.0, 0.5, 1234.5];

fn wanted(columns: [Column; 2], content: Content) -> [Wanted; 2] {
    let [time, amount] = columns;
    [
        Wanted { column: time, content: Content::Times(Origin::Earliest) },
        Wanted { column: amount, content },
    ]
}

fn named() -> [Wanted; 2] {
    let columns = ["time", "amount"].map(|name| Column::Name(name.to_owned()));
    wanted(columns, Content::AmountsOrEmpty)
}

fn numbered() -> [Wanted; 2] {
    wanted([1, 2].map(Column::Number), Content::Amounts)
}

fn by_name(text: &str) -> Columns {
    read(text, &named(), &Format::default()).unwrap_or_else(|error| panic!("{text:?}{error}"))
}

fn refusal(text: &str, wanted: &[Wanted]) -> String {
    read(text, wanted, &Format::default()).expect_err(text).to_string()
}

const WITH_HEADER: [&str; 25] = [
    "time,amount\n-1.1,12\n0.15,0.5\n86399.4,1234.5\n",
    "#time,amount\n0,12\n1.25,0.5\n86400.5,1234.5\n",
    "time verb amount\n2024-01-31T09:00+01:00 GET 12\n2024-01-31T09:00:01.25+01:00 PUT 0.5\n2024-02-01T08:00:00.5Z GET 1234.5\n",
    "time amount\nWed Jan 31 09:00:00 UTC 2024 12\nWed Jan 31 09:00:01.25 UTC 2024 0.5\nThu Feb  1 09:00:00.5 UTC 2024 1234.5\n",
    "time,amount\n01.12.2024 9 a.m.,12\n01.12.2024 9:00:01.25 a.m.,0.5\n01.13.2024 9:00:00.5 a.m.,1234.5\n",
    " time | amount\n------+------\n 0 | 12\n 1.25 | 0.5\n 86400.5 | 1234.5\n",
    "time amount\n31 Jan 2024 9:00 CET 12\n31 Jan 2024 9:00:01.25 CET 0.5\n1 Feb 2024 9:00:00.5 CET 1234.5\n",
    "time,amount\n0,12\n1.25,0.5\n86400.5,1234.5",
    " Amount , TIME ,\n12, 10,\n\n,,\n.5, 11.25,\n1.2345e3, 86410.5,\n  \n",
    "time;amount\n0;12\n1,25;0,5\n86.400,5;1\u{a0}234,5\n",
    "sep=|\ntime|amount\n0|12\n1.25|0.5\n86400.5|1234.5\n",
    "\"time\",\"a, \"\"b\"\"\",\"amount\"\n\"0\",\"x\ny\",\"12\"\n1.25, \"\" ,0.5\n86400.5,5\",\"1,234.5\"\n",
    "time and amount\n\nExported,2024-01-31\ntime,amount\n0,12\n1.25,0.5\n86400.5,1234.5\n",
    "time and amount\n  time  amount\n     0      12\n  1.25     0.5\n86400.5 1234.5\n",
    "# time amount\n0 12\n# a remark\n1,25 0,5\n86400,5 1234,5\n",
    "time amount\n2024-01-31 23:59:59 12\n2024-02-01 00:00:00.25 0.5\n2024-02-01 23:59:59.5 1234.5\n",
    "time   the route  amount\n31 Jan 2024 9:00  a b  12\n31 Jan 2024 9:00:01.25  c  0.5\n1 Feb 2024 9:00:00.5  d  1234.5\n",
    "time\tamount\n2024-01-31T12:00Z\t12\n2024-01-31T17:30:01.25+05:30\t0.5\n2024-02-01T07:00:00.5-05:00\t1234.5\n",
    "time,amount\n12/01/2024 9:00,12\n12/01/2024 9:00:01.25,0.5\n13/01/2024 9:00:00.5,1234.5\n",
    "time,amount\n1/12/24 9:00 PM,12\n1/12/24 9:00:01.25 PM,0.5\n1/13/24 9:00:00.5 PM,1234.5\n",
    "time;amount\n01.02.2024 09:00;12\n01.02.2024 09:00:01,25;0,5\n02.02.2024 09:00:00,5;1234,5\n",
    "time,amount\n1700000000.123456789,12\ntime,amount\n1700000001.373456789,0.5\n1700086400.623456789,1234.5\n",
    "{\"time\": 0, \"amount\": 12}\n\n{\"Amount\": \"0.5\", \"time\": 1.25}\n{\"time\": 86400.5, \"amount\": 1234.5}",
    "[{\"time\": 0, \"amount\": 12},\n{\"time\": 1.25, \"amount\": 0.5}, {\"time\": 86400.5, \"amount\": 1234.5}]",
    "```csv\ntime,amount\n0,12\n1.25,0.5\n86400.5,1234.5\n```\n",
];

#[test]
fn the_same_data_reads_alike_however_it_is_saved() {
    for text in WITH_HEADER {
        assert_eq!(by_name(text).values, [TIMES, AMOUNTS], "{text}");
    }
}

#[test]
fn columns_by_number_work_with_or_without_a_header() {
    for text in [
        "0,12\n1.25,0.5\n86400.5,1234.5\n",
        "A title\n0;12\n1,25;0,5\n86400,5;1234,5\n",
        "t,rate\n0,12\n1.25,0.5\n86400.5,1234.5\n",
        "31 Jan 2024 9:00 PM 12\n31 Jan 2024 9:00:01.25 PM 0.5\n1 Feb 2024 9:00:00.5 PM 1234.5\n",
        "2024-01-31\nt,rate\n0,12\n1.25,0.5\n86400.5,1234.5\n",
        "Requests,\nExported,2024-01-31\n0,12\n1.25,0.5\n86400.5,1234.5\n",
        "[0, 12]\n[1.25, 0.5]\n[86400.5, 1234.5]\n",
        "[[0, 12], [1.25, 0.5],\n[86400.5, 1234.5]]",
        "0, 12\n1.25, 0.5\n86400.5, 1234.5\n",
        "0 12\n1,25 0,5\n86400,5 1234,5\n",
        "2024-01-31 09:00:00 12\n2024-01-31 09:00:01.25 0.5\n2024-02-01 09:00:00.5 1234.5\n",
        "{\"t\":0,\"r\":12}\n{\"r\":0.5,\"t\":1.25}\n{\"t\":86400.5,\"r\":1234.5}\n",
    ] {
        let columns = read(text, &numbered(), &Format::default()).expect(text);
        assert_eq!(columns.values, [TIMES, AMOUNTS], "{text}");
    }
}

#[test]
fn a_single_column_keeps_its_commas_and_spaces() {
    for text in [
        "time\n0\n1,25\n86400,5\n",
        "time\nJan 31, 2024 9:00\nJan 31, 2024 9:00:01.25\nFeb 1, 2024 9:00:00.5\n",
    ] {
        let columns = read(text, &named()[..1], &Format::default()).expect(text);
        assert_eq!(columns.values, [TIMES], "{text}");
    }
}

#[test]
fn empty_cells_keep_their_rows() {
    for text in [
        "time,amount\n0,\n1,2\n2,NA\n",
        "time amount\n2024-01-31 9:00\n2024-01-31 9:01 2\n2024-01-31 9:02\n",
        "time amount\n0\n1 2\n2 -\n",
        "{\"time\":0}\n{\"time\":1,\"amount\":2}\n{\"time\":2,\"amount\":null}\n",
    ] {
        let empty: Vec<_> = by_name(text).values[1].iter().map(|it| it.is_nan()).collect();
        assert_eq!(empty, [true, false, true], "{text}");
    }
}

#[test]
fn a_web_servers_log_is_read_by_column_numbers() {
    let text = "::1 - - [31/Jan/2024:13:45:07 +0000] \"GET /a,b HTTP/1.1\" 200 512\n\
                ::1 - - [31/Jan/2024:14:45:17 +0100] \"GET / HTTP/1.1\" 200 12\n";
    let wanted = wanted([4, 7].map(Column::Number), Content::Amounts);
    let columns = read(text, &wanted, &Format::default()).unwrap();
    assert_eq!(columns.values, [[0.0, 10.0], [512.0, 12.0]]);
}

#[test]
fn spaces_do_not_make_a_comma_separated_file_ambiguous() {
    for text in ["0, 7\n9, 7\n", "2024-01-31 9:00:00.5,7\n2024-01-31 9:00:09.5,7\n"] {
        let columns = read(text, &numbered()[..1], &Format::default()).expect(text);
        assert_eq!(columns.values, [[0.0, 9.0]]);
    }
}

#[test]
fn a_header_may_name_the_parts_of_a_date() {
    let columns = by_name("date time amount\n2024-01-31 9:00 1\n2024-01-31 9:01 2\n");
    assert_eq!(columns.values, [[0.0, 60.0], [1.0, 2.0]]);
}

#[test]
fn a_path_reaches_into_nested_json() {
    let columns = ["time", "usage.tokens"].map(|name| Column::Name(name.to_owned()));
    let text = r#"{"time": 3, "usage": {"tokens": 7}}"#;
    let columns = read(text, &wanted(columns, Content::Amounts), &Format::default()).unwrap();
    assert_eq!(columns.values, [[0.0], [7.0]]);
}

#[test]
fn whatever_is_skipped_or_assumed_is_noted() {
    let columns = by_name("Report\ntime;amount\n0;1.250\n# remark\n1\n");
    assert_eq!(columns.lines, [3, 5]);
    let notes = columns.notes.join("\n");
    for part in ["`1.250` on line 3", "title, from line 1", "line 4", "line 5"] {
        assert!(notes.contains(part), "{notes}");
    }
    assert!(by_name("time,amount,x\n0,1,\"a\n1,2,b\"\n").notes[0].contains("the next lines"));
    assert!(by_name("time,amount\n1.250,3\n").notes.is_empty());
}

#[test]
fn a_later_cell_or_another_column_settles_the_decimal_mark() {
    assert_eq!(by_name("time;amount\n0;1,234\n1;0,5\n").values[1], [1.234, 0.5]);
    assert_eq!(by_name("time;amount\n0;1,234\n1;0.5\n").values[1], [1234.0, 0.5]);
    assert_eq!(by_name("time;amount\n0,5;1.234\n").values[1], [1234.0]);
    assert_eq!(by_name("time;amount\n1.000;0,5\n2.000;1\n").values[0], [0.0, 1000.0]);
}

#[test]
fn an_ambiguous_file_names_the_key_that_settles_it() {
    let dates = "time,amount\n01/02/2024,1\n02/02/2024,1\n";
    assert!(refusal(dates, &named()).contains("`date_order"));
    for (order, days) in [(DateOrder::DayFirst, 1.0), (DateOrder::MonthFirst, 31.0)] {
        let format = Format { date_order: Some(order), ..Format::default() };
        assert_eq!(read(dates, &named(), &format).unwrap().values[0], [0.0, days * 86_400.0]);
    }

    let with_comma = Format { decimal: Some(Mark::Comma), ..Format::default() };
    let thousands = "time;amount\n0;1,234\n";
    assert!(refusal(thousands, &named()).contains("`decimal"));
    assert_eq!(read(thousands, &named(), &with_comma).unwrap().values[1], [1.234]);

    let (commas, first) = ("1,5\n2,75\n", &numbered()[..1]);
    assert!(refusal(commas, first).contains("`separator"));
    assert_eq!(read(commas, first, &with_comma).unwrap().values, [[0.0, 1.25]]);
}

#[test]
fn a_short_year_may_come_first_only_where_that_shortens_the_log() {
    assert_eq!(by_name("time,amount\n30/01/24,1\n31/01/24,1\n").values[0], [0.0, 86_400.0]);
    let text = "time,amount\n24/01/30,1\n24/01/31,1\n";
    assert!(refusal(text, &named()).contains("`date_order"));
    let format = Format { date_order: Some(DateOrder::YearFirst), ..Format::default() };
    assert_eq!(read(text, &named(), &format).unwrap().values[0], [0.0, 86_400.0]);
}

#[test]
fn times_that_may_mean_something_else_are_noted() {
    for (time, note) in
        [("20240131134507", "as a number"), ("9:30", "on one day"), ("45322.5", "spreadsheet")]
    {
        assert!(by_name(&format!("time,amount\n{time},1\n")).notes[0].contains(note));
    }
    let columns = read("soon,much\n1,2\n", &numbered(), &Format::default()).unwrap();
    assert_eq!(columns.notes, ["took the row of `soon` and `much` as the header"]);
}

#[test]
fn the_order_of_day_and_month_does_not_matter_within_one_day() {
    let columns = by_name("time,amount\n01/02/2024 9:00,1\n01/02/2024 9:01,1\n");
    assert_eq!(columns.values[0], [0.0, 60.0]);
}

#[test]
fn a_zone_accounts_for_the_change_of_clocks() {
    let zone = jiff::tz::TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").ok();
    let format = Format { zone, ..Format::default() };
    let spring = "time,amount\n2024-03-31 01:59,1\n2024-03-31 03:00,1\n2024-03-31T01:01Z,1\n";
    assert_eq!(read(spring, &named(), &format).unwrap().values[0], [0.0, 60.0, 120.0]);
    let autumn = read("time,amount\n2024-10-27 02:30,1\n", &named(), &format);
    assert!(matches!(autumn.unwrap_err().fault, Fault::ClockChange(_)));

    let labelled = "time,amount\n2024-10-27 02:30 CEST,1\n2024-10-27 02:30 CET,1\n";
    assert_eq!(read(labelled, &named(), &format).unwrap().values[0], [0.0, 3600.0]);
    let foreign = read("time,amount\n2024-01-27 02:30 EST,1\n", &named(), &format);
    assert!(matches!(foreign.unwrap_err().fault, Fault::ForeignZone(_)));
}

#[test]
fn points_in_a_date_do_not_settle_its_order_in_silence() {
    let columns = by_name("time,amount\n01.02.2024,1\n02.02.2024,1\n");
    assert!(columns.notes[0].contains("`date_order`"));
    assert!(by_name("time,amount\n12.02.2024,1\n13.02.2024,1\n").notes.is_empty());
    assert!(refusal("time,amount\n24.01.30,1\n24.01.31,1\n", &named()).contains("`date_order`"));
}

#[test]
fn a_bare_json_number_keeps_its_point_under_a_decimal_comma() {
    let format = Format { decimal: Some(Mark::Comma), ..Format::default() };
    let text = r#"{"time": 0, "amount": 1.234} {"time": 1, "amount": "0,5"}"#;
    assert_eq!(read(text, &named(), &format).unwrap().values[1], [1.234, 0.5]);
}

#[test]
fn bad_rows_are_refused_with_their_line_and_column() {
    for (rows, expected) in [
        ("0,1\n\n1,-2\n", "line 4, column `amount`: `-2` is negative"),
        ("0,NaN\n", "line 2, column `amount`: `NaN` is not a finite"),
        ("0,1\n,2\n", "line 3, column `time`: the cell is empty"),
        ("0,1\n#N/A,2\n", "line 3, column `time`"),
        ("0,1\nTotal,1\n", "line 3, column `time`"),
        ("s,kg\n0,1\n", "line 2, column `time`"),
        ("0,1\n1,2,5\n", "line 3: has 3 cells where the table has 2"),
        ("0,\"1\n1,2\n", "line 2: a quoted cell is not closed"),
        ("0,0.5\n1,\"0,5\"\n", "line 3, column `amount`: `0,5` does not have"),
        ("2024-02-30,1\n", "line 2, column `time`: `2024-02-30` is not a date"),
        ("13/01/2024,1\n01/13/2024,1\n", "line 3, column `time`"),
        ("2024-01-01 9:00Z,1\n2024-01-01 9:00,1\n", "set `zone`"),
        ("23:59:00,1\n00:01:00,1\n", "another day"),
        ("", "has no rows of data"),
    ] {
        let message = refusal(&format!("time,amount\n{rows}"), &named());
        assert!(message.contains(expected), "{rows:?}: {message}");
    }
}

#[test]
fn a_bad_header_is_explained() {
    for (text, expected) in [
        ("time;amont\n0;1\n", "no column `amount`; did you mean `amont`?"),
        ("A log\nat,size\n0,1\n", "its columns are `at` and `size`"),
        ("0,1\n2,3\n", "it has no header"),
        ("time,amount,time\n0,1,2\n", "several columns named `time`"),
        ("0,1\ntime,amount\n2,3\n", "line 1: looks like data"),
        ("{\"time\":0,\"size\":1}\n", "no column `amount`"),
        ("{\"time\":0,\"amount\":1}\n{\"time\":\n", "is not valid JSON"),
        ("// log\n{\"time\":0,\"amount\":1}\n", "line 1: is not valid JSON"),
        ("", "has no rows of data"),
    ] {
        let message = refusal(text, &named());
        assert!(message.contains(expected), "{text:?}: {message}");
    }
    assert!(refusal("1\n2\n", &numbered()).contains("has no column 2"));
    assert!(refusal("0x,1\n2,3\n", &numbered()).contains("line 1, column 1"));
    assert!(refusal("t,n\nsoon,1\n2,3\n", &numbered()).contains("line 2, column 1"));
    assert!(refusal("2024-01-31 9:00\n", &numbered()).contains("has no column 2"));
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn a_damaged_table_is_refused_or_read_whole(
        bytes in prop::sample::select(&WITH_HEADER[..]).prop_flat_map(damage),
        by_number: bool,
    ) {
        let wanted = if by_number { numbered() } else { named() };
        let Ok(text) = crate::input::text::decode(bytes, None) else { return Ok(()) };
        if let Ok(columns) = read(&text.content, &wanted, &Format::default()) {
            prop_assert!(columns.values.iter().all(|it| it.len() == columns.lines.len()));
            prop_assert!(columns.values[0].iter().all(|time| *time >= 0.0));
            prop_assert!(columns.values[1].iter().all(|it| it.is_nan() || *it >= 0.0));
        }
    }

    #[test]
    fn no_damaged_row_is_dropped_in_silence(
        bytes in damage("0,12\n1.25,0.5\n3,7\n4.5,8\n9,1\n12,6\n"),
    ) {
        let text = format!("time,amount\n{}", String::from_utf8_lossy(&bytes));
        let has_content = |line: &&str| line.chars().any(char::is_alphanumeric);
        let rows = text.lines().skip(1).filter(has_content).count();
        if let Ok(columns) = read(&text, &named(), &Format::default()) {
            prop_assert!(columns.lines.len() == rows || !columns.notes.is_empty());
        }
    }
}

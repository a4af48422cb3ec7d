//! PNML as different tools write it, and damaged.

use petri_fluid::pnml::{self, PnmlError};
use petri_fluid::{NetBuilder, Parameters, Study};
use proptest::prelude::*;

use crate::{seeded, slope, value};

const STANDARD: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml"><net id="n"><page id="one">
  <transition id="cut"><rate><text>3</text></rate></transition>
  <place id="pièces"><initialMarking><text> 2 </text></initialMarking></place>
  <arc id="1" source="cut" target="pièces"><inscription><text>1</text></inscription></arc>
  <toolspecific tool="editor"><place id="a decoy"/></toolspecific>
  <page id="two">
    <referencePlace id="there" ref="pièces"/>
    <transition id="weld"><rate><text>1</text></rate></transition>
    <arc id="2" source="there" target="weld"/>
  </page>
</page></net></pnml>"#;

const PIPE: &str = r#"<?xml version="1.0" encoding="iso-8859-1"?><!DOCTYPE pnml>
<pnml><net id="n">
<place id="pièces"><initialMarking><value>Default,2</value></initialMarking><capacity><value>0</value></capacity></place>
<transition id="cut"><rate><value>3.0</value></rate></transition>
<transition id="weld"><rate><value>1.0</value></rate></transition>
<arc id="1" source="cut" target="pièces"><inscription><value>Default,1</value></inscription><type value="normal"/></arc>
<arc id="2" source="pièces" target="weld"><inscription/></arc>
</net></pnml>"#;

fn workload(builder: NetBuilder) -> f64 {
    let net = builder.build().unwrap();
    value(&Study::new(&net, &Parameters::new()).horizon(1.0).estimate().unwrap(), "workload.pièces")
}

fn edited(from: &str, to: &str) -> Result<NetBuilder, PnmlError> {
    assert!(STANDARD.contains(from));
    pnml::read(STANDARD.replace(from, to).as_bytes())
}

#[test]
fn every_dialect_and_encoding_gives_the_same_net() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let files: [Vec<u8>; 8] = [
        STANDARD.into(),
        format!("\u{feff}{STANDARD}").into(),
        format!("\r\n {}", STANDARD.replace('\n', "\r\n")).into(),
        STANDARD.replace("UTF-8", "UTF-16").into(),
        STANDARD.replace("<page", "<x:page xmlns:x='x'").replace("</page", "</x:page").into(),
        utf16(&format!("\u{feff}{STANDARD}"), u16::to_le_bytes),
        utf16(STANDARD, u16::to_be_bytes),
        PIPE.chars().map(|latin| latin as u8).collect(),
    ];
    for file in files {
        assert_eq!(workload(pnml::read(&file).unwrap()), 3.0);
    }
}

#[test]
fn given_rates_and_markings_override_the_files() {
    let read = || pnml::read(STANDARD.as_bytes()).unwrap();
    assert_eq!(workload(read().transition("cut", 5.0)), 4.0);
    assert_eq!(workload(read().transition("cut", 5.0).default_rate(4.0)), 2.5);

    let net = read().marking("pièces", "stock").build().unwrap();
    let summary =
        Study::new(&net, &Parameters::new().with("stock", 7.0)).horizon(1.0).estimate().unwrap();
    assert_eq!([value(&summary, "workload"), slope(&summary, "workload", "stock")], [8.0, 1.0]);

    assert!(read().transition("paint", 1.0).build().unwrap_err().to_string().contains("`paint`"));
    let formula = edited("<text>3", "<text>#(P0)").unwrap();
    assert!(formula.build().unwrap_err().to_string().contains("`cut`"));
    assert_eq!(workload(formula.default_rate(1.0)), 2.0);
}

#[test]
fn what_is_not_an_event_graph_is_refused_by_name() {
    let arc = r#"<arc id="2" source="there" target="weld"/>"#;
    let cases: [(&str, &str, &[&str]); 12] = [
        (arc, &arc.repeat(2), &["not an event graph", "`pièces`"]),
        (arc, "", &["not an event graph", "`pièces`"]),
        ("<inscription><text>1", "<inscription><text>2", &["line 5", "`pièces`", "weight `2`"]),
        ("target=\"weld\"", "target=\"weld\" type=\"inhibitor\"", &["`pièces`", "inhibitor"]),
        ("</place>", "<capacity><text>4</text></capacity></place>", &["`pièces`", "capacity"]),
        ("> 2 <", ">-2<", &["line 4", "`-2`"]),
        ("target=\"weld\"", "target=\"paint\"", &["line 10", "`paint`"]),
        ("ref=\"pièces\"", "ref=\"there\"", &["`there`"]),
        ("source=\"there\"", "source=\"cut\"", &["a place and a transition"]),
        ("id=\"weld\"", "id=\"cut\"", &["`cut`", "twice"]),
        ("</pnml>", "<net/></pnml>", &["holds 2"]),
        ("UTF-8", "cuneiform", &["`cuneiform`"]),
    ];
    for (from, to, words) in cases {
        let message = edited(from, to).unwrap_err().to_string();
        assert!(words.iter().all(|word| message.contains(word)), "{message}");
    }
}

#[test]
fn limits_are_met_before_the_parser() {
    let entities = r#"<!DOCTYPE pnml [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><pnml>&b;</pnml>"#;
    assert_eq!(pnml::read(entities.as_bytes()).unwrap_err(), PnmlError::Entities);
    for level in ["<page>", "<page id='/>'>", "<page><!-- </page> -->"] {
        let deep = level.repeat(100_000);
        assert!(matches!(pnml::read(deep.as_bytes()), Err(PnmlError::TooDeep { .. })));
    }
    assert!(matches!(pnml::read_up_to(STANDARD.as_bytes(), 100), Err(PnmlError::TooLarge { .. })));
    assert!(matches!(pnml::read(b"<pnml>\xe8</pnml>"), Err(PnmlError::WrongEncoding { .. })));
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_damaged_file_is_refused_or_runs(at in 0..STANDARD.len(), cut in 0..40_usize, noise in "[<>/\"'=&!0-9a-z -]{0,3}") {
        let mut file = STANDARD.as_bytes().to_vec();
        file.splice(at..STANDARD.len().min(at + cut), noise.bytes());
        if let Ok(Ok(net)) = pnml::read(&file).map(|builder| builder.build()) {
            let summary = Study::new(&net, &Parameters::new()).horizon(1.0).estimate().unwrap();
            prop_assert!(value(&summary, "workload") >= 0.0);
        }
    }
}

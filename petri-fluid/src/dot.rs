//! Nets in Graphviz's DOT language.

use ipa_core::model::Slot;

use crate::system::System;

/// Draws transitions as boxes, and places as ellipses with their initial markings.
pub(crate) fn write(system: &System) -> String {
    let graph = &system.graph;
    let mut dot = String::from("digraph net {\n  rankdir=LR;\n");
    // Nodes go by number, since a place and a transition can share a name.
    for (index, name) in graph.transitions().iter().enumerate() {
        dot += &format!("  t{index} [shape=box, label=\"{}\"];\n", escape(name));
    }
    for (index, name) in graph.places().iter().enumerate() {
        let marking = match system.markings[index] {
            Slot::Fixed(0.0) => String::new(),
            Slot::Fixed(marking) => format!("\\n{marking}"),
            Slot::Parameter(index) => {
                format!("\\n{}", escape(&system.signature.parameters()[index]))
            }
        };
        let ends = graph.ends(index);
        dot += &format!("  p{index} [label=\"{}{marking}\"];\n", escape(name));
        dot += &format!("  t{} -> p{index} -> t{};\n", ends.from, ends.to);
    }
    dot + "}\n"
}

/// Keeps a name as plain text: Graphviz reads both backslashes and HTML entities in a label.
fn escape(name: &str) -> String {
    let name = name.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    name.replace(char::is_control, " ")
}

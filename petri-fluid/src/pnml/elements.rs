//! From XML elements to places and transitions.

use std::collections::HashMap;

use roxmltree::{Document, Node};

use super::PnmlError;

/// The event graph in a file.
pub(super) struct Elements<'a> {
    pub(super) transitions: Vec<Transition<'a>>,
    pub(super) places: Vec<Place<'a>>,
}

pub(super) struct Transition<'a> {
    pub(super) id: &'a str,
    /// `None` also for a formula, which matters only if no other rate is given.
    pub(super) rate: Option<f64>,
}

/// Once read, it has exactly one input and one output.
pub(super) struct Place<'a> {
    pub(super) id: &'a str,
    pub(super) marking: f64,
    pub(super) inputs: Vec<&'a str>,
    pub(super) outputs: Vec<&'a str>,
}

#[derive(Clone, Copy)]
enum Target<'a> {
    Place(usize),
    Transition(&'a str),
    /// Stands for a node on another page.
    Reference(&'a str),
}

impl<'a> Elements<'a> {
    pub(super) fn read(document: &'a Document) -> Result<Self, PnmlError> {
        let mut elements = Self { transitions: Vec::new(), places: Vec::new() };
        let (mut targets, mut arcs) = (HashMap::new(), Vec::new());
        for node in contents(only_net(document)?) {
            let target = match node.tag_name().name() {
                "place" => {
                    elements.places.push(place(node)?);
                    Target::Place(elements.places.len() - 1)
                }
                "transition" => {
                    let id = attribute(node, "id")?;
                    let rate = label(node, "rate").and_then(|text| text.parse().ok());
                    elements.transitions.push(Transition { id, rate });
                    Target::Transition(id)
                }
                "referencePlace" | "referenceTransition" => {
                    Target::Reference(attribute(node, "ref")?)
                }
                "arc" => {
                    arcs.push(node);
                    continue;
                }
                _ => continue,
            };
            let id = attribute(node, "id")?;
            if targets.insert(id, target).is_some() {
                let (line, id) = (line(node), id.into());
                return Err(PnmlError::RepeatedId { line, id });
            }
        }
        for arc in arcs {
            elements.join(arc, &mut targets)?;
        }
        elements.check_event_graph()?;
        Ok(elements)
    }

    fn join(
        &mut self,
        arc: Node<'a, '_>,
        targets: &mut HashMap<&'a str, Target<'a>>,
    ) -> Result<(), PnmlError> {
        let (from, to) = (attribute(arc, "source")?, attribute(arc, "target")?);
        let mut find = |id: &'a str, other: &str| {
            resolve(targets, id).ok_or_else(|| PnmlError::Dangling {
                line: line(arc),
                from: other.into(),
                id: id.into(),
            })
        };
        let place = match (find(from, to)?, find(to, from)?) {
            (Target::Transition(transition), Target::Place(place)) => {
                self.places[place].inputs.push(transition);
                self.places[place].id
            }
            (Target::Place(place), Target::Transition(transition)) => {
                self.places[place].outputs.push(transition);
                self.places[place].id
            }
            _ => {
                let (line, from, to) = (line(arc), from.into(), to.into());
                return Err(PnmlError::SameKind { line, from, to });
            }
        };

        let kind = (arc.attribute("type").map(String::from))
            .or_else(|| label(arc, "type"))
            .or_else(|| label(arc, "arctype"));
        if let Some(kind) = kind.filter(|kind| !kind.eq_ignore_ascii_case("normal")) {
            return Err(unsupported(arc, place, &format!("an arc of type `{kind}`")));
        }
        if child(arc, "hlinscription").is_some() {
            return Err(unsupported(arc, place, "an arc for coloured tokens"));
        }
        match label(arc, "inscription") {
            Some(weight) if tokens(&weight) != Some(1.0) => {
                Err(PnmlError::Weight { line: line(arc), place: place.into(), weight })
            }
            _ => Ok(()),
        }
    }

    fn check_event_graph(&self) -> Result<(), PnmlError> {
        let mut odd = (self.places.iter())
            .filter(|place| place.inputs.len() != 1 || place.outputs.len() != 1);
        odd.next().map_or(Ok(()), |first| {
            Err(PnmlError::NotEventGraph {
                place: first.id.into(),
                inputs: first.inputs.len(),
                outputs: first.outputs.len(),
                others: odd.map(|place| place.id.into()).collect(),
            })
        })
    }
}

fn only_net<'a, 'x>(document: &'a Document<'x>) -> Result<Node<'a, 'x>, PnmlError> {
    let root = document.root_element();
    let candidates = std::iter::once(root).chain(root.children());
    let nets: Vec<_> = candidates.filter(|node| is(*node, "net")).collect();
    match nets[..] {
        [net] => Ok(net),
        _ => Err(PnmlError::NetCount { count: nets.len() }),
    }
}

/// The children of the net and of all its pages, in the file's order.
fn contents<'a, 'x>(net: Node<'a, 'x>) -> impl Iterator<Item = Node<'a, 'x>> {
    let mut open = vec![net.children()];
    std::iter::from_fn(move || {
        loop {
            match open.last_mut()?.next() {
                Some(page) if is(page, "page") => open.push(page.children()),
                Some(node) => return Some(node),
                None => drop(open.pop()),
            }
        }
    })
}

fn place<'a>(node: Node<'a, '_>) -> Result<Place<'a>, PnmlError> {
    let id = attribute(node, "id")?;
    if child(node, "hlinitialMarking").is_some() {
        return Err(unsupported(node, id, "coloured tokens"));
    }
    // Tools write a capacity of 0 for none.
    if label(node, "capacity").is_some_and(|capacity| tokens(&capacity) != Some(0.0)) {
        let feature = "a capacity (draw it as a place that leads back)";
        return Err(unsupported(node, id, feature));
    }
    let marking = match label(node, "initialMarking") {
        None => 0.0,
        Some(marking) => tokens(&marking).ok_or_else(|| PnmlError::Marking {
            line: line(node),
            place: id.into(),
            marking,
        })?,
    };
    Ok(Place { id, marking, inputs: Vec::new(), outputs: Vec::new() })
}

/// Follows references to a place or transition, and shortens the chain for the next arc.
fn resolve<'a>(targets: &mut HashMap<&'a str, Target<'a>>, id: &'a str) -> Option<Target<'a>> {
    let (mut target, mut chain) = (*targets.get(id)?, vec![id]);
    while let Target::Reference(next) = target {
        if chain.len() > targets.len() {
            return None;
        }
        chain.push(next);
        target = *targets.get(next)?;
    }
    targets.extend(chain.into_iter().map(|id| (id, target)));
    Some(target)
}

/// A count of tokens. PIPE puts the name of its one colour first.
fn tokens(text: &str) -> Option<f64> {
    let count: f64 = text.strip_prefix("Default,").unwrap_or(text).trim().parse().ok()?;
    (count.is_finite() && count >= 0.0).then_some(count)
}

/// What a label says, in whichever way the tool wrote it, unless it is blank.
fn label(node: Node, name: &str) -> Option<String> {
    let label = child(node, name)?;
    let holder = child(label, "text").or_else(|| child(label, "value"));
    let text: String = match (holder, label.attribute("value")) {
        (None, Some(value)) => value.into(),
        _ => {
            let parts = holder.unwrap_or(label).descendants().filter(Node::is_text);
            parts.filter_map(|part| part.text()).collect()
        }
    };
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}

fn is(node: Node, name: &str) -> bool {
    node.tag_name().name() == name
}

fn child<'a, 'x>(node: Node<'a, 'x>, name: &str) -> Option<Node<'a, 'x>> {
    node.children().find(|child| is(*child, name))
}

fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Result<&'a str, PnmlError> {
    node.attribute(name).ok_or_else(|| PnmlError::MissingAttribute {
        line: line(node),
        element: node.tag_name().name().into(),
        attribute: name.into(),
    })
}

/// Scans the text, so it is for errors only.
fn line(node: Node) -> u32 {
    node.document().text_pos_at(node.range().start).row
}

fn unsupported(node: Node, place: &str, feature: &str) -> PnmlError {
    PnmlError::Unsupported { line: line(node), place: place.into(), feature: feature.into() }
}

//! Phrases that messages about bad input share.

const MOST_LISTED: usize = 16;

/// Says what could stand in place of `given`: the closest name, or else all of them.
pub(crate) fn suggest<S: AsRef<str>>(given: &str, known: &[S]) -> String {
    let given = shorten(given, 80).to_lowercase();
    let likeness = |name: &str| {
        strsim::normalized_damerau_levenshtein(&given, &shorten(name, 80).to_lowercase())
    };
    let closest = known
        .iter()
        .map(|name| (likeness(name.as_ref()), name.as_ref()))
        .filter(|(likeness, _)| *likeness >= 0.6)
        .max_by(|a, b| a.0.total_cmp(&b.0));
    match closest {
        Some((_, name)) => format!("did you mean {}?", quote(name)),
        None if known.is_empty() => "there are none".to_owned(),
        None => format!("expected {}", list(known, "or")),
    }
}

/// Joins quoted names as in "`a`, `b` or `c`", cutting a long list short.
pub(crate) fn list<S: AsRef<str>>(names: &[S], conjunction: &str) -> String {
    let shown = names.iter().take(MOST_LISTED);
    let mut items: Vec<_> = shown.map(|name| quote(name.as_ref())).collect();
    if names.len() > MOST_LISTED {
        items.push(format!("{} more", names.len() - MOST_LISTED));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => {
            format!("{} {conjunction} {last}", rest.join(", "))
        }
        _ => items.concat(),
    }
}

/// Text from a user's file, made fit to stand in a message.
pub(crate) fn quote(text: &str) -> String {
    format!("`{}`", shorten(text, 60))
}

/// The first `most` characters of `text`, made printable.
pub(crate) fn shorten(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => printable(&text[..end]) + "…",
        None => printable(text),
    }
}

/// Spells out the characters that a terminal would obey or that XML forbids.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// "1 row" or "2 rows".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_a_near_name_and_otherwise_lists_all() {
        let known = ["inflow", "service", "capacity"];
        assert_eq!(suggest("Capcity", &known), "did you mean `capacity`?");
        assert_eq!(suggest("size", &known), "expected `inflow`, `service` or `capacity`");
    }

    #[test]
    fn quoted_text_cannot_steer_the_terminal() {
        assert_eq!(quote("a\u{1b}[2J\n"), "`a\\u{1b}[2J\\n`");
    }
}

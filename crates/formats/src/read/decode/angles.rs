//! Angles as maps print them, and places that stand in one cell.

/// The degrees of 46°08'19.2"N, of N 46° 8.32' or of 46.1387N.
pub(crate) fn degrees(cell: &str, decimal_comma: bool) -> Option<f64> {
    let (mark, other_mark) = if decimal_comma { (',', '.') } else { ('.', ',') };
    let side = hemisphere(cell);
    let rest = cell.trim_matches(|letter| Some(letter) == side).trim();
    let has_degree_sign = rest.contains(['°', 'º', '˚']);
    // "N1" and "E5" are names.
    if rest.contains(other_mark) || !(has_degree_sign || (side.is_some() && rest.contains(mark))) {
        return None;
    }
    let is_negative = rest.starts_with('-');
    let parts = rest.trim_start_matches(['-', '+']).split(|letter| "°º˚'′’\"″” ".contains(letter));
    let mut numbers = Vec::new();
    for part in parts.filter(|part| !part.is_empty()) {
        if !part.chars().all(|letter| letter.is_ascii_digit() || letter == mark) {
            return None;
        }
        numbers.push(part.replace(mark, ".").parse::<f64>().ok()?);
    }
    let is_sixtieth = |part: f64| part < 60.0;
    let size = match numbers[..] {
        [whole] => whole,
        [whole, minutes] if is_sixtieth(minutes) => whole + minutes / 60.0,
        [whole, minutes, seconds] if is_sixtieth(minutes) && is_sixtieth(seconds) => {
            whole + minutes / 60.0 + seconds / 3600.0
        }
        _ => return None,
    };
    match side {
        Some(_) if is_negative => None,
        Some('S' | 'W') => Some(-size),
        _ => Some(if is_negative { -size } else { size }),
    }
}

/// The letter before or after an angle.
pub(crate) fn hemisphere(cell: &str) -> Option<char> {
    let ends = [cell.chars().next_back()?, cell.chars().next()?];
    ends.into_iter().find(|&letter| "NSEW".contains(letter))
}

/// Two coordinates, as they were written.
pub(crate) struct Pair<'a> {
    pub parts: [&'a str; 2],
    /// Well-known text has x first, and so the longitude.
    pub is_well_known_text: bool,
}

/// `POINT (9.2 47.3)`, `(47.3, 9.2)`, `47.3, 9.2` or `47°18'N 9°12'E`.
pub(crate) fn pair(cell: &str) -> Option<Pair<'_>> {
    let is_number = |part: &str| part.parse::<f64>().is_ok() || degrees(part, false).is_some();
    let geometry = cell.split_once(';').map_or(cell, |(_reference_system, geometry)| geometry);
    let is_well_known_text =
        geometry.get(..5).is_some_and(|word| word.eq_ignore_ascii_case("point"));
    let text = if is_well_known_text { geometry[5..].trim() } else { cell };
    let bracketed = text.strip_prefix(['(', '[']).and_then(|rest| rest.strip_suffix([')', ']']));
    let inner = bracketed.unwrap_or(text).trim();
    let (first, second) = if is_well_known_text {
        inner.split_once(' ')?
    } else {
        inner.split_once(',').or_else(|| after_latitude(inner))?
    };
    let parts = [first.trim(), second.trim()];
    // A bare 12,5 is one number.
    let is_plainly_two = bracketed.is_some() || parts.iter().all(|part| part.contains(['.', '°']));
    (is_plainly_two && parts.into_iter().all(is_number))
        .then_some(Pair { parts, is_well_known_text })
}

/// Splits where the latitude ends, if letters tell that.
fn after_latitude(text: &str) -> Option<(&str, &str)> {
    let end = if text.starts_with(['N', 'S']) {
        text.find(['E', 'W'])?
    } else {
        text.find(['N', 'S'])? + 1
    };
    Some(text.split_at(end))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_angle_is_read_in_each_of_its_forms() {
        for cell in ["46°07'30\"N", "N 46° 7.5'", "46.125N", "46º 07′ 30″", "+46°7'30.0''"]
        {
            assert_eq!(degrees(cell, false), Some(46.125), "{cell}");
        }
        for cell in ["0°30'W", "-0°30'", "S0,5"] {
            assert_eq!(degrees(cell, cell.contains(',')), Some(-0.5), "{cell}");
        }
        for cell in ["N1", "46°61'", "-3.5S", "20°C", "E1.5x", "N°"] {
            assert_eq!(degrees(cell, false), None, "{cell}");
        }
    }
}

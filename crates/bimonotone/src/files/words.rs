//! What single fields of text tell about their line.

use super::numbers::is_number;

/// What stands in a sheet for a formula whose value was not saved.
pub(super) const UNCOMPUTED: &str = "a formula that was never computed";

/// And for a date or a time.
pub(super) const DATE: &str = "a date";

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed.eq_ignore_ascii_case(word))
}

/// Whether the text stands where a value would: a bound such as `<1`, a marked value such as `2*`, `8 9`, or `ND`.
pub(super) fn stands_for_a_value(text: &str) -> bool {
    let is_mark = |c: char| "<>=≤≥~≈±*†‡()[]+ ".contains(c);
    let mut parts =
        text.trim_matches(is_mark).split([' ', '\t', ';', '|']).filter(|part| !part.is_empty()).peekable();
    parts.peek().is_some() && parts.all(is_number)
        || text == UNCOMPUTED
        || is_among(text.trim_matches(is_mark), "nd n.d. n.a. bdl bql lod loq trace missing unknown")
}

/// Whether the text is a date or a time, such as `2024-01-31`, `31.1.24`, `31 Jan 2024` or `12:30`.
pub(super) fn is_date(text: &str) -> bool {
    const MONTHS: &str = "jan feb mar apr may jun jul aug sep oct nov dec";
    let parts: Vec<&str> =
        text.split(['-', '/', '.', ':', ' ', ',', 'T']).filter(|part| !part.is_empty()).collect();
    let is_digits = |part: &&str| part.len() <= "2024".len() && part.bytes().all(|b| b.is_ascii_digit());
    let is_month = |part: &&str| part.get(.."jan".len()).is_some_and(|start| is_among(start, MONTHS));
    let numbers = parts.iter().copied().take_while(is_digits).count();
    let has_month = parts.iter().any(is_month) && parts.iter().any(is_digits);
    let is_year_and_month = matches!(text.as_bytes(), [b'1' | b'2', _, _, _, b'-', b'0' | b'1', _]);
    text == DATE
        || numbers >= 3 && text.contains(['-', '/', '.', ':'])
        || numbers == 2 && (text.contains(':') || is_year_and_month)
        || has_month && parts.iter().all(|part| is_digits(part) || is_month(part))
}

/// Whether the text is a word of a remark, rather than the name of a column.
pub(super) fn is_prose_word(text: &str) -> bool {
    const WORDS: &str = "an the my our some this these of in on by for from to with and is are data points \
        values coordinates file test example sample made generated created";
    is_among(text, WORDS) || text.ends_with(['.', ':', '!', ','])
}

/// Whether the text is a unit, such as `(kg)`, `l/s` or `cm`.
pub(super) fn is_unit(text: &str) -> bool {
    const UNITS: &str = "unit units nm um µm mm cm m km in inch inches ft feet yd mi miles metres meters \
        mg ug µg g kg t lb lbs oz tons tonnes grams ms s sec seconds min minutes h hr hours d days weeks months yr \
        years ml l litres liters gal ha acres mph kph knots cfs pa hpa kpa mpa bar mbar psi atm mmhg k c f degc \
        degf deg degrees rad hz khz mhz rpm bpm v mv kv a ma w kw mw kwh j kj kcal ev n kn db mol mmol ppm ppb \
        ppt psu percent pct usd eur gbp dollars euros thousands millions";
    let bare = text.trim_end_matches(['2', '3', '²', '³', '^', '.']);
    let word = bare.rsplit(' ').next().unwrap_or(bare);
    let is_short = text.split(' ').count() <= 2;
    !stands_for_a_value(text)
        && (text.starts_with(['(', '['])
            || is_short && (text.contains(['/', '%', '°', '$', '€', '£']) || is_among(word, UNITS)))
}

/// Whether the text is a usual name for a column of labels.
pub(super) fn heads_labels(text: &str) -> bool {
    const HEADS: &str = "id name label index row no. # key code site station place city town region county \
        state country land area group class type category item sample subject case species variable date day \
        month year time point";
    text.rsplit([' ', '_']).next().is_some_and(|last| is_among(last, HEADS))
}

/// Whether the text begins as a note on a table does.
pub(super) fn starts_a_note(text: &str) -> bool {
    let first = text.split([' ', ':']).next().unwrap_or(text);
    text.starts_with(['*', '†', '©'])
        || is_among(first, "note notes source sources footnote footnotes quelle")
}

/// Whether the text is part of a ruled line, such as `=====` or `|---|`.
pub(super) fn is_ruling(text: &str) -> bool {
    text.chars().all(|c| "-=_+:|*".contains(c))
}

/// What a label says about the numbers beside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Summary {
    /// `Total` or `Mean`.
    Plain,
    /// `World total`, but also `Total Recall`.
    Within,
    /// `All` or `Max`, which are labels of data as often.
    Weak,
}

pub(super) fn summary(label: &str) -> Option<Summary> {
    const PLAIN: &str = "total totals subtotal sum summe gesamt insgesamt totale totaal somme suma mean means \
        average avg";
    const WEAK: &str = "all overall median sd std stdev stddev standard se sem var variance cv min minimum max maximum \
        range count n";
    let mut words = label.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let (first, last) = (words.next()?, words.next_back());
    match last {
        None if is_among(first, PLAIN) => Some(Summary::Plain),
        Some(last) if is_among(first, "grand sub") && is_among(last, PLAIN) => Some(Summary::Plain),
        Some(last) if is_among(first, PLAIN) || is_among(last, PLAIN) => Some(Summary::Within),
        _ => is_among(first, WEAK).then_some(Summary::Weak),
    }
}

/// Whether a label stands for all other rows, as in the margin of a pivot table. Its numbers may be any kind of mean.
pub(super) fn names_the_whole(label: &str) -> bool {
    is_among(label, "all overall")
}

/// Whether a fraction is rather a date, such as `01/2020` or `31/01`: no one writes a fraction with a leading zero.
pub(super) fn is_date_with_a_slash(text: &str) -> bool {
    let is_digits = |part: &str| part.bytes().all(|b| b.is_ascii_digit());
    let is_padded = |part: &str| matches!(part.as_bytes(), [b'0', b'1'..=b'9']);
    text.split_once('/').is_some_and(|(a, b)| is_digits(a) && is_digits(b) && (is_padded(a) || is_padded(b)))
}

/// The text with each run of digits, capitals or small letters as one sign, so that `P1` and `Q17` are alike.
pub(super) fn pattern(text: &str) -> Vec<char> {
    let class = |c: char| match c {
        _ if c.is_numeric() => '0',
        _ if c.is_uppercase() => 'A',
        _ if c.is_alphabetic() => 'a',
        _ => c,
    };
    let mut classes: Vec<char> = text.chars().map(class).collect();
    classes.dedup();
    classes
}

//! What the titles of columns and the labels of rows mean.
//!
//! Each vocabulary is a list of words in lower case, parted by spaces.

use model_kit::Row;

/// The words that mark one kind of column or row.
#[derive(Clone, Copy)]
pub(super) struct Vocabulary(pub(super) &'static str);

pub(super) const X: Vocabulary = Vocabulary("x xcoord xcoordinate xpos posx coordx easting east");
pub(super) const Y: Vocabulary = Vocabulary("y ycoord ycoordinate ypos posy coordy northing north");
pub(super) const Z: Vocabulary = Vocabulary("z zcoord zcoordinate zpos posz coordz");
pub(super) const LATITUDES: Vocabulary = Vocabulary(
    "lat latitude lattitude latitud latitudine breite breitengrad breedtegraad enlem широта 纬度 緯度 위도",
);
pub(super) const LONGITUDES: Vocabulary = Vocabulary(
    "lon lng long longitude longtitude longitud longitudine länge laenge längengrad lengtegraad boylam долгота \
     经度 経度 경도",
);

/// What may stand beside "east" or "north" in the title of a coordinate.
const TECHNICAL: Vocabulary =
    Vocabulary("utm grid coord coordinate pos position offset local stop metres meters feet miles");

/// One column that holds both coordinates.
pub(super) const POSITIONS: Vocabulary = Vocabulary(
    "coordinates coordinate coords coord position pos location gps point geometry geom geo wkt xy latlon latlng \
     latlong lonlat lnglat longlat koordinaten coordonnées coordenadas",
);

/// From the most telling to the least.
pub(super) const NAMES: Vocabulary =
    Vocabulary("name label stop city town place location site customer address");
pub(super) const NUMBERS: Vocabulary = Vocabulary("id number no nr num node");

/// The column of row numbers that a data frame or a database writes.
pub(super) const INDEXES: Vocabulary = Vocabulary("index idx unnamed row rowid fid");

pub(super) const FROM: Vocabulary =
    Vocabulary("from source src origin orig start input inputid departure von van de desde origen");
pub(super) const TO: Vocabulary =
    Vocabulary("to target dst dest destination end targetid arrival nach naar vers à hasta destino");

/// The costs of roads, from the likeliest to be meant to the least.
pub(super) const COSTS: [Vocabulary; 3] = [
    Vocabulary("cost costs weight kosten"),
    Vocabulary("distance dist length km kilometres kilometers miles mi metres meters entfernung afstand"),
    Vocabulary("time duration minutes min mins seconds hours"),
];
pub(super) const ONE_WAY: Vocabulary = Vocabulary("oneway directed");

pub(super) const WINDOWS: Vocabulary = Vocabulary(
    "open opens opening close closes closing ready due earliest latest window windows tw deadline readytime duedate",
);

pub(super) const ADDRESSES: Vocabulary = Vocabulary(
    "address addr street road house housenumber houseno postcode postal postalcode zip zipcode plz postleitzahl \
     adresse adres strasse straße straat hausnummer hausnr huisnummer rue calle dirección direccion indirizzo cp cap \
     rua cep ulica ulice psč utca gata gade katu husnummer postnummer postnr postinumero улица адрес",
);

/// What is said of a stop, and is neither a coordinate nor a distance. Addresses and windows are that too.
pub(super) const ATTRIBUTES: Vocabulary = Vocabulary(
    "remark remarks note notes comment comments description info status demand load weight kg volume capacity \
     quantity qty amount orders order items parcels packages pallets crates boxes units priority rank rating score \
     price cost revenue sales profit budget population pop inhabitants visitors visits deliveries stock stay customers staff employees age year \
     month week day date time minutes hours duration service phone tel telephone mobile fax floor vehicle driver \
     zone elevation altitude ele distance bemerkung bemerkungen menge gewicht opmerking",
);

/// Labels that only ever mark a row which sums up others.
const SURE_TOTALS: Vocabulary = Vocabulary(
    "grandtotal subtotal totals sum sums average averages avg mean median centroid stdev stddev std summe gesamt \
     gesamtergebnis gesamtsumme mittelwert durchschnitt totaal eindtotaal gemiddelde somme moyenne totalgénéral \
     suma promedio totale итого среднее 合计 总计 合計 平均",
);

/// Labels that may as well be a firm's or a person's name.
const DOUBTFUL_TOTALS: Vocabulary = Vocabulary("total all overall min max minimum maximum count media");

/// The words of a title in lower case: `stopLat (°)` has `stop` and `lat`.
pub(super) fn words(title: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for c in title.chars().take(100) {
        spaced.extend((after_lower && c.is_uppercase()).then_some(' '));
        spaced.push(c);
        after_lower = c.is_lowercase();
    }
    let words = spaced.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

impl Vocabulary {
    pub(super) fn entries(self) -> impl Iterator<Item = &'static str> {
        self.0.split(' ')
    }

    pub(super) fn contains(self, word: &str) -> bool {
        self.entries().any(|entry| entry == word)
    }

    /// Whether `title` as a whole is one of the entries.
    pub(super) fn is(self, title: &str) -> bool {
        self.contains(&words(title).concat())
    }

    /// Whether `title` is one of the entries, or has one as a word.
    pub(super) fn is_in(self, title: &str) -> bool {
        let words = words(title);
        // "East Gate" is a name, and "UTM east (m)" is a title.
        let is_in_name = |word: &str| {
            let is_technical = |other: &String| other == word || other.len() < 3 || TECHNICAL.contains(other);
            matches!(word, "east" | "north") && !words.iter().all(is_technical)
        };
        self.contains(&words.concat()) || words.iter().any(|word| self.contains(word) && !is_in_name(word))
    }

    /// The places of the `titles` that are an entry or, if there are none, have one as a word.
    pub(super) fn among<'a>(self, titles: impl Iterator<Item = &'a str> + Clone) -> Vec<usize> {
        let places = |fits: fn(Self, &str) -> bool| -> Vec<usize> {
            titles.clone().enumerate().filter(|(_, title)| fits(self, title)).map(|(at, _)| at).collect()
        };
        let exact = places(Self::is);
        if exact.is_empty() { places(Self::is_in) } else { exact }
    }

    /// The columns of `header` that are titled so.
    pub(super) fn columns(self, header: &Row) -> Vec<usize> {
        self.among(header.cells.iter().map(|cell| &**cell))
    }
}

/// Whether a column called `title` numbers the stops.
pub(super) fn is_number_title(title: &str) -> bool {
    title == "#" || words(title).last().is_some_and(|word| NUMBERS.contains(word))
}

/// Whether a column called `title` holds something said of a stop: its address, its demand, a remark.
pub(super) fn is_attribute(title: &str) -> bool {
    [ATTRIBUTES, ADDRESSES, WINDOWS].iter().any(|vocabulary| vocabulary.is_in(title))
}

/// Whether a column of a matrix that is called `title` is plainly no stop. A stop may be called "Mill Road" or
/// "Service Centre", so every word of the title must be a known one.
pub(super) fn is_beside_matrix(title: &str) -> bool {
    let is_known = |word: &str| {
        let kinds =
            [ATTRIBUTES, ADDRESSES, WINDOWS, NUMBERS, INDEXES, LATITUDES, LONGITUDES, COSTS[1], COSTS[2]];
        kinds.iter().any(|vocabulary| vocabulary.contains(word))
    };
    let words = words(title);
    title == "#" || INDEXES.is_in(title) || (!words.is_empty() && words.iter().all(|word| is_known(word)))
}

/// How surely a label marks a row or a column that sums up the others.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum TotalLabel {
    No,
    /// It does if its numbers bear that out.
    Doubtful,
    Sure,
}

pub(super) fn total_label(label: &str) -> TotalLabel {
    // Every name of a long list comes by here, so most must leave before they are split into words.
    let has_entry = |word: &str| word.len() > 2 && TOTAL_WORDS.contains(&word.to_lowercase()[..]);
    if !label.split(|c: char| !c.is_alphabetic()).any(has_entry) {
        return TotalLabel::No;
    }
    let words = words(label);
    let is_total = |word: &String| SURE_TOTALS.contains(word) || word == "total";
    let is_qualifier = |word: &String| QUALIFIERS.contains(word) || COSTS[1].contains(word);
    let is_qualified = words.len() > 1
        && words.iter().any(is_total)
        && words.iter().all(|word| is_total(word) || is_qualifier(word));
    if SURE_TOTALS.contains(&words.concat()) || is_qualified {
        TotalLabel::Sure
    } else {
        TotalLabel::Doubtful
    }
}

/// What stands beside "total" or "average" in a label that is no name.
const QUALIFIERS: Vocabulary =
    Vocabulary("grand sub row column col of all the overall general position time stops");

static TOTAL_WORDS: std::sync::LazyLock<hashbrown::HashSet<&str>> =
    std::sync::LazyLock::new(|| SURE_TOTALS.entries().chain(DOUBTFUL_TOTALS.entries()).collect());

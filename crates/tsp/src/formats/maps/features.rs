//! The points of a map with their properties, on the way to becoming a table of stops.

use hashbrown::HashMap;
use model_kit::InputError;

use crate::MAX_CITIES;
use crate::formats::options::{Layout, ReadOptions};
use crate::formats::reading::{Reading, Summary};
use crate::formats::stops::{Site, Sites};
use crate::instance::check_size;

/// The most different properties among the points of one map.
const MAX_PROPERTIES: usize = 1000;

pub(super) struct Features {
    pub(super) summary: Summary,
    sites: Sites,
    columns: HashMap<String, usize>,
}

impl Features {
    pub(super) fn new(format: &'static str) -> Self {
        let sites = Sites { list: Vec::new(), titles: Vec::new(), number: None, margin: 0 };
        Self { summary: Summary::new(format, Layout::Places), sites, columns: HashMap::new() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.sites.list.is_empty()
    }

    /// Adds a stop at `point`, which is a latitude and a longitude, or x and y. Gives the cause if it cannot.
    pub(super) fn add(
        &mut self,
        line: usize,
        point: [f64; 2],
        properties: &[(String, String)],
    ) -> Result<(), String> {
        let mut cells = Vec::with_capacity(properties.len());
        for (key, value) in properties {
            let column = *self.columns.entry_ref(key).or_insert_with(|| {
                self.sites.titles.push(key.clone());
                self.sites.titles.len() - 1
            });
            cells.push((column, model_kit::trimmed(value)));
        }
        if self.columns.len() > MAX_PROPERTIES {
            return Err(format!(
                "the points have more than the limit of {MAX_PROPERTIES} different properties"
            ));
        }
        self.sites.list.push(Site {
            line,
            point: [point[0], point[1], 0.0],
            record: cells.into_iter().collect(),
        });
        check_size(self.sites.list.len(), MAX_CITIES).map_err(|error| error.to_string())
    }

    pub(super) fn into_reading(mut self, options: &ReadOptions) -> Result<Reading, InputError> {
        if options.layout == Some(Layout::Plane) && self.summary.layout == Layout::Places {
            self.summary.layout = Layout::Plane;
            self.sites.list.iter_mut().for_each(|site| site.point.swap(0, 1));
        }
        self.sites.into_reading(options, self.summary)
    }

    /// The line of each point, and its number or else its name.
    pub(super) fn labels(&self) -> Vec<(usize, String)> {
        let column = ["number", "name"].iter().find_map(|&key| self.columns.get(key).copied());
        let label = |site: &Site| column.map_or("", |column| site.record.get(column)).to_owned();
        self.sites.list.iter().map(|site| (site.line, label(site))).collect()
    }
}

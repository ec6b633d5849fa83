//! What `maps` says of MFS source: each MID with its segments, and each page of a format.

use serde::Serialize;

use crate::bms::{Map, MapId};
use crate::mfs::{Fill, FormatLibrary, Message, MessageField, Page, Segment};
use crate::report::encode::csv::{Cell, columns, write_rows};
use crate::report::encode::json::{Text, object, write_line};
use crate::report::encode::sheet::Sheet;

columns! {
    /// A field of a BMS map or of a MID.
    pub(super) struct LayoutColumns {
        mapset, map, address, name, row, column, offset, data_offset, length, attribute, justify,
    }
}

/// The rows of a map or a page, as it is drawn.
pub(super) fn drawing(map: &Map) -> impl Serialize {
    Vec::from_iter(map.draw().into_iter().map(|row| row.trim_end().to_owned()))
}

/// The MIDs and pages to list.
pub(crate) struct Listing<'a> {
    library: &'a FormatLibrary,
    mids: Vec<&'a (Message, String)>,
    pages: Vec<usize>,
}

fn with_offsets(segment: &Segment) -> impl Iterator<Item = (usize, &MessageField)> {
    segment
        .fields
        .iter()
        .scan(4, |offset, field| Some((std::mem::replace(offset, *offset + field.length), field)))
}

/// Each segment with the DPAGEs that it is for, and its number among theirs.
fn segments(mid: &Message) -> impl Iterator<Item = (&[String], usize, &Segment)> {
    mid.pages.iter().flat_map(|page| {
        (1..).zip(&page.segments).map(|(number, segment)| (&page.dpages[..], number, segment))
    })
}

fn length(segment: &Segment) -> usize {
    4 + segment.fields.iter().map(|field| field.length).sum::<usize>()
}

fn justification(field: &MessageField) -> String {
    let side = if field.is_right_justified { "right" } else { "left" };
    match &field.fill {
        Fill::With(literal) => format!("{side}, {literal}"),
        Fill::Null => format!("{side}, no fill"),
    }
}

fn password_fields(mid: &Message) -> impl Iterator<Item = &str> {
    mid.pages.iter().flat_map(|page| &page.password).filter_map(|field| field.name.as_deref())
}

impl<'a> Listing<'a> {
    /// All of a library, or the MID or format of one name with what goes with it.
    pub(crate) fn new(library: &'a FormatLibrary, name: Option<&str>) -> Self {
        let is_named = |own: &str| name.is_none_or(|name| name.eq_ignore_ascii_case(own));
        let mids: Vec<_> = library
            .messages
            .iter()
            .filter(|(mid, _)| mid.is_input && (is_named(&mid.name) || is_named(&mid.format)))
            .collect();
        let is_wanted = |page: &Page| {
            is_named(&page.format) || mids.iter().any(|(mid, _)| mid.format == page.format)
        };
        let pages = (0..library.pages.len()).filter(|&at| is_wanted(&library.pages[at])).collect();
        Self { library, mids, pages }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.mids.is_empty() && self.pages.is_empty()
    }

    pub(super) fn write_json(&self, draws: bool, out: &mut Vec<u8>) {
        for (mid, origin) in &self.mids {
            let line = object! {
                r#type: "mid",
                mid: &mid.name,
                format: &mid.format,
                source: origin,
                option: mid.option,
                password: Vec::from_iter(password_fields(mid)),
                doubt?: mid.doubt.as_deref(),
                segments: Vec::from_iter(segments(mid).map(|(dpages, _, segment)| object! {
                    length: length(segment),
                    dpages: Vec::from_iter(dpages),
                    fields: Vec::from_iter(with_offsets(segment).map(|(offset, field)| object! {
                        name: (field.name.as_deref()),
                        offset: offset,
                        length: field.length,
                        literal?: field.literal.as_ref().map(Text),
                        justify: justification(field),
                    })),
                })),
            };
            write_line(line, out);
        }
        for &at in &self.pages {
            let (page, screens) = (&self.library.pages[at], &self.library.screens);
            let line = object! {
                r#type: "format",
                format: &page.format,
                source: screens.origin(MapId(at)),
                device: &page.device.kind,
                dpage: &page.dpage,
                page: page.number,
                fields: Vec::from_iter(page.fields.iter().filter(|field| field.name.is_some()).map(|field| object! {
                    name: field.name.as_deref(),
                    row: field.start.0,
                    column: field.start.1,
                    length: field.length,
                })),
                screen?: draws.then(|| drawing(&screens.maps()[at])),
            };
            write_line(line, out);
        }
    }

    /// In the columns of a BMS map, with the format as the mapset and the MID as the map.
    pub(super) fn write_csv(&self, out: &mut Vec<u8>) {
        for (mid, _) in &self.mids {
            for (offset, field) in segments(mid).flat_map(|(.., segment)| with_offsets(segment)) {
                let columns = LayoutColumns {
                    mapset: Cell::text(&mid.format),
                    map: Cell::text(&mid.name),
                    name: Cell::text_if(field.name.as_deref()),
                    offset: Cell::own(offset),
                    data_offset: Cell::own(offset + field.reserved),
                    length: Cell::own(field.length),
                    justify: Cell::text(justification(field)),
                    ..LayoutColumns::default()
                };
                write_rows([columns], out);
            }
        }
    }

    pub(super) fn sheets(&self, draws: bool) -> impl Iterator<Item = Sheet> {
        let mids = self.mids.iter().map(|(mid, origin)| {
            let lengths: Vec<_> =
                segments(mid).map(|(.., segment)| length(segment).to_string()).collect();
            let mut remarks = vec![format!(
                "Option {}. The defined LL of each segment is {}.",
                mid.option,
                lengths.join(", ")
            )];
            remarks.extend(
                password_fields(mid)
                    .map(|name| format!("{name} goes to the password, and is in no segment.")),
            );
            remarks
                .extend(mid.doubt.iter().map(|cause| format!("This layout is in doubt: {cause}.")));
            let rows = segments(mid).flat_map(|(dpages, number, segment)| {
                with_offsets(segment).map(move |(offset, field)| {
                    let place = if dpages.is_empty() {
                        number.to_string()
                    } else {
                        format!("{number} for {}", dpages.join(", "))
                    };
                    let literal =
                        field.literal.as_ref().map(ToString::to_string).unwrap_or_default();
                    vec![
                        Cell::text(place),
                        Cell::text_if(field.name.as_deref()),
                        Cell::own(offset),
                        Cell::own(field.length),
                        Cell::text(literal),
                        Cell::text(justification(field)),
                    ]
                })
            });
            Sheet {
                title: format!("MID {} for format {} ({origin})", mid.name, mid.format),
                remarks,
                header: vec!["Segment", "Field", "Offset", "Length", "Literal", "Justify"],
                rows: rows.collect(),
                ..Sheet::default()
            }
        });
        let pages = self.pages.iter().map(move |&at| {
            let (page, screens) = (&self.library.pages[at], &self.library.screens);
            let rows = page.fields.iter().filter(|field| field.name.is_some()).map(|field| {
                let numbers =
                    [field.start.0.into(), field.start.1.into(), field.length].map(Cell::own);
                std::iter::once(Cell::text_if(field.name.as_deref())).chain(numbers).collect()
            });
            let dpage = if page.dpage.is_empty() {
                String::new()
            } else {
                format!(", DPAGE {}", page.dpage)
            };
            Sheet {
                title: format!(
                    "Format {} on {}{dpage}, page {} ({})",
                    page.format,
                    page.device.kind,
                    page.number,
                    screens.origin(MapId(at))
                ),
                header: vec!["Field", "Row", "Column", "Length"],
                rows: rows.collect(),
                drawing: if draws { screens.maps()[at].draw() } else { Vec::new() },
                ..Sheet::default()
            }
        });
        mids.chain(pages)
    }
}

//! What `maps` says of MFS source: each MID with its segments, and each page of a format.

use super::json::{Json, key};
use super::sheet::{Sheet, Value, write_csv_row};
use crate::bms::MapId;
use crate::mfs::{Fill, FormatLibrary, Message, MessageField, Page, Segment};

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

    pub(super) fn write_json(&self, draws: bool, json: &mut Json<'_>) {
        for (mid, origin) in &self.mids {
            json.word("{\"type\":", "mid")
                .string(key!("mid"), &mid.name)
                .string(key!("format"), &mid.format);
            json.string(key!("source"), origin)
                .number(key!("option"), mid.option)
                .strings(key!("password"), password_fields(mid));
            json.when(key!("doubt"), mid.doubt.as_deref(), Json::string);
            json.list(key!("segments"), segments(mid), |json, (dpages, _, segment)| {
                json.number("{\"length\":", length(segment)).strings(key!("dpages"), dpages);
                json.list(key!("fields"), with_offsets(segment), |json, (offset, field)| {
                    json.string_or_null("{\"name\":", field.name.as_deref())
                        .number(key!("offset"), offset)
                        .number(key!("length"), field.length);
                    json.when(key!("literal"), field.literal.as_ref(), Json::display);
                    json.string(key!("justify"), &justification(field)).raw("}");
                });
                json.raw("}");
            });
            json.raw("}\n");
        }
        for &at in &self.pages {
            let (page, screens) = (&self.library.pages[at], &self.library.screens);
            json.word("{\"type\":", "format")
                .string(key!("format"), &page.format)
                .string(key!("source"), screens.origin(MapId(at)));
            json.string(key!("device"), &page.device.kind)
                .string(key!("dpage"), &page.dpage)
                .number(key!("page"), page.number);
            json.list(
                key!("fields"),
                page.fields.iter().filter_map(|field| Some((field.name.as_ref()?, field))),
                |json, (name, field)| {
                    json.string("{\"name\":", name)
                        .number(key!("row"), field.start.0)
                        .number(key!("column"), field.start.1);
                    json.number(key!("length"), field.length).raw("}");
                },
            );
            if draws {
                json.strings(
                    key!("screen"),
                    screens.maps()[at].draw().iter().map(|row| row.trim_end()),
                );
            }
            json.raw("}\n");
        }
    }

    /// In the columns of a BMS map, with the format as the mapset and the MID as the map.
    pub(super) fn write_csv(&self, out: &mut Vec<u8>) {
        for (mid, _) in &self.mids {
            for (offset, field) in segments(mid).flat_map(|(.., segment)| with_offsets(segment)) {
                let names = [
                    Some(&mid.format[..]),
                    Some(&mid.name),
                    None,
                    field.name.as_deref(),
                    None,
                    None,
                ]
                .map(Value::text);
                let numbers = [offset, offset + field.reserved, field.length]
                    .map(|number| Value::number(Some(number)));
                write_csv_row(
                    &[
                        &names[..],
                        &numbers,
                        &[Value::text(None::<&str>), Value::Text(justification(field))],
                    ]
                    .concat(),
                    out,
                );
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
                        Value::Text(place),
                        Value::text(field.name.as_deref()),
                        Value::number(Some(offset)),
                        Value::number(Some(field.length)),
                        Value::Text(literal),
                        Value::Text(justification(field)),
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
                let numbers = [field.start.0.into(), field.start.1.into(), field.length]
                    .map(|number| Value::number(Some(number)));
                std::iter::once(Value::text(field.name.as_deref())).chain(numbers).collect()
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

//! The private members of public types. Making them `pub` would add them to the API, so each type
//! has a trait here that passes them on under the same names.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use arbitrary::Unstructured;

use crate::base::{Place, Side, Timestamp};
use crate::bms::{Map, MapField, MapId, MapLibrary};
use crate::cics::Program;
use crate::datastream::{
    Address, Aid, Attribute, Fault, Order, Outbound, Request, ScreenSize, StructuredField,
    StructuredFields, Wcc,
};
use crate::ebcdic::CodePage;
use crate::mfs::{FormatLibrary, Message, Page};
use crate::read::Reader;
use crate::screen::Screen;
use crate::secret::{Masked, Masks};
use crate::session::{Event, Exchange, FieldInput, Input, Output};
use crate::settings::Settings;
use crate::simulate::device::Device;
use crate::simulate::map::Expected;
use crate::simulate::terminal::Terminal;
use crate::simulate::wrapping::Packet;
use crate::simulate::{MapSource, Schedule, Script, Turn};
use crate::{cics, ims};

/// Defines a trait for each type, and implements it with the bodies that are given.
macro_rules! members {
    ($($name:ident $(<$life:lifetime>)? for $type:ty {
        $(fn $member:ident $arguments:tt -> $result:ty = $body:expr;)*
    })*) => {$(
        pub trait $name $(<$life>)?: Sized {
            $(fn $member $arguments -> $result;)*
        }

        impl $(<$life>)? $name $(<$life>)? for $type {
            $(fn $member $arguments -> $result { $body })*
        }
    )*};
}

members! {
    OfSide for Side {
        fn both() -> [Side; 2] = Side::BOTH;
        fn other(self) -> Side = Side::other(self);
    }
    OfPlace for Place {
        fn of_frame(number: u64, time: Timestamp) -> Place = Place::at_frame(number, Some(time));
    }
    OfAddress for Address {
        fn at(index: usize) -> Address = Address::from_index(index);
        fn index(self) -> usize = Address::index(self);
    }
    OfScreenSize for ScreenSize {
        fn describe(self, address: Address) -> String = ScreenSize::describe(self, address);
    }
    OfAid for Aid {
        fn dfhaid(self) -> Option<&'static str> = Aid::dfhaid(self);
        fn is_pf(&self) -> bool = Aid::is_pf(*self);
        fn is_reply(&self) -> bool = Aid::is_reply(*self);
        fn is_magnetic_stripe(&self) -> bool = Aid::is_magnetic_stripe(*self);
    }
    OfAttribute for Attribute {
        fn dfhbmsca(self) -> Option<&'static str> = Attribute::dfhbmsca(self);
    }
    OfWcc for Wcc {
        fn resets(self) -> bool = Wcc::resets(self);
    }
    OfOrder for Order<'_> {
        fn started_field(&self) -> Option<Attribute> = Order::started_field(self);
    }
    OfOutbound for Outbound<'_> {
        fn surplus(&self) -> Range<usize> = Outbound::surplus(self);
    }
    OfStructuredField<'a> for StructuredField<'a> {
        fn request(&self) -> Result<Request<'a>, Fault> = StructuredField::request(self);
    }
    OfStructuredFields<'a> for StructuredFields<'a> {
        fn at(record: &'a [u8], offset: usize, from: Side) -> Self = StructuredFields::new(record, offset, from);
    }
    OfMasked<'a> for Masked<'a> {
        fn of(bytes: &'a [u8]) -> Self = Masked::open(bytes);
        fn unmasked(&self) -> &'a [u8] = Masked::unmasked(self);
        fn skip(&self, count: usize) -> Self = Masked::skip(self, count);
        fn take(&self, count: usize) -> Self = Masked::take(self, count);
    }
    OfScreen for Screen<'_> {
        fn code_page(&self) -> CodePage = self.code_page;
        fn shows_hidden(&self) -> bool = Screen::shows_hidden(self);
        fn shows_unknown(&self) -> bool = Screen::shows_unknown(self);
    }
    OfInput for Input<'_> {
        fn data_offset(&self) -> usize = self.data_offset;
        fn withholds_unknown(&self) -> bool = self.withholds_unknown;
        fn text_before(&self, field: &FieldInput<'_>) -> Option<(String, bool)> =
            Input::text_before(self, field).map(|found| (found.text, found.is_masked));
    }
    OfEvent for Event<'_> {
        fn is_part_of_transfer(&self) -> bool = Event::is_part_of_transfer(self);
    }
    OfOutput for Output<'_> {
        fn map_name(&self) -> Option<&str> = Output::map_name(self);
        fn named_fields(&self) -> Vec<(&str, String, bool)> =
            Output::named_fields(self).map(|(name, found)| (name, found.text, found.is_masked)).collect();
    }
    OfExchange for Exchange<'_> {
        fn mid(&self) -> Option<&str> = self.mid;
        fn answer_map(&self) -> Option<&str> = self.answer_map;
        fn is_repeat(&self) -> bool = self.is_repeat;
    }
    OfSettings for Settings {
        fn reader(&self) -> Reader<'_> = Settings::reader(self);
        fn masks_mut(&mut self) -> &mut Masks = &mut self.masks;
        fn got_mut(&mut self) -> &mut Option<Vec<u8>> = &mut self.got;
        fn key_log_files_mut(&mut self) -> &mut Vec<PathBuf> = &mut self.key_log.files;
    }
    OfMapId for MapId {
        fn at(index: usize) -> MapId = MapId(index);
    }
    OfMap for Map {
        fn has_prefix(&self) -> bool = self.has_prefix;
        fn draw(&self) -> Vec<String> = Map::draw(self);
    }
    OfMapField for MapField {
        fn capacity(&self) -> Option<usize> = self.capacity;
    }
    OfCicsSettings for cics::Settings {
        fn programs_mut(&mut self) -> &mut Arc<[Program]> = &mut self.programs;
    }
    OfFormatLibrary for FormatLibrary {
        fn screens(&self) -> &MapLibrary = &self.screens;
        fn pages(&self) -> &[Page] = &self.pages;
        fn pages_of(&self, format: &str) -> &[usize] = FormatLibrary::pages_of(self, format);
        fn mid(&self, name: &str) -> Option<&Message> = FormatLibrary::mid(self, name);
    }
    OfImsPrediction<'a> for ims::Prediction<'a> {
        fn parts(&self, segment: usize) -> &'a [ims::verdict::Part] = ims::Prediction::parts(self, segment);
    }
    OfMapSource for MapSource {
        fn layout(&self) -> (Vec<Expected>, usize) = MapSource::layout(self);
        fn has_extatt(&self) -> bool = self.has_extatt;
        fn cursor_location(&self) -> bool = self.cursor_location;
    }
    OfSchedule for Schedule {
        fn plain(self) -> Self = Schedule::plain(self);
        fn uncompressed(self) -> Self = Schedule::uncompressed(self);
        fn ends(&self) -> (std::net::SocketAddr, std::net::SocketAddr) = Schedule::ends(self);
        fn place(&self, index: usize) -> (Option<u64>, Option<i64>) = Schedule::place(self, index);
        fn packets(&self, conversation: &[(Side, Vec<u8>)]) -> Vec<Packet> = Schedule::packets(self, conversation);
        fn file(&self, packets: &[Packet]) -> Vec<u8> = Schedule::file(self, packets);
    }
    OfScript for Script {
        fn any(u: &mut Unstructured<'_>) -> arbitrary::Result<Script> = Script::varied(u);
        fn device(&self) -> &Device = &self.device;
        fn shows_secret(&self) -> bool = self.shows_secret;
    }
    OfTurn for Turn {
        fn screen_before(&self) -> &Terminal = &self.screen_before;
        fn screen(&self) -> &Terminal = &self.screen;
        fn shows_map(&self) -> bool = self.shows_map;
    }
}

//! Holds the recogniser, with its index and caches, equal to a plain scan of every map.

mod generate;
mod plain;

use std::collections::BTreeMap;

use super::placement::Placement;
use super::{MapId, MapMatch, Recogniser};
use crate::ebcdic::CodePage;
use generate::{Random, Scene};

/// All that a choice says.
#[derive(Debug, PartialEq)]
struct Outcome {
    how: MapMatch,
    best: Option<Placement>,
    others: Vec<MapId>,
    tied: usize,
    beside: Vec<Placement>,
    nearest: Option<MapId>,
}

fn indexed(recogniser: &mut Recogniser<'_>, scene: &Scene) -> Outcome {
    let Scene { buffer, sent, cursor } = scene;
    let choice = recogniser.choose(buffer, None, CodePage::default(), sent, *cursor).unwrap();
    let shift = choice.rows_lower * usize::from(buffer.size().columns());
    let (others, _) = choice.company.unwrap();
    Outcome {
        how: choice.how,
        best: choice.id.map(|MapId(map)| Placement { map, shift }),
        others: others.all.clone(),
        tied: others.tied,
        beside: others.beside.clone(),
        nearest: choice.nearest,
    }
}

#[test]
fn the_index_chooses_what_a_scan_of_every_map_does() {
    let mut seen = BTreeMap::<_, usize>::new();
    for seed in 0..60 {
        let mut random = Random(seed);
        // The first fills more than one block of a matrix.
        let designs = if seed == 0 { 700 } else { 2 + random.below(14) };
        let library = random.library(designs);
        let (mut recogniser, scan) = (Recogniser::new(&library, None), plain::Scan::new(&library));
        for turn in 0..40 {
            for scene in random.scenes(&library) {
                let (expected, has_beneath) = scan.choose(&scene);
                assert_eq!(indexed(&mut recogniser, &scene), expected, "seed {seed}, turn {turn}");
                let kinds = [
                    (expected.how.name(), true),
                    ("nearest", expected.nearest.is_some()),
                    ("lower", expected.best.is_some_and(|best| best.shift > 0)),
                    ("beside", !expected.beside.is_empty()),
                    ("beneath", has_beneath),
                    ("a full list", expected.tied == super::choice::MOST_TIED),
                ];
                for (kind, is_so) in kinds {
                    *seen.entry(kind).or_default() += usize::from(is_so);
                }
            }
        }
    }
    // Five ways to match, and the five kinds above.
    assert_eq!(seen.values().filter(|&&count| count >= 50).count(), 10, "{seen:?}");
}

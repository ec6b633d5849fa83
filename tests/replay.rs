//! Replays the corpus, and every input that ever failed, through the fuzz checks.

use std::path::Path;

use dissect3270_checks::TARGETS;

/// The number of inputs, after failing for each that fails its check.
fn replay(folder: &Path, check: fn(&[u8])) -> usize {
    let paths: Vec<_> =
        folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    let fails = |path: &&std::path::PathBuf| {
        std::panic::catch_unwind(|| check(&std::fs::read(path).unwrap())).is_err()
    };
    let failed: Vec<_> = paths.iter().filter(fails).collect();
    assert!(failed.is_empty(), "{failed:#?}");
    paths.len()
}

#[test]
fn every_seed_passes_its_check() {
    for (name, check) in TARGETS {
        assert!(replay(&Path::new("corpus").join(name), check) > 0, "{name} has no seeds");
    }
}

#[test]
fn every_input_that_once_failed_passes() {
    for entry in Path::new("corpus/failed").read_dir().unwrap().map(Result::unwrap) {
        let (_, check) = TARGETS
            .iter()
            .find(|(name, _)| entry.file_name() == *name)
            .expect("a folder is named for no target");
        assert!(replay(&entry.path(), *check) > 0);
    }
}

/// The structured targets make a whole session of any bytes, so noise is a property test.
#[test]
fn seeded_noise_passes_every_check() {
    let mut state = 0x3270_u64;
    let mut next = || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 56) as u8
    };
    for (_, check) in TARGETS {
        for length in 0..40 {
            check(&(0..length * length / 2).map(|_| next()).collect::<Vec<_>>());
        }
    }
}

#[test]
fn every_target_has_a_fuzz_binary_and_a_group() {
    let groups = std::fs::read_to_string("fuzz/targets.txt").unwrap();
    let manifest = std::fs::read_to_string("fuzz/Cargo.toml").unwrap();
    for (name, _) in TARGETS {
        assert!(manifest.contains(&format!("path = \"targets/{name}.rs\"")), "{name}");
        assert!(groups.contains(&format!("\n{name} ")), "{name}");
    }
}

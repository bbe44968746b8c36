//! Every back end against the plain code, on piles, near misses and junk of every order.

use super::Codec;
use crate::base::records::Records;
use crate::base::simd::Kernel;
use crate::pile::{Encoding, Kind, Move, Pile, Step, StepType, is_permutation};
use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};

fn padded(bytes: &[u8]) -> Vec<u8> {
    [bytes, &[0xFF; crate::base::records::SLACK]].concat()
}

/// A random walk of rotations and reversals, which starts again now and then from a true folding.
fn piles(n: usize, random: &mut ChaCha8Rng) -> Vec<Vec<u8>> {
    let mut pile = Vec::new();
    let next = |nth: usize| {
        let mut below = |bound: usize| random.next_u32() as usize % bound;
        if nth.is_multiple_of(3) {
            let path: Vec<u8> = (0..n).map(|order| below(order.min(1) + 1) as u8).collect();
            pile = crate::paper::pile_at([Kind::Foldings, Kind::SemiMeanders][below(2)], &path).into();
        } else {
            let end = 1 + below(n);
            let turn = below(3);
            let block = &mut pile[below(end)..end];
            if turn == 0 { block.reverse() } else { block.rotate_left(below(block.len())) }
        }
        pile.clone()
    };
    (0..150).map(next).collect()
}

#[test]
fn every_back_end_agrees_with_the_plain_code() {
    let mut random = ChaCha8Rng::seed_from_u64(7);
    for backend in Kernel::ALL.iter().filter_map(|kernel| kernel.backend().ok()) {
        for n in 1..=64 {
            let mut codec = Codec::new(n, backend);
            let piles = piles(n, &mut random);
            let rows = padded(&piles.concat());
            for &encoding in Encoding::ALL {
                let mut expected = Vec::new();
                let mut found = Records::default();
                for pile in piles.iter() {
                    encoding.encode_stamps(pile, &mut expected);
                }
                codec.encode(encoding, &rows, piles.len(), &mut found);
                assert_eq!(*found, *expected, "{n} {encoding}");
            }
            // The turns at the start make the fast path expect more of them.
            let turns = (0..40).map(|turn| [&piles[0][turn % n..], &piles[0][..turn % n]].concat());
            let walk: Vec<Vec<u8>> = turns.chain(piles.iter().cloned()).collect();
            let steps: Vec<_> = walk.windows(2).map(|pair| Step::classify(&pair[0], &pair[1])).collect();
            for last_legal in [StepType::Rotation, StepType::TwoMoves] {
                let [mut found, mut expected] = [[[0; 65]; 4]; 2];
                steps.iter().for_each(|&(step_type, size)| expected[step_type as usize][size] += 1);
                let illegal = steps.iter().position(|&(step_type, _)| step_type > last_legal).map(|step| step + 1);
                assert_eq!(codec.count_steps(&padded(&walk.concat()), walk.len(), last_legal, &mut found), illegal);
                assert_eq!(found, expected, "{n}");
            }
            for (pile, next) in piles.iter().zip(&piles[1..]) {
                let mut record = Vec::new();
                let mut junk = pile.clone();
                Encoding::Packed.encode_stamps(pile, &mut record);
                let bit = random.next_u32() as usize % (16 * record.len());
                if let Some(byte) = record.get_mut(bit / 8) {
                    *byte ^= 1 << (bit % 8);
                }
                let mut found = padded(pile);
                assert_eq!(
                    codec.unpack(&padded(&record), 1, &mut found),
                    Encoding::Packed.decode_stamps(&record, &mut junk)
                );
                assert_eq!((&found[..n], codec.are_piles(&found, 1)), (&junk[..], is_permutation(&junk)));
                let mut others = Vec::new();
                let before = bit % 67;
                let after = bit % 5;
                Encoding::Packed.encode_stamps(pile, &mut others);
                let records = padded(&[others.repeat(before), record.clone(), others.repeat(after)].concat());
                let expected = [pile.repeat(before), junk.clone(), pile.repeat(after)].concat();
                let mut found = padded(&vec![0; expected.len()]);
                let is_clean = codec.unpack(&records, before + 1 + after, &mut found);
                assert_eq!(
                    (is_clean, &found[..expected.len()]),
                    (Encoding::Packed.decode_stamps(&record, &mut junk), &expected[..])
                );
                junk[bit % n] = random.next_u32() as u8;
                let among_others = padded(&[pile.repeat(bit % 5), junk.clone(), pile.repeat(bit % 3)].concat());
                assert_eq!(codec.are_piles(&among_others, bit % 5 + 1 + bit % 3), is_permutation(&junk), "{junk:?}");

                let pair = padded(&[&pile[..], next].concat());
                let mut line = Records::default();
                let written = codec.write_steps(&pair, 2, &mut line).ok().map(|()| line.to_vec());
                assert_eq!(written, Step::between(pile, next).map(|step| format!("{step}\n").into_bytes()));
                assert_eq!(codec.are_neighbours(&pair, 2, false), Move::between(pile, next).is_some());
                let turned = [&pile[1..], &pile[..1]].concat();
                for rows in [[pile, next, pile], [&turned, pile, next]] {
                    let expected = rows.iter().all(|row| Pile::trusted(row).is(Kind::Foldings))
                        && rows.windows(2).all(|pair| Move::between(pair[0], pair[1]).is_some());
                    let joined = padded(&rows.map(Vec::as_slice).concat());
                    assert_eq!(codec.are_neighbouring_foldings(&joined, 3), expected, "{rows:?}");
                }
                for &kind in Kind::ALL {
                    let after_others = padded(&[Vec::from_iter(1..=n as u8).repeat(bit % 130), pile.clone()].concat());
                    assert_eq!(
                        codec.are(kind, &after_others, bit % 130 + 1),
                        Pile::trusted(pile).is(kind),
                        "{pile:?} {kind}"
                    );
                }
            }
        }
    }
}

/// Tries every permutation of a few stamps, between fixed ones. That reaches each arrangement of three runs.
#[test]
fn every_back_end_finds_the_steps_of_the_plain_code() {
    const SHUFFLED: usize = 6;
    for (n, start) in [(6, 0), (32, 26), (33, 13), (64, 0), (64, 58)] {
        let sorted = Vec::from_iter(1..=n as u8);
        let mut piles = vec![sorted.clone()];
        for last in start + 1..start + SHUFFLED {
            for mut pile in piles.clone() {
                for place in (start..last).rev() {
                    pile.swap(place, place + 1);
                    piles.push(pile.clone());
                }
            }
        }
        assert_eq!(piles.len(), 720);

        // Going there and back again makes many groups of steps.
        let (near, far): (Vec<_>, Vec<_>) = piles.iter().partition(|pile| Step::between(&sorted, pile).is_some());
        let near = near.into_iter().filter(|pile| Step::between(pile, &sorted).is_some());
        let tour: Vec<&[u8]> = near.flat_map(|pile| [&pile[..], &sorted]).collect();
        let lines: String =
            tour.windows(2).map(|pair| format!("{}\n", Step::between(pair[0], pair[1]).unwrap())).collect();
        assert!(lines.matches(',').count() > 200 && far.len() > 50);

        for backend in Kernel::ALL.iter().filter_map(|kernel| kernel.backend().ok()) {
            let codec = Codec::new(n, backend);
            let rows = tour.concat();
            let mut found = Records::default();
            assert_eq!(codec.write_steps(&padded(&rows), tour.len(), &mut found), Ok(()));
            assert_eq!(*found, *lines.as_bytes(), "{n}");
            assert!(codec.are_neighbours(&padded(&rows), tour.len(), true));
            for (nth, pile) in far.iter().enumerate() {
                let before = 2 + 2 * (nth % 70);
                let broken = padded(&[&rows[..before * n], pile, &rows[..9 * n]].concat());
                assert_eq!(codec.write_steps(&broken, before + 10, &mut Records::default()), Err(before), "{pile:?}");
                assert!(!codec.are_neighbours(&broken, before + 10, true));
            }
        }
    }
}

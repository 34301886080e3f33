//! A week's roster for six nurses, which grants as many of their wishes for a day off as it can.
//!
//! `cargo run -p postpone-docs --example roster`

use std::error::Error;

use cp_globals::prelude::*;
use cp_search::Search;

const NURSES: usize = 6;
const DAYS: usize = 7;

const OFF: i64 = 0;
const DAY: i64 = 1;
const NIGHT: i64 = 2;

/// Each (nurse, day) that is wished to be free.
const WISHES: [(usize, usize); 12] =
    [(0, 5), (0, 6), (1, 5), (1, 6), (2, 5), (2, 0), (3, 6), (3, 2), (4, 0), (4, 2), (5, 0), (5, 3)];

/// The shift of each nurse on each day.
type Roster = Vec<Vec<i64>>;

/// The number of wishes granted, and a roster that grants them.
fn solve() -> Result<(i64, Roster), Box<dyn Error>> {
    let mut model = Model::new();
    let shift = model.int_grid(NURSES, DAYS, OFF..=NIGHT)?;
    for day in 0..DAYS {
        let staff = shift.iter().map(|week| week[day]);
        model.post(GlobalCardinality::new(staff, [(DAY, 3), (NIGHT, 1)]))?;
    }
    for week in &shift {
        model.post(Count::of(OFF, week).at_least(2))?;
        model.post(Count::of(NIGHT, week).at_most(2))?;
        for days in week.windows(2) {
            model.post(days[0].equals(NIGHT).implies(days[1].differs_from(DAY)))?;
        }
    }
    let granted = model.count(WISHES.map(|(nurse, day)| shift[nurse][day]), OFF)?;

    let outcome = Search::new(model).maximise(granted).solve()?;
    let (best, granted) = outcome.solution().zip(outcome.objective()).ok_or("there is no roster")?;
    Ok((granted, shift.iter().map(|week| best.values(week)).collect()))
}

fn main() -> Result<(), Box<dyn Error>> {
    let (granted, roster) = solve()?;
    println!("{granted} of {} wishes granted", WISHES.len());
    for (nurse, week) in roster.iter().enumerate() {
        println!(
            "nurse {nurse}: {}",
            week.iter().map(|&shift| ['-', 'D', 'N'][shift as usize]).collect::<String>()
        );
    }
    Ok(())
}

#[test]
fn the_roster_is_valid_and_grants_the_most() {
    let (granted, roster) = solve().unwrap();
    let count = |shifts: &[i64], wanted| shifts.iter().filter(|&&shift| shift == wanted).count();
    for day in 0..DAYS {
        let staff: Vec<i64> = roster.iter().map(|week| week[day]).collect();
        assert_eq!((count(&staff, DAY), count(&staff, NIGHT)), (3, 1));
    }
    for week in &roster {
        assert!(count(week, OFF) >= 2 && count(week, NIGHT) <= 2);
        assert!(week.windows(2).all(|days| days != [NIGHT, DAY]));
    }
    assert_eq!(count(&WISHES.map(|(nurse, day)| roster[nurse][day]), OFF) as i64, granted);
    assert_eq!(granted, 9);
}

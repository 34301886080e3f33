//! Prints the search tree that the page on search shows:
//! `cargo run -p postpone-docs --example search_tree | dot -Tsvg > docs/images/search-tree.svg`

use cp_core::Model;
use cp_globals::AllDifferent;
use cp_search::observe::TreePicture;
use cp_search::{Lds, Partition, Search, by_score};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let dislike = [[0, 0, 4], [1, 1, 3], [5, 2, 2]];
    let mut model = Model::new();
    let slot = [model.named_var("a", 0..=2)?, model.named_var("b", 0..=2)?, model.named_var("c", 0..=2)?];
    model.post(AllDifferent::new(&slot))?;

    let mut picture = TreePicture::new(100);
    Search::new(model)
        .branch(Partition::new(&slot, by_score(|talk, slot| dislike[talk][slot as usize])))
        .strategy(Lds::default())
        .observe(&mut picture)
        .for_each(|_| {})?;
    print!("{picture}");
    Ok(())
}

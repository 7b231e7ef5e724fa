pub mod machine;
pub mod random_ladder;
pub mod sketch;

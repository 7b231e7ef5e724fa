pub mod machine;
pub mod print;
pub mod random_ladder;
pub mod sketch;

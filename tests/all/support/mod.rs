pub mod compiled;
pub mod machine;
pub mod print;
pub mod random_ladder;
pub mod random_logic;
pub mod sketch;

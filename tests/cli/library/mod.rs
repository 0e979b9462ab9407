//! These tests call the library as another Rust program would, through its public items only.

mod engine;
mod render;

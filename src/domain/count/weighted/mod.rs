//! Weighted counts, in the format of the Model Counting Competition. The weight of a model is the product of the
//! weights of its literals, and the count is the sum over all models, or over their projections.

mod answer;
mod decimal;
pub(super) mod dialects;
pub(super) mod generate;
pub(super) mod judge;
pub(super) mod lines;
pub(super) mod reduce;

#[cfg(test)]
mod tests;
